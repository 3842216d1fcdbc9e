import type { Grid } from '@scatterwave/rp-quadrature';
import { omegaRho } from '../potentials/kernel.js';
import { regionOf } from '../problem/facing.js';
import type { ScatteredField } from './outcome.js';

/** The pressure and the outward velocity at the nodes. Both are left 0 where the layers do not hold them. */
export function wallField({ grid, layers, bodies, bodyOfPatch, kernels }: ScatteredField) {
  const [pressure, flux, velocity] = [0, 1, 2].map(() => new Float64Array(2 * grid.size));
  bodyOfPatch.forEach((body, patch) => {
    const kernel = kernels[regionOf(grid.patches[patch])];
    bodies[body].writeWall?.({ pressure, flux }, grid, patch, layers, kernel);
    // v = (∂u/∂n) / iωρ
    const scale = 1 / omegaRho(kernel);
    for (let i = 2 * grid.offsets[patch]; i < 2 * grid.offsets[patch + 1]; i += 2) {
      velocity[i] = scale * flux[i + 1];
      velocity[i + 1] = -scale * flux[i];
    }
  });
  return { pressure, velocity };
}

/** The values of a density on one patch. */
export const onPatch = ({ offsets }: Grid, patch: number, density?: Float64Array) =>
  density?.subarray(2 * offsets[patch], 2 * offsets[patch + 1]);

/** Whether the single layer alone holds the unknown of a patch. */
export const carriesFlux = ({ grid, layers }: ScatteredField, patch: number): boolean =>
  layers.single !== undefined && !onPatch(grid, patch, layers.double)?.some(Boolean);

/** Whether the total pressure on a patch is zero by its boundary condition. */
export const isSoft = (solved: ScatteredField, patch: number): boolean =>
  !solved.bodies[solved.bodyOfPatch[patch]].writeWall || carriesFlux(solved, patch);
