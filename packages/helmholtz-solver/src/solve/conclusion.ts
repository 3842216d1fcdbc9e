// From the last attempt to what the user gets.
import { isSound, type Solved } from '../check/solved.js';
import type { Outcome } from '../fields/outcome.js';
import { isWithin, summarise } from '../observables/summary.js';
import type { Excitation } from '../problem/incident.js';
import type { Batch } from './batch.js';
import { convergenceWarnings, remedyFor } from './diagnosis.js';
import type { Obstacle } from './obstacle.js';
import type { Reviewed } from './review.js';
import type { Session } from './session.js';

/** What is known of one solve when the solver stops. */
export interface Finished {
  readonly solved: Solved;
  readonly history: readonly number[];
  /** The steps that the lower order took beforehand. */
  readonly headStart: number;
  readonly estimate: Reviewed;
  readonly obstacle?: Obstacle;
}

export function conclude(
  session: Session,
  { observables, state }: Batch,
  finished: Finished,
): Outcome {
  const { model, digest } = session;
  const { tolerance, refine } = model.settings;
  const { solved, history, estimate } = finished;
  const { inverseNorm } = state;
  const { result, field, forcing, faults } = solved;
  const { vibrates } = forcing.excitation;
  const judged = estimate.verdicts.map((own, i) => {
    const verdict = result.converged
      ? own
      : { ...own, error: Math.max(own.error, result.residual) };
    return { observable: observables[i], verdict, isMet: isWithin(verdict, tolerance, !refine) };
  });
  const { restart } = session.limitsFor(state.histories.length);
  const iterations = Math.max(result.iterations, result.converged ? finished.headStart : 0);
  const obstacle = result.converged ? finished.obstacle : ({ kind: 'gmres' } as const);
  const summary = summarise(
    judged,
    tolerance,
    obstacle ? remedyFor(obstacle, model, inverseNorm) : '',
  );
  return {
    ...field,
    report: {
      unknowns: field.grid.size,
      iterations: history.length - 1,
      residual: result.residual,
      residualHistory: history,
      ...summary,
      converged: isSound(solved) && summary.converged && estimate.unfinishedAt === undefined,
      warnings: [
        ...faults,
        ...model.problem.warnings,
        ...convergenceWarnings(
          model,
          { ...result, iterations },
          {
            inverseNorm,
            restart,
            unfinishedAt: estimate.unfinishedAt,
          },
        ),
        ...(faults.length > 0 ? [] : summary.warnings),
      ],
    },
    problem: digest,
    vibrates: vibrates && session.attempt.fine.mesh.some(({ root }) => root.condition.velocity),
    change: estimate.change,
    checked: estimate.checked,
    isMeshFixed: !refine,
  };
}

/** The outcome where there are no bodies. */
export function unscattered(
  { model, attempt, digest }: Session,
  { incident }: Excitation,
): Outcome {
  const { grid, numerics } = attempt.fine;
  const exact = { iterations: 0, residual: 0, residualHistory: [], errorEstimate: 0 };
  return {
    ...{ grid, numerics, incident, kernel: model.kernel, tolerance: model.settings.tolerance },
    ...{
      bodies: [],
      sides: [],
      kernels: model.kernels,
      layers: {},
      change: {},
      problem: digest,
      vibrates: false,
    },
    bodyOfPatch: new Uint32Array(),
    groups: { list: [], ofPatch: new Uint32Array() },
    creaseAngles: new Float64Array(),
    report: { ...exact, unknowns: 0, converged: true, warnings: [] },
  };
}
