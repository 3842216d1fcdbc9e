import { checkKeys, checkPositive } from '@scatterwave/support';
import type { Interface } from '../problem/interface.js';
import { complex, ONE } from '../support/complex.js';
import { fail } from '../support/errors.js';
import type { FormulationKind, Representation } from './body-formulation.js';

/** The two terms of the default γ. */
const COUPLING = { perDiameter: 6, perWavenumber: 0.6 };
/** See `creaseConstant`. */
const COMBINED_CREASE_ERROR = 0.04;

export interface CombinedField {
  readonly kind: 'combined-field';
  readonly coupling?: number;
}

/**
 * For soft bodies: the scattered field is (D - iγS)φ. `coupling` is γ in 1/m; by default it is
 * max(6/A, 0.6k) for a body of diameter A.
 */
export function combinedField(options: { readonly coupling?: number } = {}): CombinedField {
  checkKeys('options', options, ['coupling']);
  if (options.coupling === undefined) return { kind: 'combined-field' };
  return { kind: 'combined-field', coupling: checkPositive('coupling', options.coupling) };
}

/**
 * γ of the combined field, in 1/m: max(6/A, 0.6k), where A is the diameter of the sphere of equal
 * area. The paper's k/π suits the sphere, but doubles the iterations in a duct; 0.6k is within a few
 * steps of the best on spheres, boxes, plates, rods, tori and ducts.
 */
function defaultCoupling(iface: Interface, wavenumber: number): number {
  const diameter = Math.sqrt((iface.area * 2 ** iface.joins.length) / Math.PI);
  return Math.max(COUPLING.perDiameter / diameter, COUPLING.perWavenumber * wavenumber);
}

const REPRESENTATION: Representation = { kind: 'combined-field' };

/** The scattered field is (D - iγS)φ, and the total field vanishes on the fluid's side. */
export const COMBINED_FIELD: FormulationKind<CombinedField> = {
  check: ({ coupling }) => combinedField({ coupling }),
  restore: () => REPRESENTATION,
  bind(choice, iface) {
    if (!iface.conditions.every(({ soft }) => soft)) {
      const message = `combinedField() is for soft bodies, and ${iface.name} is not. Leave formulation out.`;
      throw fail('INVALID_ARGUMENT', message);
    }
    return {
      choice,
      creaseConstant: COMBINED_CREASE_ERROR,
      needsSourceFreeBody: false,
      difficulties: [],
      terms(_, { wavenumber }) {
        const gamma = choice.coupling ?? defaultCoupling(iface, wavenumber);
        return { single: complex(0, -gamma), double: ONE, side: 1, scale: 1 };
      },
      innerPoints: () => undefined,
      represent: () => REPRESENTATION,
    };
  },
};
