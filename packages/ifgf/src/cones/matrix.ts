/** A dense matrix, as its rows. */
export type Matrix = Float64Array[];

/** row += factor × other, from column `from` on. */
export function addRow(row: Float64Array, factor: number, other: Float64Array, from = 0): void {
  if (factor === 0) return;
  for (let i = from; i < row.length; i++) row[i] += factor * other[i];
}

/** The inverse of a square matrix, by elimination with partial pivoting. */
export function invert(matrix: Matrix): Matrix {
  const size = matrix.length;
  const rows = matrix.map((row, i) => {
    const augmented = new Float64Array(2 * size);
    augmented.set(row);
    augmented[size + i] = 1;
    return augmented;
  });
  for (let column = 0; column < size; column++) {
    let pivot = column;
    for (let i = column + 1; i < size; i++) {
      if (Math.abs(rows[i][column]) > Math.abs(rows[pivot][column])) pivot = i;
    }
    [rows[column], rows[pivot]] = [rows[pivot], rows[column]];
    for (let i = column + 1; i < size; i++) {
      addRow(rows[i], -rows[i][column] / rows[column][column], rows[column], column);
    }
  }
  const inverse = rows.map((row) => row.slice(size));
  for (let i = size - 1; i >= 0; i--) {
    for (let j = i + 1; j < size; j++) addRow(inverse[i], -rows[i][j], inverse[j]);
    for (let j = 0; j < size; j++) inverse[i][j] /= rows[i][i];
  }
  return inverse;
}
