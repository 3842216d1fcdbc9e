import type { Complex } from './types.js';

/** An outlying singular value, which is the one that matters, is found to a few percent in two. */
const POWER_STEPS = 4;

/** The small problem min |β e₁ - H y| of one cycle, kept triangular by Givens rotations. */
export class LeastSquares {
  /** Columns of the triangular factor, as re, im pairs. The diagonal is real. */
  readonly #columns: Float64Array[] = [];
  readonly #rotations: { cosine: Complex; sine: number }[] = [];
  /** The rotated right-hand side, as re, im pairs. */
  readonly #rhs: number[];

  constructor(beta: number) {
    this.#rhs = [beta, 0];
  }

  /** The number of columns. */
  get size(): number {
    return this.#columns.length;
  }

  /** The minimum, which is the norm of the residual in exact arithmetic. */
  get residual(): number {
    return Math.hypot(this.#rhs[2 * this.size], this.#rhs[2 * this.size + 1]);
  }

  /**
   * Takes over a column of H: its entries down to the diagonal, and the real one below it.
   * Returns false, and leaves it out, if it adds no more than `negligible` to the earlier ones.
   */
  append(column: Float64Array, below: number, negligible: number): boolean {
    const last = 2 * this.size;
    this.#rotations.forEach(({ cosine, sine }, row) => {
      rotate(column, 2 * row, cosine, sine);
    });
    const diagonal = Math.hypot(column[last], column[last + 1], below);
    if (diagonal <= negligible) return false;
    const cosine = { re: column[last] / diagonal, im: column[last + 1] / diagonal };
    const sine = below / diagonal;
    column[last] = diagonal;
    column[last + 1] = 0;
    this.#columns.push(column);
    this.#rotations.push({ cosine, sine });
    this.#rhs.push(0, 0);
    rotate(this.#rhs, last, cosine, sine);
    return true;
  }

  /** The minimiser y, as re, im pairs, by back substitution. */
  solve(): Float64Array {
    return this.#substituteBack(Float64Array.from(this.#rhs.slice(0, -2)));
  }

  /** One over the least singular value of H, from below, by the power method on (R* R)⁻¹. */
  inverseNorm(): number {
    // The minimiser already leans towards the least singular vector.
    let [y, estimate] = [this.solve(), 0];
    for (let step = 0; step < POWER_STEPS; step++) {
      const before = Math.hypot(...y);
      if (!(before > 0)) break;
      y = this.#substituteBack(this.#substituteForward(y.map((value) => value / before)));
      estimate = Math.sqrt(Math.hypot(...y));
    }
    return estimate;
  }

  /** Solves R* z = y in place. */
  #substituteForward(y: Float64Array): Float64Array {
    for (let j = 0; j < y.length; j += 2) {
      const column = this.#columns[j / 2];
      for (let i = 0; i < j; i += 2) {
        y[j] -= column[i] * y[i] + column[i + 1] * y[i + 1];
        y[j + 1] -= column[i] * y[i + 1] - column[i + 1] * y[i];
      }
      y[j] /= column[j];
      y[j + 1] /= column[j];
    }
    return y;
  }

  /** Solves R z = y in place. */
  #substituteBack(y: Float64Array): Float64Array {
    for (let j = y.length - 2; j >= 0; j -= 2) {
      const column = this.#columns[j / 2];
      y[j] /= column[j];
      y[j + 1] /= column[j];
      for (let i = 0; i < j; i += 2) {
        y[i] -= column[i] * y[j] - column[i + 1] * y[j + 1];
        y[i + 1] -= column[i] * y[j + 1] + column[i + 1] * y[j];
      }
    }
    return y;
  }
}

/** (a, b) ← (conj(c) a + s b, c b - s a), for the two complex entries that start at `at`. */
function rotate(values: Float64Array | number[], at: number, c: Complex, s: number): void {
  const aRe = values[at];
  const aIm = values[at + 1];
  const bRe = values[at + 2];
  const bIm = values[at + 3];
  values[at] = c.re * aRe + c.im * aIm + s * bRe;
  values[at + 1] = c.re * aIm - c.im * aRe + s * bIm;
  values[at + 2] = c.re * bRe - c.im * bIm - s * aRe;
  values[at + 3] = c.re * bIm + c.im * bRe - s * aIm;
}
