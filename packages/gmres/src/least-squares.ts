import type { Complex } from './types.js';

/** An outlying singular value, which is the one that matters, is found to a few percent in two. */
const POWER_STEPS = 4;

/** Takes rows (a, b) to (conj(cosine) a + sine b, cosine b - sine a). */
export interface Rotation {
  readonly cosine: Complex;
  readonly sine: number;
}

/**
 * The small problem min |g - H y| of one cycle, kept triangular by Givens rotations: H = Q R.
 * Recycled columns come first and are triangular already. Without them, g = β e₁.
 */
export class LeastSquares {
  /** Columns of the triangular factor, as re, im pairs. The diagonal is real. */
  readonly #columns: Float64Array[];
  /** One for each column after the recycled ones. */
  readonly #rotations: Rotation[] = [];
  /** The rotated right-hand side, as re, im pairs. */
  readonly #rhs: number[];

  /** g is `projection`, with an entry for each recycled column, and then `beta`. */
  constructor(
    beta: number,
    private readonly recycled: readonly Float64Array[] = [],
    projection: Iterable<number> = [],
  ) {
    this.#columns = [...recycled];
    this.#rhs = [...projection, beta, 0];
  }

  get columns(): readonly Float64Array[] {
    return this.#columns;
  }

  get rotations(): readonly Rotation[] {
    return this.#rotations;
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
    this.rotate(column);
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

  /** Multiplies by Q* in place. */
  rotate(values: Float64Array): Float64Array {
    this.#rotations.forEach(({ cosine, sine }, j) => {
      rotate(values, 2 * (this.recycled.length + j), cosine, sine);
    });
    return values;
  }

  /** Q times an entry for each column, which gives one entry more. */
  rotateBack(entries: Float64Array): Float64Array {
    const values = new Float64Array(2 * this.size + 2);
    values.set(entries);
    for (let j = this.#rotations.length - 1; j >= 0; j--) {
      const { cosine, sine } = this.#rotations[j];
      rotate(values, 2 * (this.recycled.length + j), { re: cosine.re, im: -cosine.im }, -sine);
    }
    return values;
  }

  /** The minimiser y, as re, im pairs, by back substitution. */
  solve(): Float64Array {
    return this.substituteBack(Float64Array.from(this.#rhs.slice(0, -2)));
  }

  /**
   * The least right singular vector of H, and one over its singular value, from below, by the power
   * method on (R* R)⁻¹ from `y`.
   */
  weakest(y: Float64Array): { vector: Float64Array; inverseNorm: number } {
    let estimate = 0;
    for (let step = 0; step < POWER_STEPS; step++) {
      const before = Math.hypot(...y);
      if (!(before > 0)) break;
      y = this.solveNormal(y.map((value) => value / before));
      estimate = Math.sqrt(Math.hypot(...y));
    }
    return { vector: y, inverseNorm: estimate };
  }

  /** Solves H* H z = y in place. */
  solveNormal(y: Float64Array): Float64Array {
    return this.substituteBack(this.#substituteForward(y));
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
  substituteBack(y: Float64Array): Float64Array {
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
