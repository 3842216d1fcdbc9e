import type { Cell } from './cells.js';
import type { NearZone } from './near-zone.js';
import type { Integrals } from './options.js';

/** Bits that say which of a row's two points are near a patch. */
export const TARGET_IS_NEAR = 1;
export const FOLDED_IS_NEAR = 2;

/** A patch with some of the rows that are near it: the unit of work. */
export interface Block {
  readonly patch: number;
  readonly transposed: boolean;
  readonly cells: readonly Cell[];
  readonly rows: Uint32Array;
  /** For each row, the `…_IS_NEAR` bits. */
  readonly nearPoints: Uint8Array;
}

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
  /** The targets that are near it, in no particular order. */
  readonly rows: Uint32Array;
  /** For each of those, a re, im pair for each node of the patch. */
  readonly weights: Float64Array;
}

/** Weights that a backend keeps. Calls must not overlap. */
export interface WeightStore {
  /** Computes and keeps the weights of these blocks, and gives the bytes then held. */
  add(blocks: readonly Block[], signal?: AbortSignal): Promise<number>;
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
 * Sets the bits in `nearPoints` of the points that are in a zone. Rows that had no bit before are
 * added to the `count` in `found`, and the new count is returned.
 */
export type Finder = (
  zone: NearZone,
  nearPoints: Uint8Array,
  found: Uint32Array,
  count: number,
) => number;

export interface Backend {
  readonly name: 'native' | 'ts';
  readonly simd?: 'baseline' | 'avx2' | 'avx512';
  readonly threads: number;
  createFinder(targets: RowPoints, folded: RowPoints): Finder;
  /** An empty store for one or two operators, which share their geometry and kernel values. */
  createStore(integrals: Integrals, layers: readonly LayerFactors[]): WeightStore;
}
