// Expands the short forms of a job into frequencies, directions and points.
import type { DirectionSet, FieldPlane, Job, Sweep } from './schema.js';

/** One frequency of a job, in Hz and in rad/m. */
export interface Tone {
  frequency: number;
  wavenumber: number;
}

/** The first, second and normal axis of each coordinate plane. */
const AXES = { xy: [0, 1, 2], xz: [0, 2, 1], yz: [1, 2, 0] } as const;

/** The i-th of `count` equal steps, with both ends exact. */
function step(from: number, to: number, count: number, i: number): number {
  return i > 0 && i === count - 1 ? to : from + ((to - from) * i) / Math.max(1, count - 1);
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

/** Exact at multiples of 90°, so that the axes are written as 0 and 1. */
function cosSin(degrees: number): [number, number] {
  const radians = ((degrees % 360) * Math.PI) / 180;
  const [cos, sin] = [Math.cos(radians), Math.sin(radians)];
  return degrees % 90 === 0 ? [Math.round(cos) + 0, Math.round(sin) + 0] : [cos, sin];
}

export function countDirections(set: DirectionSet | undefined): number {
  if (!set) return 0;
  if ('directions' in set) return set.directions.length;
  return 'grid' in set ? set.grid[0] * set.grid[1] : set.arc.count;
}

/** Unit vectors as x, y, z triples. On a grid the azimuth runs fastest. */
export function directionsOf(set: DirectionSet): Float64Array {
  const count = countDirections(set);
  const directions = new Float64Array(3 * count);
  for (let i = 0; i < count; i++) {
    if ('directions' in set) {
      const length = Math.hypot(...set.directions[i]);
      for (let axis = 0; axis < 3; axis++)
        directions[3 * i + axis] = set.directions[i][axis] / length;
    } else if ('grid' in set) {
      const [nPolar, nAzimuth] = set.grid;
      const [z, radius] = cosSin(step(0, 180, nPolar, Math.floor(i / nAzimuth)));
      const [cos, sin] = cosSin(step(0, 360, nAzimuth, i % nAzimuth));
      directions.set([radius * cos, radius * sin, z], 3 * i);
    } else {
      const [first, second] = AXES[set.arc.plane];
      const [cos, sin] = cosSin(step(set.arc.from, set.arc.to, count, i));
      directions[3 * i + first] = cos;
      directions[3 * i + second] = sin;
    }
  }
  return directions;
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
