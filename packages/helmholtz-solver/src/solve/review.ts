// The estimate and the check of one attempt, put together.

import { type SecondOpinion, secondOpinions } from '../check/between-nodes.js';
import { type CheckMemory, checkSolutions, type Finding } from '../check/check.js';
import { type Subject, worstCase } from '../check/response.js';
import { isSound, type Solved, thatCount } from '../check/solved.js';
import type { Equation } from '../equation/equation.js';
import type { Outcome } from '../fields/outcome.js';
import {
  type Gauge,
  gainOf,
  residualWeights,
  scaledToSum,
  type Verdict,
} from '../observables/observable.js';
import { CHECK_SAFETY, withChecked } from '../observables/summary.js';
import type { Tails } from '../observables/tails.js';
import { squaredIntegral, sumOf } from '../support/complex.js';
import type { TaskOptions } from '../support/task.js';
import { type Batch, hasStalled, type LowerSolve } from './batch.js';
import { type ErrorEstimate, estimateErrors } from './error-estimate.js';
import type { Session } from './session.js';

/** An estimate that is this many times what the check finds is the mesh's doing. */
export const MESH_DOMINANCE = 4;

/** Over the hard jobs the error has been up to the estimate plus twice the second opinion. */
const OPINION_SAFETY = { estimate: 1.5, opinion: 2.5 };
/**
 * At a crease the opinion sees only a part of the error: a fifth, on the neck of a resonator, where the
 * two orders agreed by chance. In a problem that amplifies, it counts `perShare` times the tails' share.
 */
const CREASE_OPINION = { perShare: 8, most: 6 };
/** From this share of the change on, convergence is slow enough for two orders to agree by chance. */
const SLOW_SHARE = 0.5;
/** The errors of so few elements do not average out either, and a second opinion on them is cheap. */
const CHEAP_OPINION = { unknowns: 20_000, elements: 1000 };
/** From this norm of the inverse on, the bulk of the error counts as much as its energy. */
const AMPLIFYING = 40;
/** The most of the blame for spreading error that goes by its bulk. */
const BULK_BLAME = 0.5;

/** An estimate with what the check found besides. */
export interface Reviewed extends ErrorEstimate {
  /** Where error that spreads comes from: two entries for each element, which sum to 1. */
  readonly spreading: Float64Array;
  readonly checked: Outcome['checked'];
}

/** How good the solutions of one attempt are. Lists follow the batch. */
export interface Review {
  readonly solved: readonly Solved[];
  /** With what the check found. */
  readonly estimates: readonly Reviewed[];
  readonly findings: readonly Finding[];
  /** The largest bound from the estimate alone. */
  readonly meshBound: number;
  /** The largest bound from the check alone. */
  readonly checkBound: number;
  /** Whether the quadrature or the surface is so far off that no solve can be trusted. */
  readonly failsGaussLaw: boolean;
  /** Whether the check was lenient, because the estimate calls for another round. */
  readonly isProvisional: boolean;
}

export const boundOf = ({ verdicts }: ErrorEstimate): number =>
  Math.max(...verdicts.map(({ bound }) => bound));

function spreadingOf(
  { energy, bulk }: Tails,
  inverseNorm: number,
  opinion?: SecondOpinion,
): Float64Array {
  // A measured residual does not say in which direction an element is at fault.
  const measured =
    opinion &&
    bulk.map((own, item) => opinion.moments[item >> 1] * (own / (own + bulk[item ^ 1]) || 0));
  const share = BULK_BLAME * (measured ? 1 : inverseNorm / (inverseNorm + AMPLIFYING));
  const linear = scaledToSum(measured ?? bulk, share);
  return scaledToSum(energy, 1 - share).map((part, item) => part + linear[item]);
}

/** `ofParts` is what the check has traced to the parts, for each observable. That is not the crease's. */
function withOpinion({ share }: Tails, inverseNorm: number, ofParts: readonly number[] = []) {
  const alone =
    inverseNorm < AMPLIFYING ? 0 : Math.min(CREASE_OPINION.perShare * share, CREASE_OPINION.most);
  return (verdict: Verdict, found: number, index: number): Verdict => ({
    ...verdict,
    error: Math.max(verdict.error, found),
    bound: Math.max(
      verdict.bound,
      OPINION_SAFETY.estimate * verdict.error + OPINION_SAFETY.opinion * found,
      alone * (found - (ofParts[index] ?? 0)),
    ),
  });
}

