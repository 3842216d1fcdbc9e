import type { BasisPrecision, InnerProduct, Vector } from './types.js';
import { addScaled, norm } from './vectors.js';

/** A vector that shrinks more than this in one pass has lost digits, and gets a second pass. */
const CANCELLATION = 0.1;

/** An orthonormal Krylov basis: one array for each vector, allocated when first needed. */
export class Basis {
  /** The relative rounding error of a stored vector. */
  readonly rounding: number;
  readonly #vectors: Vector[] = [];
  #count = 0;

  constructor(
    private readonly precision: BasisPrecision,
    private readonly innerProduct: InnerProduct,
    private readonly pause: () => Promise<void>,
  ) {
    this.rounding = precision === 'single' ? 2 ** -24 : 2 ** -53;
  }

  /** Empties the basis and keeps its arrays for the next cycle. */
  clear(): void {
    this.#count = 0;
  }

  /** Stores w / length, and leaves in w exactly what was stored. */
  push(w: Float64Array, length: number): void {
    this.#vectors[this.#count] ??=
      this.precision === 'single' ? new Float32Array(w.length) : new Float64Array(w.length);
    const stored = this.#vectors[this.#count++];
    const scale = 1 / length;
    for (let i = 0; i < w.length; i++) stored[i] = scale * w[i];
    w.set(stored);
  }

  /** Removes from w its part in the basis, by modified Gram-Schmidt. Gives its norm before and after. */
  async orthogonalise(w: Float64Array) {
    const coefficients = new Float64Array(2 * this.#count);
    const before = await norm(w, this.innerProduct);
    let after = await this.#project(w, coefficients);
    if (after < CANCELLATION * before) after = await this.#project(w, coefficients);
    return { coefficients, before, after };
  }

  async #project(w: Float64Array, coefficients: Float64Array): Promise<number> {
    for (let j = 0; j < this.#count; j++) {
      const { re, im } = await this.innerProduct(this.#vectors[j], w);
      addScaled(w, -re, -im, this.#vectors[j]);
      coefficients[2 * j] += re;
      coefficients[2 * j + 1] += im;
      await this.pause();
    }
    return norm(w, this.innerProduct);
  }

  /** Sets `into` to Σ y_j v_j. */
  async combine(y: Float64Array, into: Float64Array): Promise<void> {
    into.fill(0);
    for (let j = 0; 2 * j < y.length; j++) {
      addScaled(into, y[2 * j], y[2 * j + 1], this.#vectors[j]);
      await this.pause();
    }
  }
}
