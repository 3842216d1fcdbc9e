import type { Cell } from './cells.js';
import type { Integrals } from './options.js';

/** A patch with some of the rows that are near it: the unit of work. */
export interface Block {
  readonly patch: number;
  readonly transposed: boolean;
  readonly cells: readonly Cell[];
  readonly rows: Uint32Array;
  /** For each row, the `…_IS_NEAR` bits of near-pairs.ts. */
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

/** Weights that a backend keeps. Calls must not overlap. */
export interface WeightStore {
  /** Computes and keeps the weights of these blocks, and gives the bytes then held. */
  add(blocks: readonly Block[], signal?: AbortSignal): Promise<number>;
  apply(products: readonly Product[], signal?: AbortSignal): Promise<void>;
  /** Frees the weights. More can be added afterwards. */
  clear(): void;
}

export interface Backend {
  readonly name: 'native' | 'ts';
  readonly simd?: 'baseline' | 'avx2' | 'avx512';
  readonly threads: number;
  /** An empty store for one or two operators, which share their geometry and kernel values. */
  createStore(integrals: Integrals, layers: readonly LayerFactors[]): WeightStore;
}
