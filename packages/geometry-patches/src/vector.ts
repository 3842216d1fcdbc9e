import type { Vec3 } from './types.js';

export const vectorAt = (array: ArrayLike<number>, at: number): Vec3 => [
  array[at],
  array[at + 1],
  array[at + 2],
];

export const dot = (a: Vec3, b: Vec3): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

export const norm = (a: Vec3): number => Math.sqrt(dot(a, a));

export const scaled = (a: Vec3, s: number): Vec3 => [s * a[0], s * a[1], s * a[2]];

export const subtract = (a: Vec3, b: Vec3): Vec3 => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];

/** a + s b. */
export const addScaled = (a: Vec3, b: Vec3, s: number): Vec3 => [
  a[0] + s * b[0],
  a[1] + s * b[1],
  a[2] + s * b[2],
];

export const distance = (a: Vec3, b: Vec3): number => norm(subtract(a, b));

export const cross = (a: Vec3, b: Vec3): Vec3 => [
  a[1] * b[2] - a[2] * b[1],
  a[2] * b[0] - a[0] * b[2],
  a[0] * b[1] - a[1] * b[0],
];

/** The unit vector along `a`; the zero vector stays as it is. */
export const unit = (a: Vec3): Vec3 => scaled(a, 1 / (norm(a) || 1));

/** The length of the triple that starts at `at`. */
export const normAt = (array: Float64Array, at: number): number =>
  Math.sqrt(array[at] ** 2 + array[at + 1] ** 2 + array[at + 2] ** 2);

/** The scalar product of the triples that start at `i` and `j`. */
export const dotAt = (array: Float64Array, i: number, j: number): number =>
  array[i] * array[j] + array[i + 1] * array[j + 1] + array[i + 2] * array[j + 2];

export const clamp = (x: number, low: number, high: number): number =>
  Math.min(Math.max(x, low), high);
