// A second opinion on the mesh. Where convergence is slow, two orders can agree by chance, or because
// neither resolves a thin wall. The residual between the nodes owes nothing to the lower order.

import { project, withGridOrders } from '../mesh/orders.js';
import { modulusAt } from '../support/complex.js';
import type { TaskOptions } from '../support/task.js';
import { identityResiduals } from './identity.js';
import { type Response, respond, type Subject } from './response.js';

/** What the residual between the nodes shows of one solution. */
export interface SecondOpinion extends Response {
  /** For each patch, the integral of the residual: what the nodes, where it vanishes, do not see. */
  readonly moments: Float64Array;
}

/** Finds the change that one more node a side would make, with the equation that is already set up. */
export async function secondOpinions(
  subject: Subject,
  task: TaskOptions,
): Promise<SecondOpinion[]> {
  const { equation, solved } = subject;
  const { grid } = equation;
  // The nodes of neighbouring orders interlace.
  const between = withGridOrders(grid, (order) => order + 1);
  const residuals = (await identityResiduals(equation, solved, between, task)).map((residual) =>
    project(between, grid, residual),
  );
  const responses = await respond(subject, residuals, task);
  return responses.map((response, j) => ({
    ...response,
    moments: Float64Array.from(grid.patches, (_, patch) => {
      let sum = 0;
      for (let node = grid.offsets[patch]; node < grid.offsets[patch + 1]; node++)
        sum += grid.weights[node] * modulusAt(residuals[j], node);
      return sum;
    }),
  }));
}
