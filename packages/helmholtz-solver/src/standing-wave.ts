import type { Vec3 } from '@scatterwave/geometry-patches';
import type { Complex } from './complex.js';

/**
 * The field amplitude j₀(k|x - center|), which scatters nothing. On a hard body much smaller than the
 * wavelength the total field is nearly uniform, and only the small rest radiates. Solving for the
 * rest, with this wave taken off, keeps the scattered field's relative accuracy as k tends to 0.
 */
export interface StandingWave {
  readonly center: Vec3;
  readonly amplitude: Complex;
}

/** Bodies below this k · diameter have the wave taken off. */
export const SMALL_BODY = 2;

/** j₀(kr) and its normal derivative at point `index`, by their series, which hold for kr below 2. */
export function standingWaveAt(
  center: Vec3,
  wavenumber: number,
  { points, normals }: { readonly points: Float64Array; readonly normals: Float64Array },
  index: number,
): { value: number; flux: number } {
  let [squared, outward] = [0, 0];
  for (let axis = 0; axis < 3; axis++) {
    const offset = wavenumber * (points[3 * index + axis] - center[axis]);
    squared += offset * offset;
    outward += offset * normals[3 * index + axis];
  }
  let [term, value, slope] = [1, 0, 0];
  for (let n = 0; n < 12; n++) {
    value += term;
    slope += term / (2 * n + 3);
    term *= -squared / ((2 * n + 2) * (2 * n + 3));
  }
  return { value, flux: -wavenumber * outward * slope };
}
