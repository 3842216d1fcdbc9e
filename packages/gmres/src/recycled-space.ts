import {
  checkCallback,
  checkInteger,
  checkKeys,
  createPause,
  invalidArgument,
} from '@scatterwave/support';
import type { VectorContext } from './basis.js';
import { formImages, outliersOf } from './carry.js';
import { keep } from './keep.js';
import { NOTHING_KEPT, type SearchSpace } from './search-space.js';
import type { RecycledSpace } from './types.js';
import { euclideanInnerProduct } from './vectors.js';

/**
 * An empty space for the option `recycle`. It keeps up to `maxVectors` directions (default 200),
 * each with its image: two vectors in the precision of the basis.
 */
export function recycledSpace(options: { maxVectors?: number } = {}): RecycledSpace {
  checkKeys('options', { ...options }, ['maxVectors'], {
    wording: (key) => `${key} is not an option`,
  });
  const { maxVectors = 200 } = options;
  checkInteger('maxVectors', maxVectors, 1);
  return new Recycler(maxVectors, []);
}

/** Holds a space between solves. */
export class Recycler implements RecycledSpace {
  #kept = NOTHING_KEPT;
  #innerProduct: VectorContext['innerProduct'] = euclideanInnerProduct;
  /** Directions from another operator, which have no images yet. */
  #carried: readonly Float64Array[];

  constructor(
    readonly maxVectors: number,
    carried: readonly Float64Array[],
  ) {
    this.#carried = carried;
  }

  get vectors(): number {
    return this.#kept.directions.length + this.#carried.length;
  }

  /** The size of its operator, unless it is empty. */
  get unknowns(): number | undefined {
    const first = this.#kept.directions.at(0) ?? this.#carried.at(0);
    return first && first.length / 2;
  }

  async carry(options: Parameters<RecycledSpace['carry']>[0] = {}): Promise<RecycledSpace> {
    if (typeof options === 'function') throw invalidArgument('Give the map as carry({ map }).');
    checkKeys('options', { ...options }, ['map', 'signal'], {
      wording: (key) => `${key} is not an option`,
    });
    const { map = (vector) => vector, signal } = options;
    checkCallback('map', map);
    const pause = createPause(signal);
    await pause();
    const context = { basisPrecision: 'double', innerProduct: this.#innerProduct, pause } as const;
    const waiting = this.#carried.map((vector) => vector.slice());
    const mapped: Float64Array[] = [];
    for (const vector of [...waiting, ...(await outliersOf(this.#kept, context))]) {
      const result = await map(vector);
      const isValid =
        result instanceof Float64Array &&
        result.length % 2 === 0 &&
        result.length === (mapped.at(0) ?? result).length &&
        result.every(Number.isFinite);
      if (!isValid)
        throw invalidArgument(
          'map must return Float64Arrays of finite re, im pairs, of one length.',
        );
      mapped.push(result.slice());
    }
    return new Recycler(this.maxVectors, mapped);
  }

  clear(): void {
    [this.#kept, this.#carried] = [NOTHING_KEPT, []];
  }

  /** Hands the space to a solve and forgets it, so that what the solve discards is freed. */
  async take(multiply: (vectors: Float64Array[]) => Promise<void>, context: VectorContext) {
    const [kept, carried] = [this.#kept, this.#carried];
    this.clear();
    const isFresh = carried.length > 0;
    return { kept: isFresh ? await formImages(carried, multiply, context) : kept, isFresh };
  }

  async store(space: SearchSpace): Promise<void> {
    this.#kept = await keep(space, this.maxVectors);
    this.#innerProduct = space.context.innerProduct;
  }
}
