import type { Batch } from './batch.js';
import type { NearZone } from './near-zone.js';
import type { Integrals } from './options.js';

/** The operator a S + b D. Each array holds one re, im pair per patch. */
export interface LayerFactors {
  readonly singleLayer: Float64Array;
  readonly doubleLayer: Float64Array;
}

/** `output` gains the correction of operator number `layers`, applied to `density`. */
export interface Product {
  readonly layers: number;
  readonly density: Float64Array;
  readonly output: Float64Array;
}

/** The entries of a correction in the columns of one patch. */
export interface PatchWeights {
  /** The targets that are near it, in no particular order. One whose weights vanish is left out. */
  readonly rows: Uint32Array;
  /** For each of those, a re, im pair for each node of the patch. */
  readonly weights: Float64Array;
}

/** Weights that a backend keeps. Calls must not overlap. */
export interface WeightStore {
  /** Computes and keeps the weights of a batch, and gives the bytes then held. */
  add(batch: Batch, signal?: AbortSignal): Promise<number>;
  apply(products: readonly Product[], signal?: AbortSignal): Promise<void>;
  /** Gives the number of a patch's pairs. If they fit, it writes them, with the first operator's weights. */
  read(patch: number, into: PatchWeights): number;
  /** Frees the weights. More can be added afterwards. */
  clear(): void;
}

/** x, y, z for every row, and the rows whose points count. A backend may reorder `rows`. */
export interface RowPoints {
  readonly points: Float64Array;
  readonly rows: Uint32Array;
}

/**
 * Adds the points that are in a zone to the `count` near pairs in `found`, and gives the new count.
 * No row is listed twice.
 */
export type Finder = (zone: NearZone, found: Uint32Array, count: number) => number;

export interface Backend {
  readonly name: 'native' | 'ts';
  readonly simd?: 'baseline' | 'avx2' | 'avx512';
  readonly threads: number;
  createFinder(targets: RowPoints, folded: RowPoints): Finder;
  /** An empty store for one or two operators, which share their geometry and kernel values. */
  createStore(integrals: Integrals, layers: readonly LayerFactors[]): WeightStore;
}
