import { checkInteger } from '@scatterwave/support';
import type { BasisPrecision } from './types.js';
import { checkPrecision } from './validate.js';

/**
 * The bytes that GMRES holds for one system of `size` complex unknowns after `iterations` steps
 * without a restart: the basis, the solution and one work vector. The right-hand side and the
 * operator's own arrays come on top.
 */
export function gmresBytes(options: {
  size: number;
  iterations: number;
  basisPrecision?: BasisPrecision;
}): number {
  const { size, iterations, basisPrecision = 'double' } = options;
  checkInteger('size', size, 0);
  checkInteger('iterations', iterations, 0);
  checkPrecision(basisPrecision);
  return size * (iterations * (basisPrecision === 'single' ? 8 : 16) + 32);
}
