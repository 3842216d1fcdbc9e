import { checkKeys, checkPositive, checkRange } from './checks.js';
import { invalid } from './errors.js';

/**
 * The integral equation that is solved on a body. Make one with `combinedField` or `dualSurface`.
 * Both are uniquely solvable at every frequency.
 */
export type Formulation =
  | { readonly kind: 'combined-field'; readonly coupling?: number }
  | { readonly kind: 'dual-surface'; readonly depth: number };

/**
 * For soft bodies: the scattered field is (D - iγS)φ. `coupling` is γ in 1/m; by default it is
 * max(6/A, 0.6k) for a body of diameter A.
 */
export function combinedField(options: { readonly coupling?: number } = {}): Formulation {
  checkKeys('options', options, ['coupling']);
  if (options.coupling === undefined) return { kind: 'combined-field' };
  return { kind: 'combined-field', coupling: checkPositive('coupling', options.coupling) };
}

/**
 * For any boundary: Green's identity on the surface, added to the same identity at `depth`
 * wavelengths inside the body (default 1/8; less where the body is thin).
 */
export function dualSurface(options: { readonly depth?: number } = {}): Formulation {
  checkKeys('options', options, ['depth']);
  return { kind: 'dual-surface', depth: checkRange('depth', options.depth ?? 1 / 8, 0.02, 0.25) };
}

export function checkFormulation(value: unknown): Formulation {
  const formulation = value as Formulation | null;
  if (formulation?.kind === 'combined-field') {
    return combinedField({ coupling: formulation.coupling });
  }
  if (formulation?.kind === 'dual-surface') return dualSurface({ depth: formulation.depth });
  throw invalid('formulation', value, 'combinedField() or dualSurface()');
}
