// Expands the short forms of a job into frequencies and points.
import { AXES, step } from './axes.js';
import type { FieldPlane, Job, SweepSpec } from './schema.js';

/** One frequency of a job, in Hz and in rad/m. */
export interface Tone {
  frequency: number;
  wavenumber: number;
}

function expand(sweep: SweepSpec): number[] {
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

/**
 * The points of a rectangle as x, y, z triples, with its first axis running fastest. Beyond `most`
 * rows or columns, an even selection of them.
 */
export function planePoints({ plane, at, range, size }: FieldPlane, most = Infinity): Float64Array {
  const [first, second, normal] = AXES[plane];
  const [columns, rows] = size.map((count, axis) => {
    const kept = Math.min(count, most);
    return Array.from({ length: kept }, (_, i) =>
      step(range[axis][0], range[axis][1], count, Math.floor((i * count) / kept)),
    );
  });
  const points = new Float64Array(3 * columns.length * rows.length);
  let i = 0;
  for (const row of rows) {
    for (const column of columns) {
      points[i + first] = column;
      points[i + second] = row;
      points[i + normal] = at;
      i += 3;
    }
  }
  return points;
}
