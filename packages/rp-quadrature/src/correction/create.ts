import { checkInteger, describeType, invalidArgument } from '@scatterwave/support';
import type { PatchWeights } from '../backend.js';
import { checkArray } from '../checks.js';
import { fail } from '../errors.js';
import { NearSearch } from '../near-pairs.js';
import {
  CORRECTION_KEYS,
  type CorrectionOptions,
  checkIntegrals,
  isNonZeroOn,
  perPatch,
} from '../options.js';
import { forEachBatch } from './batches.js';
import { checkFits } from './estimate.js';
import { selectBackend } from './select-backend.js';

/**
 * Accurate weights less plain weights, for the pairs of a target and a patch near it. Added to the
 * plain sum over all nodes, which leaves out a node that coincides with the target, it gives the
 * layer potential. On the surface the double layer is the principal value.
 */
export interface Correction {
  readonly info: {
    readonly backend: 'native' | 'ts';
    /** The instruction set of the native backend. */
    readonly simd?: 'baseline' | 'avx2' | 'avx512';
    /** The number of pairs of a target and a near patch. */
    readonly pairs: number;
    /** The memory that the weights and their indices take. */
    readonly bytes: number;
  };
  /**
   * From one re, im pair per node (values of the density, not multiplied by weights) to one per
   * target. With `addTo`, adds to that array and returns it. Leave both alone until the call ends.
   */
  apply(
    density: Float64Array,
    options?: { readonly addTo?: Float64Array; readonly signal?: AbortSignal },
  ): Promise<Float64Array>;
  /** As `apply`, reading each weight from memory once for all the densities. */
  applyMany(
    densities: readonly Float64Array[],
    options?: { readonly addTo?: readonly Float64Array[]; readonly signal?: AbortSignal },
  ): Promise<Float64Array[]>;
  /** The stored entries in the columns of one patch. The next call writes over the arrays. */
  weightsOf(patch: number): PatchWeights;
  /** Frees the weights, once the calls already made have ended. Later calls reject. */
  dispose(): void;
}

const overlap = (a: Float64Array, b: Float64Array) =>
  a.buffer === b.buffer &&
  a.byteOffset < b.byteOffset + b.byteLength &&
  b.byteOffset < a.byteOffset + a.byteLength;

function outputsFor(
  densities: readonly Float64Array[],
  addTo: readonly Float64Array[] | undefined,
  length: number,
): Float64Array[] {
  if (addTo === undefined) return densities.map(() => new Float64Array(length));
  if (!Array.isArray(addTo) || addTo.length !== densities.length) {
    throw invalidArgument(
      `addTo is ${describeType(addTo)}. Give ${densities.length} arrays in a list.`,
    );
  }
  for (const output of addTo) {
    checkArray('addTo', output, 're, im for each target', length);
    if (densities.some((density) => overlap(density, output))) {
      throw invalidArgument('addTo shares memory with a density. Give a copy.');
    }
  }
  return [...addTo];
}

/** Computes and stores the near-field correction of a layer operator, for repeated use. */
export async function createCorrection(options: CorrectionOptions): Promise<Correction> {
  const integrals = checkIntegrals(options, CORRECTION_KEYS);
  const { size, patches, offsets } = integrals.grid;
  const outputLength = (2 * integrals.targets.length) / 3;
  const { singleLayer = 0, doubleLayer = 0 } = options;
  if (options.singleLayer === undefined && options.doubleLayer === undefined) {
    throw invalidArgument('Neither singleLayer nor doubleLayer is given. Give one or both.');
  }
  const layers = {
    singleLayer: perPatch('singleLayer', singleLayer, patches.length),
    doubleLayer: perPatch('doubleLayer', doubleLayer, patches.length),
  };
  const backend = await selectBackend(options);
  const search = new NearSearch(integrals, backend, isNonZeroOn(layers.singleLayer));
  await checkFits(search, options.memoryLimit);
  const store = backend.createStore(integrals, [layers]);
  const info = { backend: backend.name, simd: backend.simd, pairs: 0, bytes: 0 };
  try {
    await forEachBatch(search, backend, options, async (batch) => {
      info.bytes = await store.add(batch, options.signal);
      info.pairs += batch.pairs.length;
    });
  } catch (error) {
    store.clear();
    throw error;
  }

  let disposed = false;
  let lastCall: Promise<unknown> = Promise.resolve();
  let spare: PatchWeights = { rows: new Uint32Array(), weights: new Float64Array() };
  const checkOpen = () => {
    if (disposed) throw fail('DISPOSED', 'This correction was disposed. Create a new one.');
  };
  const applyMany: Correction['applyMany'] = async (densities, { addTo, signal } = {}) => {
    checkOpen();
    if (!Array.isArray(densities)) {
      throw invalidArgument(
        `densities is ${describeType(densities)}. Give a list of Float64Arrays.`,
      );
    }
    for (const density of densities) checkArray('density', density, 're, im per node', 2 * size);
    const outputs = outputsFor(densities, addTo, outputLength);
    const products = densities.map((density, i) => ({ layers: 0, density, output: outputs[i] }));
    const call = lastCall.then(() => {
      signal?.throwIfAborted();
      return store.apply(products, signal);
    });
    lastCall = call.catch(() => {});
    await call;
    return outputs;
  };
  return {
    info,
    applyMany,
    async apply(density, { addTo, signal } = {}) {
      const [output] = await applyMany([density], { addTo: addTo && [addTo], signal });
      return output;
    },
    weightsOf(patch) {
      checkOpen();
      checkInteger('patch', patch, 0, patches.length - 1);
      const pairs = store.read(patch, spare);
      const length = 2 * pairs * (offsets[patch + 1] - offsets[patch]);
      if (pairs > spare.rows.length || length > spare.weights.length) {
        spare = {
          rows: new Uint32Array(Math.max(2 * pairs, spare.rows.length)),
          weights: new Float64Array(Math.max(2 * length, spare.weights.length)),
        };
        store.read(patch, spare);
      }
      return { rows: spare.rows.subarray(0, pairs), weights: spare.weights.subarray(0, length) };
    },
    dispose() {
      disposed = true;
      lastCall = lastCall.then(() => store.clear());
    },
  };
}
