import { farFields } from '../potentials/far-field.js';
import type { TaskOptions } from '../support/task.js';
import type { Outcome } from './outcome.js';

/** The far field of an outcome at unit directions. */
export async function farFieldOf(
  outcome: Outcome,
  directions: Float64Array,
  task: TaskOptions,
): Promise<Float64Array> {
  if (directions.length === 0) return new Float64Array();
  const { grid, layers, kernel, numerics, report } = outcome;
  // The evaluation must add nothing to the error that was estimated.
  const tolerance = Math.min(numerics.tolerances.sum / 10, report.errorEstimate / 2);
  const [field] = await farFields(grid, [layers], directions, kernel, {
    ...numerics.engine,
    ...task,
    tolerance,
  });
  return field;
}
