import { invalidArgument } from '@scatterwave/support';
import { basisMatrix } from './basis.js';
import { checkCount } from './checks.js';
import { transformMatrix } from './series.js';

/**
 * Applies one row-major matrix along each axis of a tensor. The first axis of `shape` runs fastest
 * in `values`, and each entry is `components` numbers in a row (2 for complex values, 3 for
 * points). `matrices[a]` has `shape[a]` columns; its rows are that axis's length in the result.
 */
export function applyTensor(
  matrices: readonly Float64Array[],
  shape: readonly number[],
  values: ArrayLike<number>,
  components = 1,
): Float64Array {
  checkShape(shape, values, components);
  if (matrices.length !== shape.length) {
    throw invalidArgument(`Got ${matrices.length} matrices; give ${shape.length}, one per axis.`);
  }
  let current = values instanceof Float64Array ? values : Float64Array.from(values);
  let inner = components;
  let outer = values.length / components;
  for (let axis = 0; axis < shape.length; axis++) {
    const columns = shape[axis];
    const matrix = matrices[axis];
    if (matrix.length % columns !== 0) {
      throw invalidArgument(
        `Matrix ${axis} has ${matrix.length} entries; give rows of ${columns}.`,
      );
    }
    outer /= columns;
    current = applyAlongAxis(matrix, columns, current, inner, outer);
    inner *= matrix.length / columns;
  }
  return current;
}

function applyAlongAxis(
  matrix: Float64Array,
  columns: number,
  values: Float64Array,
  inner: number,
  outer: number,
): Float64Array {
  const rows = matrix.length / columns;
  const result = new Float64Array(inner * rows * outer);
  let at = 0;
  for (let block = 0; block < outer; block++) {
    for (let row = 0; row < rows; row++) {
      for (let i = 0; i < inner; i++) {
        let sum = 0;
        let from = block * columns * inner + i;
        for (let k = row * columns, end = k + columns; k < end; k++, from += inner) {
          sum += matrix[k] * values[from];
        }
        result[at++] = sum;
      }
    }
  }
  return result;
}

/**
 * The tensor Chebyshev coefficients of `values` on the grid with `chebyshevNodes(shape[a])` along
 * axis a. Both are laid out as for `applyTensor`.
 */
export function tensorCoefficients(
  values: ArrayLike<number>,
  shape: readonly number[],
  components = 1,
): Float64Array {
  checkShape(shape, values, components);
  return applyTensor(shape.map(transformMatrix), shape, values, components);
}

/** The `components` numbers of a tensor Chebyshev series at `point`, one coordinate per axis. */
export function evaluateTensor(
  coefficients: ArrayLike<number>,
  shape: readonly number[],
  point: ArrayLike<number>,
  components = 1,
): Float64Array {
  if (point.length !== shape.length) {
    throw invalidArgument(`The point has ${point.length} coordinates; give ${shape.length}.`);
  }
  const rows = shape.map((count, axis) => basisMatrix([point[axis]], count));
  return applyTensor(rows, shape, coefficients, components);
}

function checkShape(shape: readonly number[], values: ArrayLike<number>, components: number): void {
  checkCount('The number of axes', shape.length, 1);
  checkCount('components', components, 1);
  let length = components;
  for (const count of shape) {
    checkCount('The length of an axis', count, 1);
    length *= count;
  }
  if (values.length !== length) {
    throw invalidArgument(
      `Got ${values.length} numbers; give ${length} for shape ${shape.join('×')} with ${components} per entry.`,
    );
  }
}
