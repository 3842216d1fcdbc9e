import { checkInteger } from '@scatterwave/support';
import { MOST_RITZ_VECTORS } from './keep.js';
import type { BasisPrecision } from './types.js';
import { checkPrecision } from './validate.js';

/**
 * The bytes that GMRES holds for one system of `size` complex unknowns after `iterations` steps
 * without a restart: the basis, the solution and one work vector. The right-hand side and the
 * operator's own arrays come on top. With `recycledVectors`, the `maxVectors` of a recycled space,
 * it is an upper bound that includes the space.
 */
export function gmresBytes(options: {
  size: number;
  iterations: number;
  basisPrecision?: BasisPrecision;
  recycledVectors?: number;
}): number {
  const { size, iterations, basisPrecision = 'double', recycledVectors = 0 } = options;
  checkInteger('size', size, 0);
  checkInteger('iterations', iterations, 0);
  checkPrecision(basisPrecision);
  checkInteger('recycledVectors', recycledVectors, 0);
  const stored = basisPrecision === 'single' ? 8 : 16;
  const plain = iterations * stored + 32;
  if (recycledVectors === 0) return size * plain;
  // A direction and its image for each vector, and for each Ritz vector that replaces them; v_{m+1};
  // and in double precision the x to fall back on and two work vectors.
  const pairs = recycledVectors + Math.min(recycledVectors, MOST_RITZ_VECTORS);
  return size * (plain + (2 * pairs + 1) * stored + 48);
}
