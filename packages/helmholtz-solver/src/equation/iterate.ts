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

/** How long GMRES may go on, and with how long a basis. */
export type Effort = Pick<GmresOptions, 'maxIterations' | 'restart'>;

/** What GMRES may do. */
export interface IterationLimits extends Effort, Pick<GmresOptions, 'onIteration' | 'recycle'> {
  readonly tolerance: number;
  /** Of the norm. Default: the nodes' areas, so that crowded nodes at a crease count for no more. */
  readonly weights?: Float64Array;
  readonly initialGuesses?: Float64Array[];
}

export function iterate(
  equation: Equation,
  rightHandSides: readonly Float64Array[],
  { weights = equation.grid.weights, ...limits }: IterationLimits,
  task: Pick<GmresOptions, 'signal' | 'onProgress'>,
) {
  return gmresMany(equation.operator({ signal: task.signal }), rightHandSides, {
    ...limits,
    ...task,
    preconditioner: equation.preconditioner(),
    innerProduct: weightedInnerProduct(weights),
    basisPrecision: basisPrecisionFor(limits.tolerance),
  });
}
