import { NearSearch } from './near-pairs.js';
import { checkProblem, type Problem, type QuadratureOptions } from './options.js';

const SAMPLED_PATCHES = 400;

/** Bytes of one complex weight, for all but the few pairs whose weights are very large. */
function weightBytes({ tolerance }: Problem): number {
  return tolerance >= 1e-7 ? 8 : 16;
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
  return { pairs, bytes: 4 * pairs + weights * weightBytes(problem) };
}
