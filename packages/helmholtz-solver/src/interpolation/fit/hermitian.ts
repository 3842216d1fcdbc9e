// Small dense complex matrices, stored by rows as re, im pairs.

/** The lower factor L of a Hermitian matrix L Lᴴ, of which only the lower half is read. */
export class Cholesky {
  private constructor(
    readonly size: number,
    readonly lower: Float64Array,
    readonly logDeterminant: number,
  ) {}

  /** Overwrites `matrix`. Undefined if it is not positive definite. */
  static of(matrix: Float64Array, size: number): Cholesky | undefined {
    let logDeterminant = 0;
    for (let row = 0; row < size; row++) {
      const own = 2 * row * size;
      for (let column = 0; column <= row; column++) {
        const other = 2 * column * size;
        let re = matrix[own + 2 * column];
        let im = matrix[own + 2 * column + 1];
        for (let i = 0; i < 2 * column; i += 2) {
          re -= matrix[own + i] * matrix[other + i] + matrix[own + i + 1] * matrix[other + i + 1];
          im -= matrix[own + i + 1] * matrix[other + i] - matrix[own + i] * matrix[other + i + 1];
        }
        if (column < row) {
          matrix[own + 2 * column] = re / matrix[other + 2 * column];
          matrix[own + 2 * column + 1] = im / matrix[other + 2 * column];
        } else if (re > 0 && re < Infinity) {
          matrix[own + 2 * row] = Math.sqrt(re);
          matrix.fill(0, own + 2 * row + 1, own + 2 * size);
          logDeterminant += Math.log(re);
        } else {
          return undefined;
        }
      }
    }
    return new Cholesky(size, matrix, logDeterminant);
  }

  /** L⁻¹ b, for a vector that is 0 before entry `first`. */
  whiten(vector: Float64Array, first = 0, result = new Float64Array(vector.length)): Float64Array {
    const { size, lower } = this;
    result.set(vector);
    for (let row = first; row < size; row++) {
      const own = 2 * row * size;
      let re = result[2 * row];
      let im = result[2 * row + 1];
      for (let i = 2 * first; i < 2 * row; i += 2) {
        re -= lower[own + i] * result[i] - lower[own + i + 1] * result[i + 1];
        im -= lower[own + i] * result[i + 1] + lower[own + i + 1] * result[i];
      }
      result[2 * row] = re / lower[own + 2 * row];
      result[2 * row + 1] = im / lower[own + 2 * row];
    }
    return result;
  }

  /** (L Lᴴ)⁻¹ b */
  solve(vector: Float64Array): Float64Array {
    const { size, lower } = this;
    const result = this.whiten(vector);
    for (let row = size - 1; row >= 0; row--) {
      const own = 2 * row * size;
      const re = result[2 * row] / lower[own + 2 * row];
      const im = result[2 * row + 1] / lower[own + 2 * row];
      result[2 * row] = re;
      result[2 * row + 1] = im;
      for (let i = 0; i < 2 * row; i += 2) {
        result[i] -= lower[own + i] * re + lower[own + i + 1] * im;
        result[i + 1] -= lower[own + i] * im - lower[own + i + 1] * re;
      }
    }
    return result;
  }

  /** A column of (L Lᴴ)⁻¹. */
  inverseColumn(index: number): Float64Array {
    const unit = new Float64Array(2 * this.size);
    unit[2 * index] = 1;
    return this.solve(unit);
  }

  /** The columns of L. */
  columns(): Float64Array[] {
    const { size, lower } = this;
    return Array.from({ length: size }, (_, column) =>
      new Float64Array(2 * size).map((_, i) => lower[2 * ((i >> 1) * size + column) + (i & 1)]),
    );
  }
}

/** aᴴ b */
export function inner(a: Float64Array, b: Float64Array): { re: number; im: number } {
  let re = 0;
  let im = 0;
  for (let i = 0; i < a.length; i += 2) {
    re += a[i] * b[i] + a[i + 1] * b[i + 1];
    im += a[i] * b[i + 1] - a[i + 1] * b[i];
  }
  return { re, im };
}

/** aᴴ b for each b, as re, im pairs. */
export function inners(a: Float64Array, others: readonly Float64Array[]): Float64Array {
  const result = new Float64Array(2 * others.length);
  others.forEach((b, i) => {
    const { re, im } = inner(a, b);
    result[2 * i] = re;
    result[2 * i + 1] = im;
  });
  return result;
}
