import type { GmresResult } from '@scatterwave/gmres';
import type { Subject } from '../check/response.js';
import { isSound, thatCount } from '../check/solved.js';
import type { Equation } from '../equation/equation.js';
import { createForcings, scatteredLayers } from '../equation/forcing.js';
import { iterate } from '../equation/iterate.js';
import { carryOutliers } from '../equation/recycling.js';
import { changeOrders } from '../mesh/orders.js';
import { SHARE_SAFETY } from '../observables/far-field.js';
import {
  type Comparison,
  compare,
  type Observable,
  readsPlaces,
  residualWeights,
  type Verdict,
} from '../observables/observable.js';
import type { Layers } from '../potentials/layers.js';
import { TIGHTEST } from '../problem/settings.js';
import { addMultiple, complex, sumOf } from '../support/complex.js';
import { asPart, type TaskOptions } from '../support/task.js';
import type { LowerSolve } from './batch.js';
import type { Session } from './session.js';

/** A solve that converged by luck to less than this share of its goal need not be matched. */
const LUCKY_RESIDUAL = 0.1;
/** The share of the tolerance that what GMRES leaves at the lower order may put into the estimate, at worst. */
const LEFTOVER = 0.1;
/** The multiple of the change that may be charged at points on creases. */
const POINT_SHARE = 3;
/** That solve goes at most this much further than the other. The change then holds most of what GMRES left. */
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

/** What an estimate needs to know of the solves. */
export interface Grounds {
  readonly observables: readonly Observable[];
  /** The lowest residual that they were asked for. */
  readonly goal: number;
  /** The solve at lower order, if it came first. */
  readonly lower?: LowerSolve;
  /** The relative error over the relative residual, at worst. */
  readonly worstAmplification: number;
}

/** Solves at the lower order to a `tolerance`: from the last such solve, or else from the solutions. */
async function solveLower(
  session: Session,
  { equation: fine, solved }: Subject,
  { observables, lower }: Grounds,
  tolerance: number,
  task: TaskOptions,
): Promise<LowerSolve> {
  const setUp = asPart(task, 'estimate', 0, 2);
  const equation = await session.open('coarse', {
    signal: task.signal,
    onProgress: (progress) => progress.stage === 'quadrature' && setUp.onProgress(progress),
  });
  const excitations = solved.map(({ forcing }) => forcing.excitation);
  const forcings = lower?.forcings ?? (await createForcings(equation, excitations, task));
  const reduce = (x: Float64Array) => changeOrders(fine.grid, equation.grid, x);
  if (lower?.equation !== equation)
    equation.recycled = await carryOutliers(fine, equation, reduce, task);
  const results = await iterate(
    equation,
    forcings.map(({ rightHandSide }) => rightHandSide),
    {
      tolerance,
      ...session.limitsFor(solved.length),
      weights: residualWeights(equation.grid, observables),
      recycle: equation.recycled,
      initialGuesses: solved.map(
        ({ result }, i) => lower?.results[i].solution ?? reduce(result.solution),
      ),
    },
    asPart(task, 'estimate', 1, 2),
  );
  return { equation, forcings, results };
}

function compareOrders({ equation: fine, solved }: Subject, lower: LowerSolve): Comparison[] {
  const { equation, forcings, results } = lower;
  return solved.map(({ field }, i) => {
    const layers = scatteredLayers(equation, forcings[i], results[i].solution);
    return compare(field, difference(fine, field.layers, equation, layers));
  });
}

/**
 * Compares the observables with those of a solve at lower order. That sees whatever a problem
 * amplifies: the mesh, the quadrature, the fast sum and an early stop of GMRES.
 */
export async function estimateErrors(
  session: Session,
  subject: Subject,
  grounds: Grounds,
  task: TaskOptions,
): Promise<ErrorEstimate[]> {
  const { equation, solved, gauges } = subject;
  const { grid } = equation;
  const { problem, settings } = session.model;
  const reached = Math.max(
    LUCKY_RESIDUAL * grounds.goal,
    TIGHTEST.gmres,
    ...thatCount(solved, solved).map(({ result }) => Math.min(result.residual, 1)),
  );
  const tight = reached / COARSE_TIGHTENING;
  // A silent field amplifies nothing, or has no size to be amplified against.
  const amplification = Math.max(1, grounds.worstAmplification || 1);
  const least = readsPlaces(grounds.observables) ? POINT_SHARE : 0;

  // One that starts from the solutions must go well past them, or it would show no change.
  let lower = grounds.lower ?? (await solveLower(session, subject, grounds, tight, task));
  let comparisons = compareOrders(subject, lower);
  const share = Math.max(least, ...comparisons.map(({ tails }) => tails.share));
  const enough = Math.max(tight, (LEFTOVER * settings.tolerance) / (share * amplification));
  // A head start that ran out of steps gets more, unless they would not mend the solution itself.
  const canGoOn = ({ converged, residual }: GmresResult, i: number) =>
    residual > enough && (converged || isSound(solved[i]));
  if (grounds.lower?.results.some(canGoOn)) {
    lower = await solveLower(session, subject, grounds, enough, task);
    comparisons = compareOrders(subject, lower);
  }
  task.onProgress?.({ stage: 'estimate', fraction: 1 });
  const judged: Verdict[][] = [];
  for (const gauge of gauges) judged.push(await gauge.judge(comparisons, { signal: task.signal }));

  // Both orders were summed over the same nodes, whose own error shows in the area.
  const area = problem.interfaces.reduce((sum, iface) => sum + iface.area, 0);
  const unseen = Math.min(
    Math.abs(sumOf(grid.weights) / area - 1),
    MOST_AREA_ERROR * settings.tolerance,
  );
  return solved.map(({ iterationError }, i) => {
    const { converged, reason, residual } = lower.results[i];
    // A solution that began as the lower order's may have an error of GMRES that the change does not hold.
    const isInChange = !grounds.lower;
    const hidden = iterationError * Math.max(1, SHARE_SAFETY * comparisons[i].tails.share);
    const verdicts = judged.map(({ [i]: verdict }) => {
      const { change } = verdict;
      if (change === undefined)
        return { ...verdict, bound: Math.max(verdict.error, verdict.bound) };
      const left = Math.min(ITERATION_CAP * change, iterationError);
      const error = Math.hypot(verdict.error, left, change && unseen);
      const bound = Math.hypot(verdict.bound, isInChange ? left : hidden);
      return { ...verdict, error, bound: Math.max(error, bound) };
    });
    // Stalling far below the tolerance is only the noise of the fast sum.
    const isUnfinished =
      !converged && (reason === 'max-iterations' || residual > settings.tolerance);
    return { ...comparisons[i], verdicts, unfinishedAt: isUnfinished ? residual : undefined };
  });
}
