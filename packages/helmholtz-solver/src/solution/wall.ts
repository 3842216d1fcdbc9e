import { omegaRho } from '../potentials/kernel.js';
import { addMultiple, complex } from '../support/complex.js';
import type { Outcome } from './outcome.js';

/** The pressure and the outward velocity at the nodes. Both are left 0 where the layers do not hold them. */
export function wallField({
  grid,
  layers,
  bodies,
  bodyOfPatch,
  kernel,
}: Pick<Outcome, 'grid' | 'layers' | 'bodies' | 'bodyOfPatch' | 'kernel'>) {
  const [pressure, flux] = [0, 1].map(() => new Float64Array(2 * grid.size));
  bodyOfPatch.forEach((body, patch) => {
    bodies[body].writeWall?.({ pressure, flux }, grid, patch, layers, kernel);
  });
  // v = (∂u/∂n) / iωρ
  const velocity = addMultiple(
    new Float64Array(flux.length),
    complex(0, -1 / omegaRho(kernel)),
    flux,
  );
  return { pressure, velocity };
}
