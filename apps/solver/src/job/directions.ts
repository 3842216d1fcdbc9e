// Expands the short forms of a set of directions.
import { AXES, type CoordinatePlane, step } from './axes.js';

/** A list, a grid of polar angles by azimuths, or an arc with its ends in degrees. */
export type DirectionSet =
  | { directions: readonly (readonly number[])[] }
  | { grid: readonly [number, number] }
  | { arc: { plane: CoordinatePlane; from: number; to: number; count: number } };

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
