import { combinedFieldTerms } from './combined-field.js';
import type { Complex } from './complex.js';
import { dualSurfaceTerms } from './dual-surface.js';
import type { Element } from './mesh.js';

/**
 * What a formulation makes of the unknown x on one element. It radiates S[single x] + D[double x],
 * and the equation at each node is μ/2 + side V = 0, for the double-layer density μ and the principal
 * value V of the total field.
 */
export interface Terms {
  readonly single: Complex;
  readonly double: Complex;
  /** 1 if the field vanishes on the fluid's side, -1 if it vanishes inside. */
  readonly side: 1 | -1;
  /** A diagonal preconditioner. */
  readonly scale: number;
}

export function termsOf(element: Element, wavenumber: number): Terms {
  const { solid } = element.root;
  return solid.formulation.kind === 'combined-field'
    ? combinedFieldTerms(solid, wavenumber, solid.formulation.coupling)
    : dualSurfaceTerms(element, wavenumber);
}
