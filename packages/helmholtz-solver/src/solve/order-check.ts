import { identityResiduals } from '../check/identity.js';
import { scatteredField } from '../check/solved.js';
import { Equation } from '../equation/equation.js';
import { createForcings, scatteredLayers } from '../equation/forcing.js';
import { iterate } from '../equation/iterate.js';
import { farFieldOf } from '../fields/far-field.js';
import type { Outcome, ScatteredField } from '../fields/outcome.js';
import { withOrders } from '../mesh/element.js';
import { defaultObservables } from '../observables/outputs.js';
import { normDirections } from '../potentials/directions.js';
import { farFields } from '../potentials/far-field.js';
import { layerPotentials } from '../potentials/potential.js';
import type { Excitation } from '../problem/incident.js';
import { PARTS } from '../problem/settings.js';
import { minus, relativeTo, squaredNorm } from '../support/complex.js';
import { asStage, type TaskOptions } from '../support/task.js';
import { solveBatch } from './adapt.js';
import { planAttempt } from './attempt.js';
import { freshState } from './batch.js';
import { tooLarge } from './memory.js';
import type { Session } from './session.js';

/** The correction is small, but a resonance may hide in a thousandth of its residual. */
const CORRECTION_RESIDUAL = 1e-3;
/** The nodes that the reference has more along each side. */
const REFERENCE_EXTRA_ORDER = 2;
/** By how much its parts are tighter, and its far field tighter again. */
const REFERENCE_TIGHTENING = 10;
/** It may take `factor` times the solve's iterations, and never fewer than `least`. */
const REFERENCE_ITERATIONS = { least: 1000, factor: 2 };

/** A solution set against one of higher order. */
export interface OrderCheck {
  /** The relative l2 difference of the far fields over all directions, or of the fields in a room. */
  readonly difference: number;
  /** Of the higher-order solve. */
  readonly unknowns: number;
}

/** The far fields of a solution and of its reference, or their fields at the probes of a room. */
async function compared(outcome: Outcome, reference: ScatteredField, task: TaskOptions) {
  const { grid, layers, kernel, numerics } = reference;
  const { probes } = kernel.region;
  if (probes) {
    const at = async (one: ScatteredField) =>
      (await layerPotentials(one.grid, [one.layers], probes, one.kernel, numerics, task))[0];
    return [await at(outcome), await at(reference)];
  }
  const directions = normDirections(grid, kernel);
  const tolerance = numerics.tolerances.sum / REFERENCE_TIGHTENING;
  const [far] = await farFields(grid, [layers], directions, kernel, {
    ...numerics.engine,
    ...task,
    tolerance,
  });
  return [await farFieldOf(outcome, directions, task), far];
}

/**
 * Solves from scratch with two more nodes along each side, and tighter tolerances throughout. That
 * reference is then corrected by its residual in the boundary condition, so that it does not share a
 * wrong equation, quadrature or sum with the solution.
 */
export async function checkOrder(
  session: Session,
  outcome: Outcome,
  excitation: Excitation,
  task: TaskOptions,
): Promise<OrderCheck> {
  if (outcome.grid.size === 0) return { difference: 0, unknowns: 0 };
  // A solution from elsewhere may have needed refinements that this solver has not yet made.
  if (outcome.report.unknowns > session.attempt.fine.grid.size) {
    const observables = defaultObservables(session.model.settings, session.model.kernel.region);
    await solveBatch(
      session,
      { excitations: [excitation], observables, state: freshState(1) },
      task,
    );
  }
  const { attempt } = session;
  const settings = { ...session.model.settings, fixed: {}, rule: undefined };
  const model = { ...session.model, settings };
  const mesh = withOrders(attempt.fine.mesh, (order) => order + REFERENCE_EXTRA_ORDER);
  const margins = { ...attempt.margins };
  for (const part of PARTS) margins[part] *= REFERENCE_TIGHTENING;
  const { fine, memory } = await planAttempt(model, mesh, { margins, testsInnerPoints: true });
  const { grid } = fine;
  if (memory.bytes > settings.memoryLimit) throw tooLarge(model, grid.size, memory.bytes);
  if (memory.bytes + attempt.memory.bytes > settings.memoryLimit / 2) session.close();
  const equation = await Equation.create(model, fine, task);
  try {
    const [forcing] = await createForcings(equation, [excitation], task);
    const { gmres } = fine.numerics.tolerances;
    const limits = {
      tolerance: gmres,
      maxIterations: Math.max(
        REFERENCE_ITERATIONS.least,
        REFERENCE_ITERATIONS.factor * settings.maxIterations,
      ),
      restart: memory.restart(1),
      spareBytes: memory.spareBytes(1),
    };
    const [{ solution }] = await iterate(
      equation,
      [forcing.rightHandSide],
      limits,
      asStage(task, 'solve'),
    );
    const field = scatteredField(equation, forcing, solution);
    const residuals = await identityResiduals(equation, [{ forcing, field }], grid, task);
    const [excess] = await iterate(
      equation,
      residuals,
      { ...limits, tolerance: CORRECTION_RESIDUAL },
      asStage(task, 'solve'),
    );

    const layers = scatteredLayers(equation, forcing, minus(solution, excess.solution));
    const [own, reference] = await compared(outcome, { ...field, layers }, task);
    const change = minus(own, reference);
    return {
      difference: Math.sqrt(relativeTo(squaredNorm(change), squaredNorm(reference))),
      unknowns: grid.size,
    };
  } finally {
    equation.potential.dispose();
  }
}
