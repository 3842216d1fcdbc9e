// The Taylor series of a cell about the point closest to the target. In it x - y has no
// cancellation, so (x - y)·n keeps its digits however close y comes.
import type { Cell } from '../cells.js';
import {
  Approach,
  approachTarget,
  evaluate,
  placeSingularity,
  type Singularity,
} from './singularities.js';
import { temper } from './sinh-rule.js';

/**
 * On the surface the line integrals have a logarithm, which is resolved down to this many
 * tolerances; the Gauss nodes crowd towards it enough to cover the rest.
 */
const LOG_CUTOFF = 10;

export class Anchor {
  s = 0;
  t = 0;
  /** The target's distance from the tangent plane. */
  elevation = 0;
  /** The speed of s at the anchor. */
  speed = 0;
  /** y - x in powers of the steps from the anchor, laid out as `Cell.powers`. */
  series = new Float64Array(0);
  /** In steps of s from the anchor. */
  singularities: Singularity[] = [];
  private readonly approaches = [new Approach(), new Approach(), new Approach()];

  /** `target` is in the units of the cell; `node` holds its s and t if it lies on the cell. */
  locate(cell: Cell, target: Float64Array, tolerance: number, node?: readonly number[]): void {
    const [inner, lower, upper] = this.approaches;
    approachTarget(cell, target, -1, lower);
    approachTarget(cell, target, 1, upper);
    if (node) {
      [inner.s, inner.t] = node;
      evaluate(cell, target, inner);
      inner.frame.fill(0, 0, 3);
      inner.distance = 0;
      placeSingularity(inner, false);
    } else {
      approachTarget(cell, target, 0, inner);
    }
    const edge = lower.distance < upper.distance ? lower : upper;
    const closest = inner.distance <= edge.distance ? inner : edge;
    this.s = closest.s;
    this.t = closest.t;
    this.expand(cell, closest.frame);

    const floor = this.elevation === 0 ? LOG_CUTOFF * Math.min(tolerance, 1e-3) * cell.thinness : 0;
    const active = Math.abs(inner.t) < 1 ? this.approaches : [lower, upper];
    this.singularities = active.map(({ at, height }) => {
      const point = { at: at - this.s, height: Math.max(height, floor) };
      temper(point, -1 - this.s, 1 - this.s, cell.s.bend);
      return point;
    });
  }

  private expand(cell: Cell, frame: Float64Array): void {
    const { length } = cell.powers;
    if (this.series.length < length) this.series = new Float64Array(length);
    const { series, s, t } = this;
    const row = 3 * (cell.t.degree + 1);
    series.set(cell.powers);
    for (let low = 0; low < length - row; low += row) {
      for (let at = length - row - 1; at >= low; at--) series[at] += s * series[at + row];
    }
    for (let first = 0; first < length; first += row) {
      for (let low = first; low <= first + 3 * cell.t.taylorDegree; low += 3) {
        for (let at = first + row - 4; at >= low; at--) series[at] += t * series[at + 3];
      }
    }

    const x = frame[4] * frame[8] - frame[5] * frame[7];
    const y = frame[5] * frame[6] - frame[3] * frame[8];
    const z = frame[3] * frame[7] - frame[4] * frame[6];
    const area = Math.sqrt(x * x + y * y + z * z);
    const distance = Math.sqrt(frame[0] ** 2 + frame[1] ** 2 + frame[2] ** 2);
    // A collapsed edge has no tangent plane.
    const hasPlane = area > 1e-13;
    const signed = hasPlane ? (frame[0] * x + frame[1] * y + frame[2] * z) / area : distance;
    const isLevel = Math.abs(signed) <= cell.noise;
    const excess = isLevel && hasPlane ? signed / area : 0;
    const kept = distance <= cell.noise ? 0 : 1;
    series[0] = kept * (frame[0] - excess * x);
    series[1] = kept * (frame[1] - excess * y);
    series[2] = kept * (frame[2] - excess * z);
    this.elevation = isLevel ? 0 : Math.abs(signed);
    this.speed = Math.sqrt(frame[3] ** 2 + frame[4] ** 2 + frame[5] ** 2);
  }
}
