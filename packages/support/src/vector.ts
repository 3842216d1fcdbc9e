// Arithmetic on points and vectors of three dimensions.

/** A point or a direction: x, y, z. */
export type Vec3 = readonly [number, number, number];

type Numbers = ArrayLike<number>;

/** Triple number `index` of flat x, y, z triples. */
export const vectorAt = (triples: Numbers, index: number): Vec3 => [
  triples[3 * index],
  triples[3 * index + 1],
  triples[3 * index + 2],
];

/** The three numbers that start at `offset`. */
export const vectorFrom = (array: Numbers, offset: number): Vec3 => [
  array[offset],
  array[offset + 1],
  array[offset + 2],
];

export const dot = (a: Numbers, b: Numbers): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

export const cross = (a: Numbers, b: Numbers): Vec3 => [
  a[1] * b[2] - a[2] * b[1],
  a[2] * b[0] - a[0] * b[2],
  a[0] * b[1] - a[1] * b[0],
];

export const norm = (a: Numbers): number => Math.sqrt(dot(a, a));

export const scaled = (a: Numbers, s: number): Vec3 => [s * a[0], s * a[1], s * a[2]];

export const subtract = (a: Numbers, b: Numbers): Vec3 => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];

/** a + s b. */
export const addScaled = (a: Numbers, s: number, b: Numbers): Vec3 => [
  a[0] + s * b[0],
  a[1] + s * b[1],
  a[2] + s * b[2],
];

/** The point at t on the line from a (t = 0) to b (t = 1). */
export const between = (a: Numbers, b: Numbers, t: number): Vec3 => addScaled(a, t, subtract(b, a));

export const distance = (a: Numbers, b: Numbers): number => norm(subtract(a, b));

/** The unit vector along `a`; the zero vector stays as it is. */
export const unit = (a: Numbers): Vec3 => scaled(a, 1 / (norm(a) || 1));

/** (b - a) × (c - a): twice the triangle's area, along its normal. */
export const triangleNormal = (a: Numbers, b: Numbers, c: Numbers): Vec3 =>
  cross(subtract(b, a), subtract(c, a));

/** The distance between triples number `i` and `j` of one array. */
export function distanceAt(triples: Numbers, i: number, j: number): number {
  const x = triples[3 * i] - triples[3 * j];
  const y = triples[3 * i + 1] - triples[3 * j + 1];
  const z = triples[3 * i + 2] - triples[3 * j + 2];
  return Math.sqrt(x * x + y * y + z * z);
}

/** The length of the vector that starts at `offset`. */
export const normFrom = (array: Float64Array, offset: number): number =>
  Math.sqrt(dotFrom(array, offset, offset));

/** The scalar product of the vectors that start at the offsets `i` and `j`. */
export const dotFrom = (array: Float64Array, i: number, j: number): number =>
  array[i] * array[j] + array[i + 1] * array[j + 1] + array[i + 2] * array[j + 2];

export const clamp = (x: number, low: number, high: number): number =>
  Math.min(Math.max(x, low), high);
