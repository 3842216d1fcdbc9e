import { complex, ONE } from './complex.js';
import type { Solid } from './problem.js';
import type { Terms } from './terms.js';

/**
 * γ of the combined field, in 1/m: max(6/A, 0.6k), where A is the diameter of the sphere of equal
 * area. The paper's k/π suits the sphere, but doubles the iterations in a duct; 0.6k is within a few
 * steps of the best on spheres, boxes, plates, rods, tori and ducts.
 */
function defaultCoupling(solid: Solid, wavenumber: number): number {
  const diameter = Math.sqrt(solid.area / Math.PI);
  return Math.max(6 / diameter, 0.6 * wavenumber);
}

/** The scattered field is (D - iγS)φ, and the total field vanishes on the fluid's side. */
export function combinedFieldTerms(solid: Solid, wavenumber: number, coupling?: number): Terms {
  const gamma = coupling ?? defaultCoupling(solid, wavenumber);
  return { single: complex(0, -gamma), double: ONE, side: 1, scale: 1 };
}