/** Raises each verdict by an error that was found by other means. */
function raised(
  estimate: ErrorEstimate,
  found: readonly number[],
  raise: (verdict: Verdict, found: number, index: number) => Verdict,
  tolerance: number,
): ErrorEstimate {
  const verdicts = estimate.verdicts.map((own, i): Verdict => {
    const verdict = found[i] === 0 ? own : raise(own, found[i], i);
    if (own.bound > tolerance) return verdict;
    return {
      ...verdict,
      indicators: (spreading) => scaledToSum(spreading, verdict.bound / tolerance),
    };
  });
  return { ...estimate, verdicts };
}

/** Whether the lower order may have missed an error of the mesh that matters. */
function isDoubtful(subject: Subject, estimates: readonly ErrorEstimate[]): boolean {
  const { grid, model } = subject.equation;
  const isSmall =
    grid.size <= CHEAP_OPINION.unknowns && grid.patches.length <= CHEAP_OPINION.elements;
  return estimates.some(({ tails: { missing, areas, share } }, j) => {
    const squared = sumOf(missing.map((square, item) => square * areas[item >> 1]));
    return (
      (isSmall || share > SLOW_SHARE) && worstCase(subject, j, squared) > model.settings.tolerance
    );
  });
}

/** What the solves of one attempt leave for their review. */
interface Ended {
  readonly solved: readonly Solved[];
  /** The lowest residual that they were asked for. */
  readonly goal: number;
  readonly lower?: LowerSolve;
  /** Whether no other round follows, whatever the estimate says. */
  readonly isLast?: boolean;
}

export async function review(
  session: Session,
  equation: Equation,
  { solved, goal, lower, isLast }: Ended,
  { observables, state }: Batch,
  memory: CheckMemory,
  task: TaskOptions,
): Promise<Review> {
  const { tolerance } = session.model.settings;
  const fields = solved.map(({ field }) => field);
  const gauges: Gauge[] = [];
  for (const observable of observables)
    gauges.push(await observable.gauge(fields, { signal: task.signal }));
  const worstOf = (estimates: readonly ErrorEstimate[]) =>
    Math.max(...thatCount(solved, estimates).map(boundOf));

  const subject = {
    ...{ equation, solved, gauges, limits: session.limitsFor(solved.length) },
    weights: residualWeights(equation.grid, observables),
    reopen: () => session.open('fine', task),
    inverseNorm: state.inverseNorm,
  };
  const drives = solved.map(({ forcing }) =>
    squaredIntegral(forcing.rightHandSide, equation.grid.weights),
  );
  const worstAmplification = Math.max(...drives.map((drive, j) => worstCase(subject, j, drive)));
  const compared = await estimateErrors(
    session,
    subject,
    { observables, goal, lower, worstAmplification },
    task,
  );
  session.rest();
  const firstBound = worstOf(compared);
  const isProvisional = firstBound > tolerance && !isLast;
  const isStalling = hasStalled(state.rounds, firstBound / tolerance);
  const wantsOpinion =
    solved.some(isSound) && (!isProvisional || isStalling) && isDoubtful(subject, compared);
  const opinions = wantsOpinion ? await secondOpinions(subject, task) : undefined;
  const withOpinions = (findings?: readonly Finding[]) =>
    compared.map((one, i) => {
      const raise = withOpinion(one.tails, state.inverseNorm, findings?.[i].errors);
      return opinions ? raised(one, opinions[i].errors, raise, tolerance) : one;
    });

  // A second opinion holds the errors of the parts too, so they need sorting out if, and only if, it is bad.
  let allowance = tolerance + (isProvisional ? (firstBound - tolerance) / MESH_DOMINANCE : 0);
  if (opinions && !isProvisional) allowance = worstOf(withOpinions()) <= tolerance ? Infinity : 0;
  const findings = solved.some(isSound)
    ? await checkSolutions(subject, allowance, memory, task)
    : solved.map(() => ({ errors: gauges.map(() => 0), likely: 0, residual: 0 }));
  const ofMesh = withOpinions(findings);
  const meshBound = worstOf(ofMesh);
  const { gaussLawMiss = 0 } = memory;
  const floor = gaussLawMiss <= tolerance ? 0 : gaussLawMiss;
  const estimates = ofMesh.map((one, i) => ({
    ...raised(
      one,
      findings[i].errors.map((error) => Math.max(error, floor)),
      withChecked,
      tolerance,
    ),
    spreading: spreadingOf(one.tails, state.inverseNorm, opinions?.[i]),
    checked: { residual: findings[i].residual, gain: gainOf(gauges, i) },
  }));
  return {
    ...{ solved, estimates, findings, meshBound, isProvisional },
    checkBound: CHECK_SAFETY * Math.max(...findings.flatMap(({ errors }) => errors)),
    failsGaussLaw: floor !== 0,
  };
}
