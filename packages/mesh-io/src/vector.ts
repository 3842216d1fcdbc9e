export type Vector = readonly [number, number, number];

export function vectorAt(triples: ArrayLike<number>, index: number): Vector {
  return [triples[3 * index], triples[3 * index + 1], triples[3 * index + 2]];
}

export function subtract(a: ArrayLike<number>, b: ArrayLike<number>): Vector {
  return [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
}

/** a + factor b */
export function addScaled(a: ArrayLike<number>, factor: number, b: ArrayLike<number>): Vector {
  return [a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2]];
}

/** The point at t on the line from a (t = 0) to b (t = 1). */
export function between(a: Vector, b: Vector, t: number): Vector {
  return addScaled(a, t, subtract(b, a));
}

export function dot(a: ArrayLike<number>, b: ArrayLike<number>): number {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

export function cross(a: ArrayLike<number>, b: ArrayLike<number>): Vector {
  return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
}

export function norm(a: ArrayLike<number>): number {
  return Math.sqrt(dot(a, a));
}

export function distance(a: ArrayLike<number>, b: ArrayLike<number>): number {
  return norm(subtract(a, b));
}

/** The distance between two triples of one array. */
export function distanceAt(triples: ArrayLike<number>, i: number, j: number): number {
  const x = triples[3 * i] - triples[3 * j];
  const y = triples[3 * i + 1] - triples[3 * j + 1];
  const z = triples[3 * i + 2] - triples[3 * j + 2];
  return Math.sqrt(x * x + y * y + z * z);
}

/** (b - a) × (c - a): twice the triangle's area, along its normal. */
export function triangleNormal(a: Vector, b: Vector, c: Vector): Vector {
  return cross(subtract(b, a), subtract(c, a));
}
