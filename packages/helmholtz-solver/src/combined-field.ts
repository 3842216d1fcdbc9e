import { complex, ONE } from './complex.js';
import type { Solid } from './problem.js';
import type { Terms } from './terms.js';

/**
 * γ of the combined field, in 1/m. The paper's max(3, A/λ) is for a diameter A of 2, so it is scaled
 * by 2/A. A is that of the sphere of equal area.
 */
function defaultCoupling(solid: Solid, wavenumber: number): number {
  const diameter = Math.sqrt(solid.area / Math.PI);
  return Math.max(6 / diameter, wavenumber / Math.PI);
}

/** The scattered field is (D - iγS)φ, and the total field vanishes on the fluid's side. */
export function combinedFieldTerms(solid: Solid, wavenumber: number, coupling?: number): Terms {
  const gamma = coupling ?? defaultCoupling(solid, wavenumber);
  return { single: complex(0, -gamma), double: ONE, side: 1, scale: 1 };
}
