import type { Backend, Finder, LayerFactors, Product, RowPoints, WeightStore } from './backend.js';
import { type Batch, BLOCK_WORDS } from './batch.js';
import type { Integrals } from './options.js';
import { operatorScale, roundingLimit } from './precision.js';
import { basisTable, gaussRules, gradedRules } from './rules.js';

type Simd = NonNullable<Backend['simd']>;

/** The functions of native/binding/rp.cc. Searches and stores are opaque. */
export interface QuadratureCalls {
  rpCreateSearch(call: object): object;
  rpFindNear(
    search: object,
    zone: Float64Array,
    spheroids: number,
    found: Uint32Array,
    count: number,
  ): number;
  rpCreateStore(): object;
  rpAddWeights(store: object, call: object): Promise<number>;
  rpApplyWeights(store: object, call: object): Promise<void>;
  rpReadWeights(store: object, call: object): number;
  rpClearStore(store: object): void;
}

/** `operatorScale` for each block and operator. */
function scalesOf(integrals: Integrals, layers: readonly LayerFactors[], { blocks }: Batch) {
  const scales = new Float64Array((blocks.length / BLOCK_WORDS) * layers.length);
  for (let at = 0, next = 0; at < blocks.length; at += BLOCK_WORDS) {
    for (let c = 0; c < layers.length; c++) {
      scales[next++] = operatorScale(integrals, layers[c], blocks[at]);
    }
  }
  return scales;
}

export function nativeBackend(kernels: QuadratureCalls, simd: Simd, threads: number): Backend {
  /** Runs a call of the addon, which stops soon after the first control word is set. */
  async function run<Result>(call: (execution: object) => Promise<Result>, signal?: AbortSignal) {
    signal?.throwIfAborted();
    const control = new Int32Array(new SharedArrayBuffer(8));
    const cancel = () => Atomics.store(control, 0, 1);
    signal?.addEventListener('abort', cancel);
    try {
      const result = await call({ simd, threads, control });
      signal?.throwIfAborted();
      return result;
    } finally {
      signal?.removeEventListener('abort', cancel);
    }
  }

  function createFinder(targets: RowPoints, folded: RowPoints): Finder {
    const search = kernels.rpCreateSearch({ targets, folded, rows: targets.rows.length, simd });
    return (zone, found, count) =>
      kernels.rpFindNear(search, zone.numbers, zone.spheroids, found, count);
  }

  function createStore(given: Integrals, layers: readonly LayerFactors[]): WeightStore {
    const store = kernels.rpCreateStore();
    const { grid, polar } = given;
    const integrals = {
      ...given,
      layers,
      roundingLimit: roundingLimit(given),
      gauss: gaussRules(),
      basis: basisTable(grid.nodes, grid.orders),
      graded: polar && gradedRules(polar.points, polar.grading),
    };
    const sizes = { nodes: grid.size, rows: given.targets.length / 3 };
    return {
      add(batch, signal) {
        const call = { integrals, ...batch, scales: scalesOf(given, layers, batch) };
        return run((execution) => kernels.rpAddWeights(store, { ...call, ...execution }), signal);
      },
      apply: (products: readonly Product[], signal) =>
        run(
          (execution) => kernels.rpApplyWeights(store, { products, ...sizes, ...execution }),
          signal,
        ),
      read: (patch, into) =>
        kernels.rpReadWeights(store, { firstNode: grid.offsets[patch], ...into }),
      clear: () => kernels.rpClearStore(store),
    };
  }

  return { name: 'native', simd, threads, createFinder, createStore };
}
