import { invalidArgument } from '@scatterwave/support';
import type { Packed } from '../model.js';

/** The `code` of an error that this package throws. */
export type ErrorCode = 'INVALID_ARGUMENT';

export function checkLength(name: string, array: ArrayLike<number>, length: number): void {
  if (array.length !== length) {
    throw invalidArgument(`${name} has ${array.length} numbers; give ${length}.`);
  }
}

/** How many points an array of x, y, z triples holds. */
export function countPoints(name: string, points: Float64Array): number {
  if (points.length % 3 === 0) return points.length / 3;
  throw invalidArgument(`${name} has ${points.length} numbers; give x, y, z triples.`);
}

export function checkShare(share: number): void {
  if (!(share >= 0 && share <= 1))
    throw invalidArgument(`share is ${share}; give a number from 0 to 1.`);
}

export function pack(array: Float32Array | Uint32Array): Packed {
  return Buffer.from(array.buffer, array.byteOffset, array.byteLength).toString('base64');
}

/** The given rows of a table that is `width` numbers wide. */
export function pickRows(table: Float64Array, width: number, rows: ArrayLike<number>) {
  const picked = new Float32Array(width * rows.length);
  for (let i = 0; i < rows.length; i++) {
    for (let j = 0; j < width; j++) picked[width * i + j] = table[width * rows[i] + j];
  }
  return picked;
}

/** 20 log10(|value| / reference) of re, im pairs. */
export function decibels(values: Float64Array | Float32Array, reference = 1): Float32Array {
  return new Float32Array(values.length / 2).map(
    (_, i) => 20 * Math.log10(Math.hypot(values[2 * i], values[2 * i + 1]) / reference),
  );
}
