/** Least-squares polynomials on the triangle u, v ≥ 0, u + v ≤ 1, in the Bernstein basis. */

/** The Bernstein polynomials of a degree at (u, v), in rows of rising power of v. */
export function bernstein(degree: number, u: number, v: number): number[] {
  const values: number[] = [];
  for (let j = 0, row = 1; j <= degree; row = (row * (degree - j)) / ++j) {
    for (let i = 0, factor = row; i + j <= degree; factor = (factor * (degree - j - i)) / ++i) {
      values.push(factor * u ** i * v ** j * (1 - u - v) ** (degree - i - j));
    }
  }
  return values;
}

/** Their derivatives by u and by v. */
export function bernsteinGradient(degree: number, u: number, v: number): [number[], number[]] {
  const lower = bernstein(degree - 1, u, v);
  const at = (i: number, j: number) =>
    i < 0 || j < 0 || i + j >= degree ? 0 : lower[j * degree - (j * (j - 1)) / 2 + i];
  const [byU, byV]: number[][] = [[], []];
  for (let j = 0; j <= degree; j++) {
    for (let i = 0; i + j <= degree; i++) {
      byU.push(degree * (at(i - 1, j) - at(i, j)));
      byV.push(degree * (at(i, j - 1) - at(i, j)));
    }
  }
  return [byU, byV];
}

export function sumOfProducts(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

/** Factors a matrix by modified Gram-Schmidt, and returns its least-squares solver. */
export function leastSquares(
  rows: readonly (readonly number[])[],
): (right: ArrayLike<number>) => Float64Array {
  const units: Float64Array[] = [];
  /** Removes the parts along `units` from a column, and returns their sizes. */
  const reduce = (column: Float64Array) =>
    Float64Array.from(units, (unit) => {
      const part = sumOfProducts(unit, column);
      for (let i = 0; i < column.length; i++) column[i] -= part * unit[i];
      return part;
    });
  const triangle = rows[0].map((_, k) => {
    const column = Float64Array.from(rows, (row) => row[k]);
    const parts = reduce(column);
    const length = Math.sqrt(sumOfProducts(column, column));
    units.push(column.map((x) => x / length));
    return [...parts, length];
  });
  return (right) => {
    const solution = reduce(Float64Array.from(right));
    for (let k = solution.length - 1; k >= 0; k--) {
      solution[k] /= triangle[k][k];
      for (let i = 0; i < k; i++) solution[i] -= triangle[k][i] * solution[k];
    }
    return solution;
  };
}
