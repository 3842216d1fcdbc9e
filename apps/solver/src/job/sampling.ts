// Expands the short forms of a job into frequencies and points.
import { AXES, step } from './axes.js';
import type { FieldPlane, Job, Sweep } from './schema.js';

/** One frequency of a job, in Hz and in rad/m. */
export interface Tone {
  frequency: number;
  wavenumber: number;
}

function expand(sweep: Sweep): number[] {
  if (typeof sweep === 'number') return [sweep];
  if (Array.isArray(sweep)) return sweep;
  const { from, to, count, spacing } = sweep;
  return Array.from({ length: count }, (_, i) =>
    spacing === 'linear' || i === 0 || i === count - 1
      ? step(from, to, count, i)
      : Number((from * (to / from) ** (i / (count - 1))).toPrecision(14)),
  );
}

export function tonesOf({ frequency, wavenumber, medium }: Job): Tone[] {
  const turn = 2 * Math.PI;
  return frequency === undefined
    ? expand(wavenumber ?? []).map((k) => ({
        frequency: (k * medium.soundSpeed) / turn,
        wavenumber: k,
      }))
    : expand(frequency).map((f) => ({ frequency: f, wavenumber: (turn * f) / medium.soundSpeed }));
}

/** The points of a rectangle as x, y, z triples, with its first axis running fastest. */
export function planePoints({ plane, at, range, size }: FieldPlane): Float64Array {
  const [first, second, normal] = AXES[plane];
  const points = new Float64Array(3 * size[0] * size[1]);
  for (let row = 0, i = 0; row < size[1]; row++) {
    for (let column = 0; column < size[0]; column++, i += 3) {
      points[i + first] = step(range[0][0], range[0][1], size[0], column);
      points[i + second] = step(range[1][0], range[1][1], size[1], row);
      points[i + normal] = at;
    }
  }
  return points;
}
