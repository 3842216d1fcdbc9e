import { type GmresOptions, gmresMany, weightedInnerProduct } from '@scatterwave/gmres';
import type { Equation } from './equation.js';
import type { Load } from './load.js';
import { basisPrecisionFor } from './memory.js';

/** What GMRES may do. */
export interface Budget extends Pick<GmresOptions, 'maxIterations' | 'restart' | 'onIteration'> {
  readonly tolerance: number;
  readonly initialGuesses?: Float64Array[];
}

/** GMRES in the L² norm of the surface, so that crowded nodes at a crease count for no more. */
export function iterate(
  equation: Equation,
  loads: readonly Load[],
  budget: Budget,
  task: Pick<GmresOptions, 'signal' | 'onProgress'>,
) {
  return gmresMany(
    equation.operator({ signal: task.signal }),
    loads.map(({ rightHandSide }) => rightHandSide),
    {
      ...budget,
      ...task,
      preconditioner: equation.preconditioner(),
      innerProduct: weightedInnerProduct(equation.grid.weights),
      basisPrecision: basisPrecisionFor(budget.tolerance),
    },
  );
}
