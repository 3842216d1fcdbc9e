// The estimate needs a solve at lower order anyway. Done first, it takes most of the steps off the
// higher order, where each costs two to four times as much, and shows how careful that must be.

import type { GmresIteration } from '@scatterwave/gmres';
import { createForcings } from '../equation/forcing.js';
import { carryOutliers } from '../equation/recycling.js';
import { changeOrders } from '../mesh/orders.js';
import { PARTS } from '../problem/settings.js';
import type { TaskOptions } from '../support/task.js';
import { type Batch, converge, type LowerSolve } from './batch.js';
import { planWithinMemory } from './next-attempt.js';
import type { Session } from './session.js';

/** With fewer, a step takes a fraction of a millisecond at either order, and there is nothing to gain. */
const FEWEST_UNKNOWNS = 500;
/** The parts leave a residual of 0.1 to 0.2 of the tolerance, so the check's sample passes up to about this. */
const BEARABLE_AMPLIFICATION = 4;
/** Beyond this the lower order is spoilt by its parts too, and the check must sort them out for both. */
export const MOST_FORESEEN_MARGIN = 10;
/** A smaller margin is not worth planning for. */
const LEAST_FORESEEN_MARGIN = 1.2;

/** A user who fixes the mesh or GMRES wants the iterations of that very system. */
export const takesHeadStart = ({ model: { settings }, attempt }: Session): boolean =>
  settings.refine &&
  settings.fixed.gmres === undefined &&
  attempt.fine.grid.size >= FEWEST_UNKNOWNS;

/** Tightens the parts of the higher order before it is set up, if the problem amplifies their errors. */
async function foreseeMargins(session: Session, amplification: number): Promise<void> {
  const { model, attempt } = session;
  const margin = amplification / BEARABLE_AMPLIFICATION;
  if (!(margin <= MOST_FORESEEN_MARGIN)) return;
  const margins = { ...attempt.margins };
  for (const part of PARTS) margins[part] = Math.max(margins[part], margin);
  const matters = PARTS.some(
    (part) => margins[part] > LEAST_FORESEEN_MARGIN * attempt.margins[part],
  );
  if (!matters || session.isOpen('fine')) return;
  const next = await planWithinMemory(model, attempt.fine.mesh, { ...attempt, margins }, attempt);
  if (!('kind' in next)) session.moveTo({ ...next, coarse: attempt.coarse });
}

/** Solves at the lower order, and leaves the solutions in the batch's state as its iterates. */
export async function headStart(
  session: Session,
  batch: Batch,
  task: TaskOptions,
): Promise<LowerSolve> {
  const { excitations, state } = batch;
  const equation = await session.open('coarse', task);
  const raise = (x: Float64Array) => changeOrders(equation.grid, session.attempt.fine.grid, x);
  const afterIteration = (step: GmresIteration) =>
    batch.afterIteration?.({ ...step, iterate: async () => raise(await step.iterate()) });
  const forcings = await createForcings(equation, excitations, task);
  equation.recycled = await carryOutliers(equation, equation, (x) => x, task);
  const { results, settlings } = await converge(
    { equation, forcings, limits: session.limitsFor(excitations.length) },
    { ...batch, afterIteration },
    task,
  );
  state.iterates = results.map(({ solution }) => raise(solution));
  const exposure = Math.max(1, ...settlings.map((settling) => settling?.exposure ?? 0));
  await foreseeMargins(session, (state.inverseNorm / 2) * exposure);
  return { equation, forcings, results, settlings };
}
