import type { Vec3 } from '@scatterwave/geometry-patches';
import { checkChoice, checkDirection, checkKeys, checkVector } from '@scatterwave/support';
import type { Plane } from './options.js';

/** A plane normal · x = offset that bounds a region. A field obeys its condition once `sign` times its image is added. */
export interface Mirror {
  readonly normal: Vec3;
  readonly offset: number;
  readonly sign: 1 | -1;
}

export function checkPlane(plane: Plane): Mirror {
  checkKeys('plane', plane, ['point', 'normal', 'boundary']);
  const normal = checkDirection('plane.normal', plane.normal);
  const [x, y, z] = checkVector('plane.point', plane.point);
  const boundary = checkChoice('plane.boundary', plane.boundary, ['hard', 'soft']);
  const offset = normal[0] * x + normal[1] * y + normal[2] * z;
  return { normal, offset, sign: boundary === 'hard' ? 1 : -1 };
}

/** How far point `index` lies on the fluid's side of the plane. */
export function heightAbove(mirror: Mirror, points: ArrayLike<number>, index = 0): number {
  const [x, y, z] = mirror.normal;
  const at = 3 * index;
  return x * points[at] + y * points[at + 1] + z * points[at + 2] - mirror.offset;
}

function roundingAt(points: ArrayLike<number>, index: number): number {
  const at = 3 * index;
  return 1e-12 * (Math.abs(points[at]) + Math.abs(points[at + 1]) + Math.abs(points[at + 2]));
}

/** Whether a point is behind any of the mirrors by more than rounding. */
export const isBehind = (
  mirrors: readonly Mirror[],
  points: ArrayLike<number>,
  index: number,
): boolean =>
  mirrors.some((mirror) => heightAbove(mirror, points, index) < -roundingAt(points, index));

/** Whether a point lies on a soft one of them, to within rounding. */
export const isOnSoftMirror = (
  mirrors: readonly Mirror[],
  points: ArrayLike<number>,
  index: number,
): boolean =>
  mirrors.some(
    (mirror) =>
      mirror.sign < 0 && Math.abs(heightAbove(mirror, points, index)) <= roundingAt(points, index),
  );

function reflectPoints(mirror: Mirror, points: Float64Array): Float64Array {
  const images = points.slice();
  for (let i = 0; i < points.length / 3; i++) {
    const height = heightAbove(mirror, points, i);
    for (let axis = 0; axis < 3; axis++) images[3 * i + axis] -= 2 * height * mirror.normal[axis];
  }
  return images;
}

/** A signed isometry: reflections in some mirrors, one after another. */
export interface Image {
  readonly reflections: readonly Mirror[];
  readonly sign: number;
}

/** Every image in mirrors that are at right angles to one another. The first is the identity. */
export function imagesOf(mirrors: readonly Mirror[]): Image[] {
  let images: Image[] = [{ reflections: [], sign: 1 }];
  for (const mirror of mirrors) {
    const reflected = images.map(({ reflections, sign }) => ({
      reflections: [...reflections, mirror],
      sign: sign * mirror.sign,
    }));
    images = [...images, ...reflected];
  }
  return images;
}

/** Where an image puts x, y, z triples. The identity gives back the same array. */
export const mapPoints = ({ reflections }: Image, points: Float64Array): Float64Array =>
  reflections.reduce((moved, mirror) => reflectPoints(mirror, moved), points);

/** Likewise for directions, which turn but do not move. */
export const mapDirections = ({ reflections }: Image, directions: Float64Array): Float64Array =>
  reflections.reduce(
    (turned, mirror) => reflectPoints({ ...mirror, offset: 0 }, turned),
    directions,
  );
