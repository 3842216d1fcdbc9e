import { addBlock, BLOCK_SIZE, blockProducts } from './blocks.js';
import type { BasisPrecision, InnerProduct, Vector } from './types.js';
import { norm } from './vectors.js';

/** A vector that shrinks more than this in one pass has lost digits, and gets a second pass. */
const CANCELLATION = 0.1;

/** An orthonormal Krylov basis: one array for each vector, allocated when first needed. */
export class Basis {
  /** The relative rounding error of a stored vector. */
  readonly rounding: number;
  readonly #vectors: Vector[] = [];
  /** For each vector, its inner products with the earlier ones of its block: zero but for rounding. */
  readonly #overlaps: number[][] = [];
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
  async push(w: Float64Array, length: number): Promise<void> {
    this.#vectors[this.#count] ??=
      this.precision === 'single' ? new Float32Array(w.length) : new Float64Array(w.length);
    const stored = this.#vectors[this.#count];
    copyScaled(stored, 1 / length, w);
    w.set(stored);
    const earlier = this.#block(this.#count - (this.#count % BLOCK_SIZE));
    this.#overlaps[this.#count++] = await blockProducts(earlier, w, this.innerProduct);
  }

  /** Removes from w its part in the basis, by modified Gram-Schmidt. Gives its norm before and after. */
  async orthogonalise(w: Float64Array) {
    const coefficients = new Float64Array(2 * this.#count);
    const before = await norm(w, this.innerProduct);
    let after = await this.#project(w, coefficients);
    if (after < CANCELLATION * before) after = await this.#project(w, coefficients);
    return { coefficients, before, after };
  }

  /** Sets `into` to Σ y_j v_j. */
  async combine(y: Float64Array, into: Float64Array): Promise<void> {
    into.fill(0);
    for (let first = 0; 2 * first < y.length; first += BLOCK_SIZE) {
      addBlock(into, y.subarray(2 * first), this.#block(first, y.length / 2));
      await this.pause();
    }
  }

  #block(first: number, count = this.#count): Vector[] {
    return this.#vectors.slice(first, Math.min(first + BLOCK_SIZE, count));
  }

  async #project(w: Float64Array, coefficients: Float64Array): Promise<number> {
    for (let first = 0; first < this.#count; first += BLOCK_SIZE) {
      const block = this.#block(first);
      const parts = await blockProducts(block, w, this.innerProduct);
      this.#discountOverlaps(parts, first);
      const negated = Float64Array.from(parts, (part) => -part);
      addBlock(w, negated, block);
      for (const [i, part] of parts.entries()) coefficients[2 * first + i] += part;
      await this.pause();
    }
    return norm(w, this.innerProduct);
  }

  /**
   * Turns a block's products with one w into those that removing its vectors one by one would find,
   * which keeps the stability of modified Gram-Schmidt (Świrydowicz et al., Numer. Linear Algebra
   * Appl. 28, 2021).
   */
  #discountOverlaps(parts: number[], first: number): void {
    for (let j = 2; j < parts.length; j += 2) {
      const overlaps = this.#overlaps[first + j / 2];
      for (let i = 0; i < j; i += 2) {
        parts[j] -= overlaps[i] * parts[i] + overlaps[i + 1] * parts[i + 1];
        parts[j + 1] -= overlaps[i] * parts[i + 1] - overlaps[i + 1] * parts[i];
      }
    }
  }
}

function copyScaled(into: Vector, scale: number, from: Float64Array): void {
  for (let i = 0; i < from.length; i++) into[i] = scale * from[i];
}
