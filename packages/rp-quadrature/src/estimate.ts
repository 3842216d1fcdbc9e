import { NearSearch } from './near-pairs.js';
import { checkProblem, type Problem, type QuadratureOptions } from './options.js';

const SAMPLED_PATCHES = 400;

/** A row index, and the step of its fixed-point weights. */
const PAIR_BYTES = 8;
const PATCH_BYTES = 300;

/**
 * Mean bytes of a complex weight at tolerances 1, 0.1, 0.01 and so on, as measured on spheres and
 * boxes at the orders that suit each. A weight takes 4, 8 or 16, depending on its size.
 */
const WEIGHT_BYTES = [4, 4, 4, 4, 4.1, 5, 5.3, 5.8, 7.5, 10, 11, 12, 13.5, 13.5];

function weightBytes({ tolerance }: Problem): number {
  const digits = -Math.log10(tolerance);
  const whole = Math.floor(digits);
  return WEIGHT_BYTES[whole] + (digits - whole) * (WEIGHT_BYTES[whole + 1] - WEIGHT_BYTES[whole]);
}

/**
 * The `pairs` and `bytes` that `createCorrection` would report, from a sample of the patches and
 * without computing a weight.
 */
export function estimateCorrection(options: QuadratureOptions): { pairs: number; bytes: number } {
  const problem = checkProblem(options);
  const { offsets, patches } = problem.grid;
  const search = new NearSearch(problem);
  const samples = Math.min(patches.length, SAMPLED_PATCHES);
  let pairs = 0;
  let weights = 0;
  for (let sample = 0; sample < samples; sample++) {
    const first = Math.floor((sample * patches.length) / samples);
    const count = Math.floor(((sample + 1) * patches.length) / samples) - first;
    // Steps of the golden ratio cannot fall in with a regular pattern of patches.
    const patch = first + Math.floor(((sample * 0.618033988749895) % 1) * count);
    const near = count * search.find(patch).length;
    pairs += near;
    weights += near * (offsets[patch + 1] - offsets[patch]);
  }
  const bytes = PAIR_BYTES * pairs + PATCH_BYTES * patches.length + weights * weightBytes(problem);
  return { pairs, bytes: Math.round(bytes) };
}
