// From the last attempt to what the user gets.
import { isSound, type Solved } from '../check/solved.js';
import type { Outcome } from '../fields/outcome.js';
import type { Observable } from '../observables/observable.js';
import { summarise } from '../observables/summary.js';
import { convergenceWarnings, remedyFor } from './diagnosis.js';
import type { ErrorEstimate } from './error-estimate.js';
import type { Obstacle } from './obstacle.js';
import type { Session } from './session.js';

/** What is known of one solve when the solver stops. */
export interface Finished {
  readonly solved: Solved;
  readonly history: readonly number[];
  readonly estimate: ErrorEstimate;
  readonly inverseNorm: number;
  readonly obstacle?: Obstacle;
}

export function conclude(
  session: Session,
  observables: readonly Observable[],
  finished: Finished,
): Outcome {
  const { model, digest } = session;
  const { tolerance, refine } = model.settings;
  const { solved, history, estimate, inverseNorm } = finished;
  const { result, field, forcing, faults } = solved;
  const { vibrates } = forcing.excitation;
  const judged = estimate.verdicts.map((own, i) => {
    const verdict = result.converged
      ? own
      : { ...own, error: Math.max(own.error, result.residual) };
    // A mesh that the user fixed is judged by the best guess, since nothing is gained by caution.
    const isMet = Math.max(verdict.error, refine ? verdict.bound : 0) <= tolerance;
    return { observable: observables[i], verdict, isMet };
  });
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
      converged: isSound(solved) && summary.converged,
      warnings: [
        ...faults,
        ...model.problem.warnings,
        ...convergenceWarnings(model, result, inverseNorm, estimate.unfinishedAt),
        ...(faults.length > 0 ? [] : summary.warnings),
      ],
    },
    problem: digest,
    vibrates: vibrates && session.attempt.fine.mesh.some(({ root }) => root.condition.velocity),
    change: estimate.change,
  };
}
