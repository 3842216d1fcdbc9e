import type { Vec3 } from '@scatterwave/geometry-patches';
import {
  checkChoice,
  checkDirection,
  checkKeys,
  checkVector,
  describePoint,
  dot,
  invalid,
  scaled,
} from '@scatterwave/support';
import { fail } from '../support/errors.js';
import type { Axis, Plane } from './options.js';

/** A plane normal · x = offset that bounds a region. A field obeys its condition once `sign` times its image is added. */
export interface Mirror {
  readonly normal: Vec3;
  readonly offset: number;
  readonly sign: 1 | -1;
  /** Set for a plane of symmetry, beyond which the fluid goes on. Its sign is the parity of the sound. */
  readonly axis?: Axis;
  /** A point this close is its own image, to the last bit: the nodes of a flush part must meet theirs. */
  readonly slack?: number;
}

const AXES = ['x', 'y', 'z'] as const;
/** The cosine within which a plane is at right angles to a plane of symmetry. */
const UPRIGHT = 1e-12;

/** The planes of symmetry, for even sound. */
export function checkSymmetry(symmetry: readonly Axis[], ground?: Mirror): Mirror[] {
  if (!Array.isArray(symmetry) || new Set(symmetry).size < symmetry.length)
    throw invalid('symmetry', symmetry, `a list of any of 'x', 'y' and 'z', each once`);
  for (const [i, axis] of symmetry.entries()) checkChoice(`symmetry[${i}]`, axis, AXES);
  return AXES.filter((axis) => symmetry.includes(axis)).map((axis) => {
    const normal: Vec3 = [Number(axis === 'x'), Number(axis === 'y'), Number(axis === 'z')];
    if (!ground || Math.abs(dot(normal, ground.normal)) <= UPRIGHT)
      return { normal, offset: 0, sign: 1, axis };
    throw fail(
      'NOT_SYMMETRIC',
      `The plane, whose normal is ${describePoint(ground.normal)}, is not its own image in ${axis} = 0. ` +
        `Take ${axis} out of symmetry, or give the normal no part along ${axis}.`,
    );
  });
}

export const isSymmetry = ({ axis }: Mirror): boolean => axis !== undefined;

/** The user's plane among some mirrors, as it is stored. */
export function groundOf(mirrors: readonly Mirror[]): Mirror | undefined {
  const ground = mirrors.find((mirror) => !isSymmetry(mirror));
  return ground && { normal: ground.normal, offset: ground.offset, sign: ground.sign };
}

/** The same plane, seen from behind. */
export const opposite = (mirror: Mirror): Mirror => ({
  ...mirror,
  normal: scaled(mirror.normal, -1),
  offset: -mirror.offset,
});

/** A mirror as @scatterwave/geometry-patches takes it. */
export const planeOf = ({ normal, offset }: Mirror) => ({ point: scaled(normal, offset), normal });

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

/** Reflects the points whose height is `wanted`. */
function reflectWhere(mirror: Mirror, points: Float64Array, wanted: (height: number) => boolean) {
  const images = points.slice();
  for (let i = 0; i < points.length / 3; i++) {
    const height = heightAbove(mirror, points, i);
    if (!wanted(height)) continue;
    for (let axis = 0; axis < 3; axis++) images[3 * i + axis] -= 2 * height * mirror.normal[axis];
  }
  return images;
}

const reflectPoints = (mirror: Mirror, points: Float64Array): Float64Array =>
  reflectWhere(mirror, points, (height) => Math.abs(height) > (mirror.slack ?? 0));

/** Takes each point to its image on the positive side of every plane of symmetry among `mirrors`. */
export const foldPoints = (mirrors: readonly Mirror[], points: Float64Array): Float64Array =>
  mirrors
    .filter(isSymmetry)
    .reduce((moved, mirror) => reflectWhere(mirror, moved, (height) => height < 0), points);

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
    (turned, mirror) => reflectPoints({ ...mirror, offset: 0, slack: 0 }, turned),
    directions,
  );

/** What `map` gives for each image, one after another. A single image's array is given as it is. */
export function inEachImage(
  images: readonly Image[],
  map: (image: Image) => Float64Array,
): Float64Array {
  const parts = images.map(map);
  if (parts.length === 1) return parts[0];
  const all = new Float64Array(parts.length * parts[0].length);
  for (const [i, part] of parts.entries()) all.set(part, i * part.length);
  return all;
}

/** Adds to `sums` the signed sum of values that are laid out as by `inEachImage`. */
export function addOverImages(
  sums: Float64Array,
  images: readonly Pick<Image, 'sign'>[],
  values: Float64Array,
): Float64Array {
  images.forEach(({ sign }, image) => {
    const start = image * sums.length;
    for (let i = 0; i < sums.length; i++) sums[i] += sign * values[start + i];
  });
  return sums;
}

/** Whether image number `index` of `imagesOf` takes an odd number of reflections. */
export const isReversed = (index: number): boolean =>
  ((index ^ (index >> 1) ^ (index >> 2)) & 1) > 0;
