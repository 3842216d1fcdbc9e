import { addBlock, BLOCK_SIZE, blockProducts } from './blocks.js';
import type { BasisPrecision, InnerProduct, Vector } from './types.js';
import { norm } from './vectors.js';

/** A vector that shrinks more than this in one pass has lost digits, and gets a second pass. */
const CANCELLATION = 0.1;

/** What the work on long vectors needs to know. */
export interface VectorContext {
  readonly basisPrecision: BasisPrecision;
  readonly innerProduct: InnerProduct;
  pause(): Promise<void>;
}

/** The contents of a basis, which others may share and none may change. */
export interface Orthonormal {
  readonly vectors: readonly Vector[];
  readonly overlaps: readonly number[][];
}

/** Sets `into` to Σ y_j v_j. */
export async function combine(
  vectors: readonly Vector[],
  y: Float64Array,
  into: Float64Array,
  { pause }: VectorContext,
): Promise<void> {
  into.fill(0);
  for (let first = 0; 2 * first < y.length; first += BLOCK_SIZE) {
    const block = vectors.slice(first, Math.min(first + BLOCK_SIZE, y.length / 2));
    addBlock(into, y.subarray(2 * first), block);
    await pause();
  }
}

export const allocate = (length: number, { basisPrecision }: VectorContext): Vector =>
  basisPrecision === 'single' ? new Float32Array(length) : new Float64Array(length);

/** An orthonormal Krylov basis: one array for each vector, allocated when first needed. */
export class Basis {
  /** The relative rounding error of a stored vector. */
  readonly rounding: number;
  readonly #vectors: Vector[];
  /** For each vector, its inner products with the earlier ones of its block: zero but for rounding. */
  readonly #overlaps: number[][];
  #count: number;

  constructor(
    private readonly context: VectorContext,
    private readonly start: Orthonormal = { vectors: [], overlaps: [] },
  ) {
    this.rounding = context.basisPrecision === 'single' ? 2 ** -24 : 2 ** -53;
    this.#vectors = [...start.vectors];
    this.#overlaps = [...start.overlaps];
    this.#count = start.vectors.length;
  }

  /** The arrays themselves, not copies: do not `clear` the basis while they are in use. */
  get contents(): Orthonormal {
    return {
      vectors: this.#vectors.slice(0, this.#count),
      overlaps: this.#overlaps.slice(0, this.#count),
    };
  }

  /** Goes back to the vectors that it started with, and keeps the others' arrays for the next cycle. */
  clear(): void {
    this.#count = this.start.vectors.length;
  }

  /** Stores w / length, and leaves in w exactly what was stored. */
  async push(w: Float64Array, length: number): Promise<void> {
    this.#vectors[this.#count] ??= allocate(w.length, this.context);
    const stored = this.#vectors[this.#count];
    copyScaled(stored, 1 / length, w);
    w.set(stored);
    const earlier = this.#block(this.#count - (this.#count % BLOCK_SIZE));
    this.#overlaps[this.#count++] = await blockProducts(earlier, w, this.context.innerProduct);
  }

  /** Removes from w its part in the basis, by modified Gram-Schmidt. Gives its norm before and after. */
  async orthogonalise(w: Float64Array) {
    const coefficients = new Float64Array(2 * this.#count);
    const before = await norm(w, this.context.innerProduct);
    let after = await this.#project(w, coefficients);
    if (after < CANCELLATION * before) after = await this.#project(w, coefficients);
    return { coefficients, before, after };
  }

  /** The inner product of each vector with w. */
  async products(w: Float64Array): Promise<Float64Array> {
    const { innerProduct, pause } = this.context;
    const products = new Float64Array(2 * this.#count);
    for (let first = 0; first < this.#count; first += BLOCK_SIZE) {
      products.set(await blockProducts(this.#block(first), w, innerProduct), 2 * first);
      await pause();
    }
    return products;
  }

  #block(first: number): Vector[] {
    return this.#vectors.slice(first, Math.min(first + BLOCK_SIZE, this.#count));
  }

  async #project(w: Float64Array, coefficients: Float64Array): Promise<number> {
    for (let first = 0; first < this.#count; first += BLOCK_SIZE) {
      const block = this.#block(first);
      const parts = await blockProducts(block, w, this.context.innerProduct);
      this.#discountOverlaps(parts, first);
      const negated = Float64Array.from(parts, (part) => -part);
      addBlock(w, negated, block);
      for (const [i, part] of parts.entries()) coefficients[2 * first + i] += part;
      await this.context.pause();
    }
    return norm(w, this.context.innerProduct);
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
