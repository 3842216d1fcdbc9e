// How many bits the stored weights of a pair need. Most are small and fit 16-bit integers. A target
// very close to a node has a huge plain weight, which must cancel, and may need doubles.
import type { LayerFactors } from './backend.js';
import type { Integrals } from './options.js';

export const LARGEST_FIXED = 32767;

/** The error that rounding may add to a pair, relative to `operatorScale`. */
export const roundingLimit = ({ tolerance }: Integrals): number => 0.25 * tolerance;

/** Most factors are real or zero, and `Math.hypot` is slow. */
const modulus = (pairs: Float64Array, i: number) =>
  pairs[2 * i + 1] === 0 ? Math.abs(pairs[2 * i]) : Math.hypot(pairs[2 * i], pairs[2 * i + 1]);

/** The size of a patch's own share of the potential, for a density of 1. */
export function operatorScale(
  { grid, wavenumber }: Integrals,
  layers: LayerFactors,
  patch: number,
) {
  let area = 0;
  for (let node = grid.offsets[patch]; node < grid.offsets[patch + 1]; node++) {
    area += grid.weights[node];
  }
  const length = Math.min(Math.sqrt(area) / 2, 1 / wavenumber);
  return modulus(layers.singleLayer, patch) * length + modulus(layers.doubleLayer, patch) || 1;
}

/** A million weights of this share of the rounding limit would be needed to reach it. */
const NEGLIGIBLE = 1e-6;

/** Whether a pair need not be stored, as when the target is in the plane of a hard facet. */
export const isNegligible = (weights: Float64Array, allowed: number): boolean =>
  weights.every((weight) => Math.abs(weight) <= NEGLIGIBLE * allowed);

export type WeightFormat =
  Int16ArrayConstructor | Float32ArrayConstructor | Float64ArrayConstructor;

/** The narrowest format for one pair's weights, which are in units of `operatorScale`. */
export function formatFor(weights: Float64Array, operators: number, allowed: number): WeightFormat {
  const length = weights.length / operators;
  let format: WeightFormat = Int16Array;
  for (let first = 0; first < weights.length; first += length) {
    let peak = 0;
    let squares = 0;
    for (let at = first; at < first + length; at++) {
      peak = Math.max(peak, Math.abs(weights[at]));
      squares += weights[at] ** 2;
    }
    // The errors of the weights are independent, and each is even over one step.
    if ((peak / LARGEST_FIXED) ** 2 * length > 12 * allowed ** 2) format = Float32Array;
    // Native products are summed in single precision too, which triples the error.
    if (2 ** -45 * squares > allowed ** 2) return Float64Array;
  }
  return format;
}
