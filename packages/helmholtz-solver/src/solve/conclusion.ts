// From the last attempt to what the user gets.

import { findBuriedSource } from '../check/buried-source.js';
import type { Solved } from '../check/solved.js';
import type { Equation } from '../equation/equation.js';
import type { Outcome } from '../fields/outcome.js';
import type { Observable } from '../observables/observable.js';
import { summarise } from '../observables/summary.js';
import type { TaskOptions } from '../support/task.js';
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

export async function conclude(
  session: Session,
  equation: Equation,
  observables: readonly Observable[],
  finished: Finished,
  task: TaskOptions,
): Promise<Outcome> {
  const { model, digest } = session;
  const { tolerance, refine } = model.settings;
  const { solved, history, estimate, inverseNorm } = finished;
  const { result, field, forcing } = solved;
  const { incident, vibrates } = forcing.excitation;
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
  const faults = await findBuriedSource(equation, incident, task);
  return {
    ...field,
    report: {
      unknowns: field.grid.size,
      iterations: history.length - 1,
      residual: result.residual,
      residualHistory: history,
      ...summary,
      converged: result.converged && faults.length === 0 && summary.converged,
      warnings: [
        ...faults,
        ...model.problem.warnings,
        ...convergenceWarnings(model, result, inverseNorm, estimate.unfinishedAt),
        ...summary.warnings,
      ],
    },
    problem: digest,
    vibrates: vibrates && equation.mesh.some(({ root }) => root.condition.velocity),
    change: estimate.change,
  };
}
