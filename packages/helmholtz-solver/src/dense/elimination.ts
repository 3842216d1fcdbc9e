// LU with partial pivoting, in TypeScript.

import { createPause } from '@scatterwave/support';
import type { DenseBackend, DenseMatrix } from './backend.js';

/** Subtracts column `step` times x[step] from rows `first` to `end` of x. */
function eliminate(
  { size, entries }: DenseMatrix,
  x: Float64Array,
  step: number,
  first: number,
  end: number,
): void {
  const re = x[step];
  const im = x[size + step];
  for (let row = first, at = 2 * size * step + first; row < end; row++, at++) {
    const a = entries[at];
    const b = entries[at + size];
    x[row] -= a * re - b * im;
    x[size + row] -= a * im + b * re;
  }
}

/** Subtracts from x[step] the inner product of column `step` with x, over rows `first` to `end`. */
function eliminateAdjoint(
  { size, entries }: DenseMatrix,
  x: Float64Array,
  step: number,
  first: number,
  end: number,
): void {
  for (let row = first, at = 2 * size * step + first; row < end; row++, at++) {
    x[step] -= entries[at] * x[row] + entries[at + size] * x[size + row];
    x[size + step] -= entries[at] * x[size + row] - entries[at + size] * x[row];
  }
}

function divide(x: Float64Array, row: number, re: number, im: number): void {
  const [a, b] = [x[row], x[x.length / 2 + row]];
  const square = re * re + im * im;
  x[row] = (a * re + b * im) / square;
  x[x.length / 2 + row] = (b * re - a * im) / square;
}

/** Swaps two entries of a column that starts at `start`. */
function swap(x: Float32Array | Float64Array, size: number, a: number, b: number, start = 0): void {
  for (let part = start; part < start + 2 * size; part += size) {
    const kept = x[part + a];
    x[part + a] = x[part + b];
    x[part + b] = kept;
  }
}

export const factorise: DenseBackend['factorise'] = async (matrix, signal) => {
  const { size, entries } = matrix;
  const pause = createPause(signal);
  const pivots = new Uint32Array(size);
  const x = new Float64Array(2 * size);
  const sizeAt = (row: number) => Math.abs(x[row]) + Math.abs(x[size + row]);
  for (let step = 0; step < size; step++) {
    await pause();
    x.set(entries.subarray(2 * size * step, 2 * size * (step + 1)));
    for (let j = 0; j < step; j++) swap(x, size, j, pivots[j]);
    for (let j = 0; j < step; j++) eliminate(matrix, x, j, j + 1, size);
    let pivot = step;
    for (let row = step + 1; row < size; row++) if (sizeAt(row) > sizeAt(pivot)) pivot = row;
    pivots[step] = pivot;
    swap(x, size, step, pivot);
    for (let j = 0; j < step; j++) swap(entries, size, step, pivot, 2 * size * j);
    for (let row = step + 1; row < size; row++) divide(x, row, x[step], x[size + step]);
    entries.set(x, 2 * size * step);
  }
  return { matrix, pivots };
};

export const substitute: DenseBackend['substitute'] = async (factors, vectors, options) => {
  const { matrix, pivots } = factors;
  const { size, entries } = matrix;
  const pause = createPause(options.signal);
  const diagonal = (j: number, part: 0 | 1) => entries[(2 * j + part) * size + j];
  for (let start = 0; start < vectors.length; start += 2 * size) {
    await pause();
    const x = vectors.subarray(start, start + 2 * size);
    if (options.adjoint) {
      for (let j = 0; j < size; j++) {
        eliminateAdjoint(matrix, x, j, 0, j);
        divide(x, j, diagonal(j, 0), -diagonal(j, 1));
      }
      for (let j = size - 1; j >= 0; j--) eliminateAdjoint(matrix, x, j, j + 1, size);
      for (let j = size - 1; j >= 0; j--) swap(x, size, j, pivots[j]);
    } else {
      for (let j = 0; j < size; j++) swap(x, size, j, pivots[j]);
      for (let j = 0; j < size; j++) eliminate(matrix, x, j, j + 1, size);
      for (let j = size - 1; j >= 0; j--) {
        divide(x, j, diagonal(j, 0), diagonal(j, 1));
        eliminate(matrix, x, j, 0, j);
      }
    }
  }
};
