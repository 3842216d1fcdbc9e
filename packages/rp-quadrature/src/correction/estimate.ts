import { checkMemoryLimit, usableBytes } from '@scatterwave/support';
import { fail } from '../errors.js';
import { NearSearch } from '../near-pairs.js';
import {
  CORRECTION_KEYS,
  type CorrectionOptions,
  checkIntegrals,
  type Integrals,
  isNonZeroOn,
  perPatch,
} from '../options.js';
import { backendAtHand } from './select-backend.js';

const SAMPLED_PATCHES = 400;
/** Sorting the targets is most of an estimate's cost, so beyond this many, down to one in ten is used. */
const SAMPLED_TARGETS = 5000;
const MOST_THINNING = 10;
/** Steps of the golden ratio cannot fall in with a regular pattern of patches or nodes. */
const GOLDEN = 0.618033988749895;

/** One of the `count` things from each of `samples` equal runs. */
function drawn(sample: number, samples: number, count: number): number {
  return Math.floor(((sample + ((sample * GOLDEN) % 1)) * count) / samples);
}

/** The same integrals at fewer targets, and how many each stands for. */
function thinned(integrals: Integrals): { integrals: Integrals; factor: number } {
  const count = integrals.targets.length / 3;
  const samples = Math.max(SAMPLED_TARGETS, Math.ceil(count / MOST_THINNING));
  if (count <= samples) return { integrals, factor: 1 };
  const thin = (values: Float64Array) => {
    const width = values.length / count;
    const kept = new Float64Array(width * samples);
    for (let sample = 0; sample < samples; sample++) {
      const first = width * drawn(sample, samples, count);
      for (let i = 0; i < width; i++) kept[width * sample + i] = values[first + i];
    }
    return kept;
  };
  return {
    integrals: {
      ...integrals,
      targets: thin(integrals.targets),
      targetsAreNodes: false,
      foldedPoints: thin(integrals.foldedPoints),
      foldedFactors: thin(integrals.foldedFactors),
    },
    factor: count / samples,
  };
}

/** A row index, and the step of its fixed-point weights. */
const PAIR_BYTES = 8;
const PATCH_BYTES = 200;

/**
 * Mean bytes of a complex weight at tolerances 1, 0.1, 0.01 and so on, as measured on spheres and
 * boxes at the orders that suit each. A weight takes 4, 8 or 16, depending on its size.
 */
const WEIGHT_BYTES = [4, 4, 4, 4, 4.1, 5, 5.3, 5.8, 7.5, 10, 11, 12, 13.5, 13.5];

function weightBytes({ tolerance }: Integrals): number {
  const digits = -Math.log10(tolerance);
  const whole = Math.floor(digits);
  return WEIGHT_BYTES[whole] + (digits - whole) * (WEIGHT_BYTES[whole + 1] - WEIGHT_BYTES[whole]);
}

/** Each target of the search counts `factor` times. */
function sampledSize(search: NearSearch, mostSamples: number, factor = 1) {
  const { integrals } = search;
  const { offsets, patches } = integrals.grid;
  const samples = Math.min(patches.length, mostSamples);
  let pairs = 0;
  let weights = 0;
  for (let sample = 0; sample < samples; sample++) {
    const patch = drawn(sample, samples, patches.length);
    const near = (factor * search.find(patch) * patches.length) / samples;
    pairs += near;
    weights += near * (offsets[patch + 1] - offsets[patch]);
  }
  const bytes =
    PAIR_BYTES * pairs + PATCH_BYTES * patches.length + weights * weightBytes(integrals);
  return { pairs: Math.round(pairs), bytes: Math.round(bytes) };
}

/**
 * The `pairs` and `bytes` that `createCorrection` would report, from a sample of the patches and
 * targets, without computing a weight. It takes the same options, and with no layers allows for both.
 */
export function estimateCorrection(options: CorrectionOptions): { pairs: number; bytes: number } {
  const { integrals, factor } = thinned(checkIntegrals(options, CORRECTION_KEYS));
  const { singleLayer = options.doubleLayer === undefined ? 1 : 0 } = options;
  const single = perPatch('singleLayer', singleLayer, integrals.grid.patches.length);
  const search = new NearSearch(integrals, backendAtHand(options), isNonZeroOn(single));
  return sampledSize(search, SAMPLED_PATCHES, factor);
}

let knownMachineBytes: Promise<number> | undefined;

/** Asked once, since that reads files. */
function machineBytes(): Promise<number> {
  knownMachineBytes ??= import('node:os').then(
    (os) => usableBytes(os.totalmem()),
    () => Infinity,
  );
  return knownMachineBytes;
}

export async function checkFits(search: NearSearch, memoryLimit?: number): Promise<void> {
  if (memoryLimit !== undefined) checkMemoryLimit(memoryLimit);
  const limit = memoryLimit ?? (await machineBytes());
  if (sampledSize(search, SAMPLED_PATCHES / 16).bytes < limit / 4) return;
  const { bytes } = sampledSize(search, SAMPLED_PATCHES);
  if (bytes <= limit) return;
  const [needed, allowed] = [bytes, limit].map((size) => Number((size / 1e6).toPrecision(3)));
  throw fail(
    'TOO_LARGE',
    `The correction needs about ${needed} MB, and the limit is ${allowed} MB. Loosen the tolerance, use fewer nodes, or use larger patches of a higher order if the order is below 4.`,
  );
}
