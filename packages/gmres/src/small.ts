// Short vectors of coefficients, as re, im pairs, and matrices as lists of columns.
import { addScaled, euclideanInnerProduct } from './vectors.js';

export const lengthOf = (x: Float64Array): number => Math.sqrt(euclideanInnerProduct(x, x).re);

/** A fixed vector with no pattern, to start an iteration from. Each `seed` gives another. */
export const genericVector = (size: number, seed = 0): Float64Array =>
  new Float64Array(2 * size).map((_, i) => Math.sin((1 + i + 2 * size * seed) ** 2));

/** A square matrix times y. Columns are cut to its size, and may leave out zeros at their end. */
export function multiply(columns: readonly Float64Array[], y: Float64Array): Float64Array {
  const product = new Float64Array(y.length);
  columns.forEach((column, j) => {
    addScaled(product.subarray(0, column.length), y[2 * j], y[2 * j + 1], column);
  });
  return product;
}

/**
 * Makes x a unit vector orthogonal to the orthonormal `others`, in place. Returns its coefficients:
 * one for each of those, then its own real one.
 */
export function orthonormalise(x: Float64Array, others: readonly Float64Array[]): Float64Array {
  const column = new Float64Array(2 * others.length + 2);
  for (let pass = 0; pass < 2; pass++) {
    others.forEach((other, j) => {
      const { re, im } = euclideanInnerProduct(other, x);
      addScaled(x, -re, -im, other);
      column[2 * j] += re;
      column[2 * j + 1] += im;
    });
  }
  const length = lengthOf(x);
  column[2 * others.length] = length;
  if (length > 0) for (let i = 0; i < x.length; i++) x[i] /= length;
  return column;
}

/** Replaces the columns by Q of their QR factorisation, and returns R. */
export const factorise = (columns: readonly Float64Array[]): Float64Array[] =>
  columns.map((column, j) => orthonormalise(column, columns.slice(0, j)));

/** The last entry of a column of R. */
export const diagonalOf = (column: Float64Array): number => column[column.length - 2];
