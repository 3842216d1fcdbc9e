import { checkCount, MAX_NODES } from './checks.js';
import { interpolationMatrix } from './lagrange.js';
import { chebyshevNodes } from './nodes.js';

/** T_i at the k-th ascending Chebyshev node, from a table of cosines: no error grows with i. */
function nodalBasis(count: number): (i: number, k: number) => number {
  const period = 4 * count;
  const cosines = new Float64Array(period).map((_, m) => Math.cos((2 * Math.PI * m) / period));
  return (i, k) => cosines[(i * (2 * (count - k) - 1)) % period];
}

/** The row-major matrix from values at `chebyshevNodes(count)` to coefficients. */
export function transformMatrix(count: number): Float64Array {
  checkCount('The node count', count, 1, MAX_NODES);
  const basis = nodalBasis(count);
  const matrix = new Float64Array(count * count);
  for (let i = 0; i < count; i++) {
    const scale = (i === 0 ? 1 : 2) / count;
    for (let k = 0; k < count; k++) matrix[i * count + k] = scale * basis(i, k);
  }
  return matrix;
}

/**
 * The a_i of the polynomial Σ a_i T_i that takes `values` at `chebyshevNodes(values.length)`.
 * a_0 is not halved anywhere in this package.
 */
export function chebyshevCoefficients(values: ArrayLike<number>): Float64Array {
  const count = values.length;
  checkCount('The number of values', count, 1, MAX_NODES);
  const basis = nodalBasis(count);
  return new Float64Array(count).map((_, i) => {
    let sum = 0;
    for (let k = 0; k < count; k++) sum += values[k] * basis(i, k);
    return ((i === 0 ? 1 : 2) * sum) / count;
  });
}

/** The values of Σ coefficients[i] T_i at `chebyshevNodes(coefficients.length)`. */
export function chebyshevValues(coefficients: ArrayLike<number>): Float64Array {
  const count = coefficients.length;
  checkCount('The number of coefficients', count, 1, MAX_NODES);
  const basis = nodalBasis(count);
  return new Float64Array(count).map((_, k) => {
    let sum = 0;
    for (let i = count - 1; i >= 0; i--) sum += coefficients[i] * basis(i, k);
    return sum;
  });
}

/**
 * The row-major square matrix that turns values at any distinct `nodes` into the Chebyshev
 * coefficients of their interpolant.
 */
export function coefficientMatrix(nodes: ArrayLike<number>): Float64Array {
  const count = nodes.length;
  const transform = transformMatrix(count);
  const resample = interpolationMatrix(nodes, chebyshevNodes(count));
  const matrix = new Float64Array(count * count);
  for (let i = 0; i < count; i++) {
    for (let m = 0; m < count; m++) {
      const factor = transform[i * count + m];
      for (let k = 0; k < count; k++) matrix[i * count + k] += factor * resample[m * count + k];
    }
  }
  return matrix;
}

/** Σ coefficients[i] T_i(x), by Clenshaw's recurrence. */
export function evaluateChebyshev(coefficients: ArrayLike<number>, x: number): number {
  if (coefficients.length === 0) return 0;
  let current = 0;
  let previous = 0;
  for (let i = coefficients.length - 1; i >= 1; i--) {
    const next = coefficients[i] + 2 * x * current - previous;
    previous = current;
    current = next;
  }
  return coefficients[0] + x * current - previous;
}

/** The coefficients of a series' derivative: one fewer, but at least one. */
export function differentiateChebyshev(coefficients: ArrayLike<number>): Float64Array {
  const degree = coefficients.length - 1;
  const result = new Float64Array(Math.max(degree, 1));
  for (let i = degree; i >= 1; i--) {
    result[i - 1] = 2 * i * coefficients[i] + (i + 1 < degree ? result[i + 1] : 0);
  }
  result[0] /= 2;
  return result;
}
