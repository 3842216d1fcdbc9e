import { evaluateGrid, type Patch } from '@scatterwave/geometry-patches';
import { cross, dot, norm, vectorAt } from '@scatterwave/support';
import { findFold } from '../check/folds.js';

const SAMPLES = [-0.99, -0.4, 0.4, 0.99];

/**
 * The smallest sine of the angle between a patch's parameter lines: 1 for a rectangle of any
 * proportions, and -1 if the patch is folded.
 */
export function quality(patch: Patch): number {
  if (findFold(patch)) return -1;
  const { jacobians, du, dv } = evaluateGrid(patch, SAMPLES, SAMPLES);
  const sines = jacobians.map(
    (jacobian, i) => jacobian / (norm(vectorAt(du, i)) * norm(vectorAt(dv, i))),
  );
  return Math.min(...sines) || 0;
}

/** Whether patches that share edges are all in the plane of the first. */
export function liesInOnePlane(patches: readonly Patch[], tolerance: number): boolean {
  const [{ degreeU, coefficients: first }] = patches;
  const normal = cross(vectorAt(first, 1), vectorAt(first, degreeU + 1));
  return patches.every(({ coefficients }) => {
    for (let term = 1; 3 * term < coefficients.length; term++) {
      if (Math.abs(dot(vectorAt(coefficients, term), normal)) > tolerance * norm(normal))
        return false;
    }
    return true;
  });
}
