import { checkCount, checkRoom } from './checks.js';

/** Writes T_0(x) … T_(count-1)(x) to `values` and, if given, their slopes to `derivatives`. */
export function chebyshevBasis(
  x: number,
  count: number,
  values: Float64Array,
  derivatives?: Float64Array,
): void {
  checkRoom('values', values, count);
  if (count > 0) values[0] = 1;
  if (count > 1) values[1] = x;
  for (let i = 2; i < count; i++) values[i] = 2 * x * values[i - 1] - values[i - 2];
  if (!derivatives) return;
  checkRoom('derivatives', derivatives, count);
  if (count > 0) derivatives[0] = 0;
  if (count > 1) derivatives[1] = 1;
  for (let i = 2; i < count; i++) {
    derivatives[i] = 2 * values[i - 1] + 2 * x * derivatives[i - 1] - derivatives[i - 2];
  }
}

/** Writes the Legendre polynomials P_0(x) … P_(count-1)(x), with P_i(1) = 1, to `values`. */
export function legendreBasis(x: number, count: number, values: Float64Array): void {
  checkRoom('values', values, count);
  if (count > 0) values[0] = 1;
  if (count > 1) values[1] = x;
  for (let i = 2; i < count; i++) {
    values[i] = ((2 * i - 1) * x * values[i - 1] - (i - 1) * values[i - 2]) / i;
  }
}

/** The row-major `points.length` × `count` matrix T_i(points[k]): coefficients to values. */
export function basisMatrix(points: ArrayLike<number>, count: number): Float64Array {
  checkCount('The number of coefficients', count, 1);
  const matrix = new Float64Array(points.length * count);
  for (let k = 0; k < points.length; k++) {
    chebyshevBasis(points[k], count, matrix.subarray(k * count));
  }
  return matrix;
}
