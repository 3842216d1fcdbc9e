// The check of every solve. The estimate compares two orders, and cannot see what both get wrong. This
// puts the solution back into the boundary condition by other means, and finds what the miss does to the outputs.

import { clamp } from '@scatterwave/support';
import type { Equation } from '../equation/equation.js';
import { type IterationLimits, iterate } from '../equation/iterate.js';
import type { Gauge } from '../observables/observable.js';
import { PARTS } from '../problem/settings.js';
import { squaredIntegral } from '../support/complex.js';
import type { TaskOptions } from '../support/task.js';
import { type Cause, splitResiduals } from './defects.js';
import { gaussLawMiss, identityResiduals } from './identity.js';
import { sampleNodes } from './sample.js';
import type { Solved } from './solved.js';

/** The share of the tolerance that the parts may take together. */
export const PARTS_SHARE = 0.4;
/** A sampled residual passes if it would stay within this many tolerances even where the equation is weakest. */
const SCREEN = 1;
/** The share of the tolerance that the solve for the error may leave unseen, by the same reckoning. */
const UNSEEN = 0.3;
/** The ratio of error to worst case that a full check found may grow this much on the next mesh. */
const RATIO_SAFETY = 3;
/** The median of that ratio, for a guess before any is measured. */
const USUAL_RATIO = 0.02;
/** Gauss's law is tried at every so many sampled nodes. */
const GAUSS_STRIDE = 12;

/** What the checks of a batch have learned so far. */
export interface CheckMemory {
  /** The largest norm of the inverse that GMRES has seen. */
  inverseNorm: number;
  /** The measured error over its worst case, in the last full check. */
  ratio?: number;
  /** See `gaussLawMiss`. */
  gaussLawMiss?: number;
}

/** What the check found in one solution. */
export interface Finding {
  /** For each observable, the relative error that the estimate does not cover. 0 if it was too small to measure. */
  readonly errors: readonly number[];
  /** The worst of those, or else a guess at it from the sample. */
  readonly likely: number;
  /** The worst of those by cause, if they exceed their share. */
  readonly causes?: Readonly<Record<Cause, number>>;
  /** The relative error that the fast sum had, if `causes` were sought. */
  readonly sumError?: number;
  /** What to add to the unknown to make it meet the boundary condition, if that was found. */
  readonly correction?: Float64Array;
}

interface Subject {
  /** It may have been closed since the solve. */
  readonly equation: Equation;
  reopen(): Promise<Equation>;
  /** An error that is well below this need not be measured. */
  readonly allowance: number;
  readonly solved: readonly Solved[];
  readonly gauges: readonly Gauge[];
  readonly limits: Pick<IterationLimits, 'maxIterations' | 'restart'>;
}

export async function checkSolutions(
  subject: Subject,
  memory: CheckMemory,
  task: TaskOptions,
): Promise<Finding[]> {
  const { equation, solved, gauges } = subject;
  const { grid, model } = equation;
  const { tolerance } = model.settings;
  // The identity's own part of the equation is a half.
  const amplification = Math.max(1, memory.inverseNorm / 2);
  const worstCase = (residual: Float64Array, weights: Float64Array, j: number) => {
    const drive = Math.sqrt(squaredIntegral(solved[j].forcing.rightHandSide, grid.weights));
    const gain = Math.max(1 / drive, ...gauges.map(({ gains }) => gains[j]));
    return amplification * gain * Math.sqrt(squaredIntegral(residual, weights)) || 0;
  };

  const sample = sampleNodes(
    grid,
    solved.map(({ result }) => result.solution),
  );
  memory.gaussLawMiss ??= await gaussLawMiss(
    equation,
    sample.nodes.filter((_, i) => i % GAUSS_STRIDE === 0),
    task,
  );
  const sampled = await identityResiduals(equation, solved, sample, task);
  const suspected = Math.max(
    ...sampled.map((residual, j) => worstCase(residual, sample.weights, j)),
  );
  const caution = Math.min(1 / SCREEN, (RATIO_SAFETY * (memory.ratio ?? Infinity)) / PARTS_SHARE);
  if (suspected * caution <= subject.allowance) {
    const likely = suspected * (memory.ratio ?? USUAL_RATIO);
    return solved.map(() => ({ errors: gauges.map(() => 0), likely }));
  }

  const open = await subject.reopen();
  /** The errors that residuals leave, by solution and observable. */
  const respond = async (residuals: readonly Float64Array[]) => {
    const worst = residuals.map((residual, j) => worstCase(residual, grid.weights, j));
    const goal = clamp((UNSEEN * tolerance) / Math.max(...worst), 1e-6, 0.3);
    const rightHandSides = residuals.map((residual) => residual.map((x) => -x));
    const results = await iterate(
      open,
      rightHandSides,
      { ...subject.limits, tolerance: goal },
      { signal: task.signal },
    );
    const layers = results.map(({ solution }) => equation.potential.layersOf(solution));
    const sizes: number[][] = [];
    for (const gauge of gauges) sizes.push(await gauge.sizesOf(layers, task));
    return results.map(({ solution, converged, residual }, j) => ({
      correction: solution,
      errors: sizes.map((one) => Math.max(one[j], converged ? 0 : residual * worst[j])),
      worst: worst[j],
    }));
  };

  const residuals = await identityResiduals(equation, solved, undefined, task);
  const findings = (await respond(residuals)).map((one) => ({
    ...one,
    likely: Math.max(...one.errors),
  }));
  memory.ratio = Math.max(...findings.map(({ errors, worst }) => Math.max(...errors) / worst || 0));
  if (findings.every(({ errors }) => Math.max(...errors) <= PARTS_SHARE * tolerance))
    return findings;

  const parts = await splitResiduals(open, solved, residuals, task);
  const causes = solved.map(() => ({ quadrature: 0, sum: 0, gmres: 0, equation: 0 }));
  const suspects = ([...PARTS, 'equation'] as const).filter((cause) =>
    parts.some((one, j) => worstCase(one[cause], grid.weights, j) > UNSEEN * tolerance),
  );
  for (const cause of suspects) {
    const responses =
      suspects.length > 1 ? await respond(parts.map((one) => one[cause])) : findings;
    for (const [j, { errors }] of responses.entries()) causes[j][cause] = Math.max(...errors);
  }
  return findings.map((finding, j) => {
    const terms = equation.addJump(new Float64Array(2 * grid.size), solved[j].result.solution);
    const size = [terms, solved[j].forcing.rightHandSide].reduce(
      (sum, one) => sum + squaredIntegral(one, grid.weights),
      0,
    );
    return {
      ...finding,
      causes: causes[j],
      sumError: Math.sqrt(squaredIntegral(parts[j].sum, grid.weights) / size),
    };
  });
}
