// What a residual of the boundary condition does to the observables.

import { clamp } from '@scatterwave/support';
import type { Equation } from '../equation/equation.js';
import { type Effort, iterate } from '../equation/iterate.js';
import { type Gauge, gainOf } from '../observables/observable.js';
import { relativeTo, squaredIntegral } from '../support/complex.js';
import type { TaskOptions } from '../support/task.js';
import type { Solved } from './solved.js';

/**
 * The share of the tolerance that the solve for an error may leave unseen, in the worst case
 * known. It is small because that solve may meet weaker modes than the first one did.
 */
const UNSEEN = 0.03;
/** That solve gains at least a digit, and at most four: the weakest modes go first, being recycled. */
const RESPONSE_GOALS = { loosest: 0.1, tightest: 1e-4 };

/** Solutions under a check. */
export interface Subject {
  /** It may have been closed since the solve. */
  readonly equation: Equation;
  reopen(): Promise<Equation>;
  readonly solved: readonly Solved[];
  readonly gauges: readonly Gauge[];
  /** Of the norm in which residuals are measured. */
  readonly weights: Float64Array;
  readonly limits: Effort;
  /** The largest norm of the inverse that GMRES has seen. */
  readonly inverseNorm: number;
}

/** The error of solution `index` if a residual of this squared norm lay where the equation is weakest. */
export function worstCase(
  { equation, solved, gauges, inverseNorm }: Subject,
  index: number,
  squared: number,
): number {
  const drive = Math.sqrt(
    squaredIntegral(solved[index].forcing.rightHandSide, equation.grid.weights),
  );
  const gain = Math.max(1 / drive, gainOf(gauges, index));
  // Radiating freely is what the identity's half of the equation alone gives.
  return Math.max(1, inverseNorm / 2) * relativeTo(Math.sqrt(squared), 1 / gain);
}

/** The error that one residual leaves. */
export interface Response {
  /** For each observable, relative to it. */
  readonly errors: readonly number[];
  /** What to add to the unknown to remove the residual. */
  readonly correction: Float64Array;
  /** See `worstCase`. */
  readonly worst: number;
}

/** Solves for the errors of one residual for each solution. */
export async function respond(
  subject: Subject,
  residuals: readonly Float64Array[],
  task: TaskOptions,
): Promise<Response[]> {
  const { gauges, weights, limits } = subject;
  const equation = await subject.reopen();
  const worst = residuals.map((residual, j) =>
    worstCase(subject, j, squaredIntegral(residual, weights)),
  );
  const goal = clamp(
    (UNSEEN * equation.model.settings.tolerance) / Math.max(...worst),
    RESPONSE_GOALS.tightest,
    RESPONSE_GOALS.loosest,
  );
  const rightHandSides = residuals.map((residual) => residual.map((x) => -x));
  const results = await iterate(
    equation,
    rightHandSides,
    { ...limits, weights, tolerance: goal, recycle: subject.equation.recycled },
    { signal: task.signal },
  );
  const layers = results.map(({ solution }) => equation.layersOf(solution));
  const sizes: number[][] = [];
  for (const gauge of gauges) sizes.push(await gauge.sizesOf(layers, task));
  return results.map(({ solution, reason, residual }, j) => {
    // A solve that stalls after its first digit has only met the noise of the fast sum.
    const isUnfinished = reason === 'max-iterations' || residual > RESPONSE_GOALS.loosest;
    return {
      correction: solution,
      errors: sizes.map((one) => Math.max(one[j], isUnfinished ? residual * worst[j] : 0)),
      worst: worst[j],
    };
  });
}
