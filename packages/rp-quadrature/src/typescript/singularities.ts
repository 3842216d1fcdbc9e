// The integral along a line is a function of s. It is singular, for complex s, where a line passes
// through the target and where an end of the lines does.
import { clamp, dotFrom } from '@scatterwave/support';
import type { Cell } from '../batch.js';

/** A singularity at `at ± i height`, in the parameter across the lines. */
export interface Singularity {
  at: number;
  height: number;
}

/** A point of a cell, and how a target lies from it. */
export class Approach implements Singularity {
  s = 0;
  t = 0;
  at = 0;
  height = 0;
  distance = 0;
  /** x, y, z of the point less the target, of the tangent along s, and of that along t. */
  readonly frame = new Float64Array(9);
}

const MAX_STEPS = 24;
/** A singularity is placed to within this part of its height. */
const PRECISION = 0.03;
/** A search stops here until it knows that the edge is not collapsed, with lines of no direction. */
const INSIDE = 1 - 1e-9;
const TINY = 1e-300;

function evaluate(cell: Cell, target: Float64Array, approach: Approach): void {
  const { powers } = cell;
  const { s, t, frame } = approach;
  const row = 3 * (cell.t.degree + 1);
  for (let axis = 0; axis < 3; axis++) {
    let value = 0;
    let alongS = 0;
    let alongT = 0;
    for (let first = cell.s.degree * row + axis; first >= 0; first -= row) {
      let line = 0;
      let slope = 0;
      for (let at = first + row - 3; at >= first; at -= 3) {
        slope = slope * t + line;
        line = line * t + powers[at];
      }
      alongS = alongS * s + value;
      value = value * s + line;
      alongT = alongT * s + slope;
    }
    frame[axis] = value - target[axis];
    frame[3 + axis] = alongS;
    frame[6 + axis] = alongT;
  }
  approach.distance = Math.sqrt(dotFrom(frame, 0, 0));
}

/**
 * Places the singularity from the tangents at the approach: that of the line through the target,
 * or with `atEnd` that of the point itself as it moves along s.
 */
function placeSingularity(approach: Approach, atEnd: boolean): void {
  const { frame } = approach;
  const perLength = atEnd ? 0 : 1 / (dotFrom(frame, 6, 6) + TINY);
  const offsetAlong = dotFrom(frame, 0, 6) * perLength;
  const tangentAlong = dotFrom(frame, 3, 6) * perLength;
  const x = frame[0] - offsetAlong * frame[6];
  const y = frame[1] - offsetAlong * frame[7];
  const z = frame[2] - offsetAlong * frame[8];
  const dx = frame[3] - tangentAlong * frame[6];
  const dy = frame[4] - tangentAlong * frame[7];
  const dz = frame[5] - tangentAlong * frame[8];
  const speed = dx * dx + dy * dy + dz * dz + TINY;
  const step = -(x * dx + y * dy + z * dz) / speed;
  const miss = Math.sqrt((x + step * dx) ** 2 + (y + step * dy) ** 2 + (z + step * dz) ** 2);
  approach.at = approach.s + step;
  approach.height = miss / Math.sqrt(speed);
}

/**
 * Gauss-Newton steps towards the closest point: on the edge t = `edge`, or on the line closest to
 * the target if `edge` is 0. Such a search ends on an edge if that line comes closest past its end.
 */
export function approachTarget(cell: Cell, target: Float64Array, edge: number, result: Approach) {
  const { frame } = result;

  result.s = 0;
  result.t = edge;
  for (let steps = 0; ; steps++) {
    evaluate(cell, target, result);
    placeSingularity(result, edge !== 0);
    const speed = dotFrom(frame, 6, 6) + TINY;
    const limit = edge !== 0 || (Math.abs(result.s) >= INSIDE && speed > 1e-14) ? 1 : INSIDE;
    const s = clamp(result.at, -limit, limit);
    const along = -(dotFrom(frame, 0, 6) + (s - result.s) * dotFrom(frame, 3, 6));
    const t = edge || clamp(result.t + along / speed, -1, 1);
    const movedS = Math.abs(s - result.s);
    const movedT = Math.abs(t - result.t) * Math.sqrt(speed);
    const settled =
      movedS <= PRECISION * (result.height + Math.abs(result.at - s)) + 1e-15 &&
      movedT <= PRECISION * result.distance + 1e-15 &&
      (Math.abs(t) === 1) === (Math.abs(result.t) === 1);
    if (settled || steps === MAX_STEPS || result.distance < 1e-15) return;
    result.s = s;
    result.t = t;
  }
}
