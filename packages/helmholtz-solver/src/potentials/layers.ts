import type { Grid } from '@scatterwave/rp-quadrature';
import type { Settings, Tolerances } from '../problem/settings.js';
import { type Complex, isZero, weighted } from '../support/complex.js';
import type { BackendOptions } from '../support/task.js';

/** The field S[single] + D[double], by its complex densities at the nodes. An absent one is zero. */
export interface Layers {
  readonly single?: Float64Array;
  readonly double?: Float64Array;
}

/** How potentials are computed. */
export interface Numerics extends Pick<Settings, 'method' | 'rule'> {
  readonly tolerances: Tolerances;
  readonly engine: BackendOptions;
}

export const toSources = (grid: Grid, { single, double }: Layers) => ({
  charges: single && weighted(single, grid.weights),
  dipoles: double && weighted(double, grid.weights),
});

/** What an unknown x radiates from one element: S[single x] + D[double x]. */
export interface Radiation {
  readonly single: Complex;
  readonly double: Complex;
}

/** Each element's values times its own factor. Nothing if every factor is zero. */
export function perElement(grid: Grid, factors: readonly Complex[], x: Float64Array) {
  if (factors.every(isZero)) return undefined;
  const result = new Float64Array(x.length);
  factors.forEach(({ re, im }, element) => {
    for (let i = 2 * grid.offsets[element]; i < 2 * grid.offsets[element + 1]; i += 2) {
      result[i] = re * x[i] - im * x[i + 1];
      result[i + 1] = re * x[i + 1] + im * x[i];
    }
  });
  return result;
}
