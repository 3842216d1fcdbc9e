// With A M Z = C R, the harmonic Ritz values are the reciprocals of the eigenvalues of C* Z R⁻¹.
// Forming that matrix takes the square of the space's size in inner products. Only its largest
// eigenvalues are wanted, so a short Arnoldi process applies it instead.

import { combine } from './basis.js';
import type { SearchSpace } from './search-space.js';
import {
  diagonalOf,
  factorise,
  genericVector,
  lengthOf,
  multiply,
  orthonormalise,
} from './small.js';
import { NEGLIGIBLE } from './vectors.js';

/** The Arnoldi process takes two steps for each vector wanted, as is usual, and this many more. */
const SPARE_STEPS = 8;
/** Separates moduli a fifth apart to 1e-4. Which of two closer ones is kept matters little. */
const SWEEPS = 40;

/**
 * Orthonormal coefficients, in the space's directions, that span its harmonic Ritz vectors of least
 * modulus: at most `most`, and only those whose modulus is below `limit`.
 */
export async function leastHarmonicRitz(
  space: SearchSpace,
  { most, limit = Infinity }: { most: number; limit?: number },
): Promise<Float64Array[]> {
  const { size, problem } = space;
  const applyInverse = inverseOn(space);
  const krylov = [genericVector(size)];
  factorise(krylov);
  const hessenberg: Float64Array[] = [];
  let isInvariant = false;
  let found: Float64Array[] = [];
  const wanted = () => Math.min(size, 2 * (limit < Infinity ? found.length : most) + SPARE_STEPS);
  while (!isInvariant && hessenberg.length < wanted()) {
    while (!isInvariant && hessenberg.length < wanted()) {
      const next = await applyInverse(krylov[hessenberg.length]);
      const column = orthonormalise(next, krylov);
      isInvariant = diagonalOf(column) <= NEGLIGIBLE * lengthOf(column);
      hessenberg.push(column);
      krylov.push(next);
    }
    found = dominantSubspace(hessenberg, most, 1 / limit);
  }
  const coefficients: Float64Array[] = [];
  for (const weights of found) {
    const image = new Float64Array(2 * size);
    await combine(krylov, weights, image, space.context);
    coefficients.push(problem.substituteBack(image));
  }
  factorise(coefficients);
  return coefficients;
}

/** s ↦ C* Z R⁻¹ s, where C = [C V] Q and Z = [Z V] include the steps of the last cycle. */
function inverseOn({ problem, kept, basis, recycled, size, context }: SearchSpace) {
  const work = new Float64Array(kept.directions[0]?.length ?? 0);
  return async (s: Float64Array): Promise<Float64Array> => {
    const y = problem.substituteBack(s.slice());
    const parts = new Float64Array(2 * size + 2);
    if (recycled > 0) {
      await combine(kept.directions, y.subarray(0, 2 * recycled), work, context);
      parts.set((await basis.products(work)).subarray(0, parts.length));
    }
    // The cycle's own directions are vectors of the basis.
    for (let i = 2 * recycled; i < y.length; i++) parts[i] += y[i];
    return problem.rotate(parts).slice(0, 2 * size);
  };
}

/** The leading Schur vectors whose eigenvalues exceed `least` in modulus, by orthogonal iteration. */
function dominantSubspace(matrix: readonly Float64Array[], most: number, least: number) {
  const size = matrix.length;
  let vectors = Array.from({ length: Math.min(most, size) }, (_, j) => genericVector(size, j));
  // Eigenvalues of equal modulus trade their growth from sweep to sweep, so it is averaged.
  const growth = vectors.map(() => 0);
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    vectors = vectors.map((vector) => multiply(matrix, vector));
    for (const [j, column] of factorise(vectors).entries())
      if (sweep >= SWEEPS / 2) growth[j] += Math.log(diagonalOf(column)) / (SWEEPS / 2);
  }
  const end = growth.findIndex((one) => !(one > Math.log(least)));
  return end < 0 ? vectors : vectors.slice(0, end);
}
