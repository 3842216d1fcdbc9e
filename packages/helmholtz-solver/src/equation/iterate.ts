import {
  type BasisPrecision,
  type GmresOptions,
  gmresMany,
  weightedInnerProduct,
} from '@scatterwave/gmres';
import type { Equation } from './equation.js';

/** A single-precision basis halves the memory, and is as good until the tolerance nears its rounding. */
export const basisPrecisionFor = (tolerance: number): BasisPrecision =>
  tolerance >= 1e-5 ? 'single' : 'double';

/** What GMRES may do. */
export interface IterationLimits
  extends Pick<GmresOptions, 'maxIterations' | 'restart' | 'onIteration'> {
  readonly tolerance: number;
  readonly initialGuesses?: Float64Array[];
}

/** GMRES in the L² norm of the surface, so that crowded nodes at a crease count for no more. */
export function iterate(
  equation: Equation,
  rightHandSides: readonly Float64Array[],
  limits: IterationLimits,
  task: Pick<GmresOptions, 'signal' | 'onProgress'>,
) {
  return gmresMany(equation.operator({ signal: task.signal }), rightHandSides, {
    ...limits,
    ...task,
    preconditioner: equation.preconditioner(),
    innerProduct: weightedInnerProduct(equation.grid.weights),
    basisPrecision: basisPrecisionFor(limits.tolerance),
  });
}
