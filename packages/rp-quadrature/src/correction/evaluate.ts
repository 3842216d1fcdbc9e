import { checkKeys, describeType, invalidArgument } from '@scatterwave/support';
import type { LayerFactors, Product } from '../backend.js';
import type { Batch } from '../batch.js';
import { checkArray } from '../checks.js';
import { NearSearch } from '../near-pairs.js';
import {
  checkIntegrals,
  isNonZeroOn,
  type QuadratureOptions,
  type RunOptions,
} from '../options.js';
import { forEachBatch } from './batches.js';
import { selectBackend } from './select-backend.js';

/** The densities of a potential S[singleLayer] + D[doubleLayer]: one re, im pair per node each. */
export interface LayerDensities {
  readonly singleLayer?: Float64Array;
  readonly doubleLayer?: Float64Array;
}

/** Potentials with known densities, and where they are evaluated. */
export interface EvaluationOptions extends QuadratureOptions, RunOptions {
  readonly densities: readonly LayerDensities[];
}

const KINDS = ['singleLayer', 'doubleLayer'] as const;

function isZero(values: Float64Array, first: number, end: number): boolean {
  for (let at = first; at < end; at++) if (values[at] !== 0) return false;
  return true;
}

/**
 * The near-field correction of each potential, as one re, im pair per target. Weights are dropped
 * as soon as they are used, so memory does not grow with the number of near pairs.
 */
export async function evaluateCorrection(options: EvaluationOptions): Promise<Float64Array[]> {
  const integrals = checkIntegrals(options, ['densities']);
  const { size, patches, offsets } = integrals.grid;
  const { densities, signal } = options;
  if (!Array.isArray(densities)) {
    throw invalidArgument(
      `densities is ${describeType(densities)}. Give a list of { singleLayer, doubleLayer }.`,
    );
  }
  const outputs = Array.from(densities, (entry, i) => {
    checkKeys(`densities[${i}]`, entry, KINDS);
    if (KINDS.every((kind) => entry[kind] === undefined)) {
      throw invalidArgument(`densities[${i}] has no singleLayer or doubleLayer. Give one or both.`);
    }
    return new Float64Array((2 * integrals.targets.length) / 3);
  });
  const layers: LayerFactors[] = [];
  const products: Product[] = [];
  for (const kind of KINDS) {
    const before = products.length;
    densities.forEach(({ [kind]: density }, i) => {
      if (density === undefined) return;
      checkArray(`densities[${i}].${kind}`, density, 're, im per node', 2 * size);
      products.push({ layers: layers.length, density, output: outputs[i] });
    });
    if (products.length === before) continue;
    const [own, none] = [0, 0].map(() => new Float64Array(2 * patches.length));
    const mine = products.slice(before);
    for (let patch = 0; patch < patches.length; patch++) {
      const first = 2 * offsets[patch];
      const end = 2 * offsets[patch + 1];
      for (const { density } of mine) if (!isZero(density, first, end)) own[2 * patch] = 1;
    }
    layers.push({ singleLayer: none, doubleLayer: none, [kind]: own });
  }

  const backend = await selectBackend(options);
  if (layers.length === 0) return outputs;
  const store = backend.createStore(integrals, layers);
  const hasSingleLayer = isNonZeroOn(layers[0].singleLayer);
  const hasDoubleLayer = isNonZeroOn(layers[layers.length - 1].doubleLayer);
  const isSilent = (patch: number) => !hasSingleLayer(patch) && !hasDoubleLayer(patch);
  const addBatch = async (batch: Batch) => {
    try {
      await store.add(batch, signal);
      await store.apply(products, signal);
    } finally {
      store.clear();
    }
  };
  const search = new NearSearch(integrals, backend, hasSingleLayer);
  await forEachBatch(search, backend, options, addBatch, isSilent);
  return outputs;
}
