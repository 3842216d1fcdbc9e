import { type Solved, thatCount } from '../check/solved.js';
import type { Equation } from '../equation/equation.js';
import { createForcings, scatteredLayers } from '../equation/forcing.js';
import { iterate } from '../equation/iterate.js';
import { carryOutliers } from '../equation/recycling.js';
import { changeOrders } from '../mesh/orders.js';
import {
  type Comparison,
  compare,
  type Gauge,
  type Observable,
  residualWeights,
  type Verdict,
} from '../observables/observable.js';
import type { Layers } from '../potentials/layers.js';
import { TIGHTEST } from '../problem/settings.js';
import { addMultiple, complex, sumOf } from '../support/complex.js';
import { asPart, type TaskOptions } from '../support/task.js';
import type { Session } from './session.js';

/** A solve that converged by luck to less than this share of its goal need not be matched. */
const LUCKY_RESIDUAL = 0.1;
/** The second solve goes this much further than the first, so the change holds most of what GMRES left. */
const COARSE_TIGHTENING = 5;
/** What GMRES left is therefore no more than this many times the change. */
const ITERATION_CAP = 2;
/** The share of the tolerance up to which the nodes' error in the area is added to the estimate. */
const MOST_AREA_ERROR = 0.1;

export interface ErrorEstimate extends Comparison {
  /** One for each observable. */
  readonly verdicts: readonly Verdict[];
  /** The residual of the second solve, if that stopped before it could show the whole change. */
  readonly unfinishedAt?: number;
}

function difference(fine: Equation, layers: Layers, coarse: Equation, lower: Layers): Layers {
  const subtract = (a?: Float64Array, b?: Float64Array) =>
    a && b && addMultiple(changeOrders(coarse.grid, fine.grid, b), complex(-1), a);
  return {
    single: subtract(layers.single, lower.single),
    double: subtract(layers.double, lower.double),
  };
}

/**
 * Solves again at lower order, starting from the solutions, and compares the observables. That sees
 * whatever a problem amplifies: the mesh, the quadrature, the fast sum and an early stop of GMRES.
 * `goal` is the lowest residual that the first solves were asked for.
 */
export async function estimateErrors(
  session: Session,
  fine: Equation,
  solved: readonly Solved[],
  {
    observables,
    gauges,
  }: { readonly observables: readonly Observable[]; readonly gauges: readonly Gauge[] },
  goal: number,
  task: TaskOptions,
): Promise<ErrorEstimate[]> {
  const { grid } = fine;
  const { problem, settings } = session.model;
  const setUp = asPart(task, 'estimate', 0, 2);
  const coarse = await session.open('coarse', {
    signal: task.signal,
    onProgress: (progress) => progress.stage === 'quadrature' && setUp.onProgress(progress),
  });
  const excitations = solved.map(({ forcing }) => forcing.excitation);
  const forcings = await createForcings(coarse, excitations, task);
  const reached = Math.max(
    LUCKY_RESIDUAL * goal,
    TIGHTEST.gmres,
    ...thatCount(solved, solved).map(({ result }) => result.residual),
  );
  const results = await iterate(
    coarse,
    forcings.map(({ rightHandSide }) => rightHandSide),
    {
      tolerance: reached / COARSE_TIGHTENING,
      ...session.limitsFor(solved.length),
      weights: residualWeights(coarse.grid, observables),
      recycle: await carryOutliers(fine, coarse, (x) => changeOrders(grid, coarse.grid, x), task),
      initialGuesses: solved.map(({ result }) => changeOrders(grid, coarse.grid, result.solution)),
    },
    asPart(task, 'estimate', 1, 2),
  );

  const comparisons = solved.map(({ field }, i) =>
    compare(
      field,
      difference(
        fine,
        field.layers,
        coarse,
        scatteredLayers(coarse, forcings[i], results[i].solution),
      ),
    ),
  );
  const judged: Verdict[][] = [];
  for (const gauge of gauges) judged.push(await gauge.judge(comparisons, { signal: task.signal }));

  // Both orders were summed over the same nodes, whose own error shows in the area.
  const area = problem.interfaces.reduce((sum, iface) => sum + iface.area, 0);
  const unseen = Math.min(
    Math.abs(sumOf(grid.weights) / area - 1),
    MOST_AREA_ERROR * settings.tolerance,
  );
  return solved.map(({ iterationError }, i) => {
    const verdicts = judged.map(({ [i]: verdict }) => {
      const { change = 0 } = verdict;
      const error = Math.hypot(
        verdict.error,
        Math.min(ITERATION_CAP * change, iterationError),
        change && unseen,
      );
      return { ...verdict, error, bound: Math.max(error, verdict.bound) };
    });
    const { converged, reason, residual } = results[i];
    // Stalling far below the tolerance is only the noise of the fast sum.
    const enough = reason === 'max-iterations' ? reached / ITERATION_CAP : settings.tolerance;
    const isUnfinished = !converged && residual > enough;
    return { ...comparisons[i], verdicts, unfinishedAt: isUnfinished ? residual : undefined };
  });
}
