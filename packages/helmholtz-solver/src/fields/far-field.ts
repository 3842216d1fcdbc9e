import { changeOrders, withGridOrders } from '../mesh/orders.js';
import { farFieldGain, farFields } from '../potentials/far-field.js';
import { refuseFarField } from '../problem/room.js';
import { rmsOf } from '../support/complex.js';
import type { TaskOptions } from '../support/task.js';
import { type Outcome, type ScatteredField, sourceNorm } from './outcome.js';

/** A far field this many times weaker than its densities could radiate is summed over more nodes. */
const CANCELLING = 5;
/** From this order on the nodes integrate a wave to the square of the tolerance, which is enough. */
const AMPLE_ORDER = 9;
/** The nodes that such a sum has more along each side. */
const OVERSAMPLING = 2;
/** The evaluation is this much tighter than the solve's sum, and within this share of the estimate. */
const EVALUATION = { tightening: 10, share: 0.5 };

/** The same layers on a grid of more nodes a side. */
function oversampled({ grid, layers }: ScatteredField): Pick<ScatteredField, 'grid' | 'layers'> {
  const finer = withGridOrders(grid, (order) =>
    Math.max(order, Math.min(order + OVERSAMPLING, AMPLE_ORDER)),
  );
  const move = (density?: Float64Array) => density && changeOrders(grid, finer, density);
  return { grid: finer, layers: { single: move(layers.single), double: move(layers.double) } };
}

/** The far field of an outcome at unit directions. */
export async function farFieldOf(
  outcome: Outcome,
  directions: Float64Array,
  task: TaskOptions,
): Promise<Float64Array> {
  refuseFarField(outcome.kernel.region);
  if (directions.length === 0) return new Float64Array();
  const { kernel, numerics, report } = outcome;
  // The evaluation must add nothing to the error that was estimated.
  const options = {
    ...numerics.engine,
    ...task,
    tolerance: Math.min(
      numerics.tolerances.sum / EVALUATION.tightening,
      EVALUATION.share * report.errorEstimate,
    ),
  };
  const evaluate = async ({ grid, layers }: Pick<Outcome, 'grid' | 'layers'>) =>
    (await farFields(grid, [layers], directions, kernel, options))[0];
  const field = await evaluate(outcome);
  // The nodes' error in integrating the phase is in proportion to the densities, and both orders share it.
  const cancellation = farFieldGain(outcome.grid, kernel, rmsOf(field)) * sourceNorm(outcome);
  return cancellation > CANCELLING ? evaluate(oversampled(outcome)) : field;
}
