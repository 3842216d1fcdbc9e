// The check of every solve. The estimate compares two orders, and cannot see what both get wrong. This
// puts the solution back into the boundary condition by other means, and finds what the miss does to the outputs.

import type { Interface } from '../problem/interface.js';
import { PARTS } from '../problem/settings.js';
import { squaredIntegral, sumOf } from '../support/complex.js';
import type { TaskOptions } from '../support/task.js';
import { type Cause, splitResiduals } from './defects.js';
import { gaussLawMiss, identityResiduals } from './identity.js';
import { respond, type Subject, worstCase } from './response.js';
import { sampleNodes } from './sample.js';

/** The share of the tolerance that the parts may take together. */
export const PARTS_SHARE = 0.4;
/** A cause that takes less of it than this is left alone. */
export const BLAMELESS = 0.1;
/** The ratio of error to worst case that a full check found may grow this much on the next mesh. */
const RATIO_SAFETY = 3;
/** A smaller ratio is not counted on. A sum that was direct starts to interpolate on a finer mesh, and gave 0.005. */
const LEAST_RATIO = 0.004;
/** The median of that ratio, for a guess before any is measured. */
const USUAL_RATIO = 0.02;
/** With up to this many nodes for each sampled one, measuring the error costs little more than guessing it. */
const CHEAP_CHECK = 2;
/** Gauss's law is tried at every so many sampled nodes. */
const GAUSS_STRIDE = 12;

/** What the checks of a batch have learned so far. */
export interface CheckMemory {
  /** The measured error over its worst case, in the last full check. */
  ratio?: number;
  /** See `gaussLawMiss`. */
  gaussLawMiss?: number;
}

/** What the check found in one solution. */
export interface Finding {
  /** For each observable, the relative error that the estimate does not cover. 0 if nothing is known. */
  readonly errors: readonly number[];
  /** The worst of those, or else a guess at it from the sample. */
  readonly likely: number;
  /** The L² norm of the residual, from the sample. */
  readonly residual: number;
  /** The worst of those by cause, if they exceed their share. */
  readonly causes?: Readonly<Record<Cause, number>>;
  /** The relative error that the fast sum had, if `causes` were sought. */
  readonly sumError?: number;
  /** What to add to the unknown to make it meet the boundary condition, if that was found. */
  readonly correction?: Float64Array;
}

const isClosedOutside = ({ isFlush, region }: Interface) => !isFlush && region === 0;

/** Looks for errors of the quadrature, the sum, GMRES and the equation. One well below `allowance` is not measured. */
export async function checkSolutions(
  subject: Subject,
  allowance: number,
  memory: CheckMemory,
  task: TaskOptions,
): Promise<Finding[]> {
  const { equation, solved, gauges, weights } = subject;
  const { mesh, grid, model } = equation;
  const { tolerance } = model.settings;
  const sample = sampleNodes(
    { ...grid, weights },
    solved.map(({ result }) => result.solution),
  );
  memory.gaussLawMiss ??= await gaussLawMiss(
    equation,
    sample.nodes
      .filter((_, i) => isClosedOutside(mesh[sample.elements[i]].root.iface))
      .filter((_, i) => i % GAUSS_STRIDE === 0),
    task,
  );
  const sampled = await identityResiduals(equation, solved, sample, task);
  const squares = sampled.map((residual) => squaredIntegral(residual, sample.weights));
  const suspected = Math.max(...squares.map((square, j) => worstCase(subject, j, square)));
  // With no ratio known, only a solve that goes on anyway may count on the usual one.
  const ratio = memory.ratio ?? (allowance > tolerance ? USUAL_RATIO : Infinity);
  const caution = Math.min(1, (RATIO_SAFETY * ratio) / PARTS_SHARE);
  const isCheap = allowance === tolerance && grid.size <= CHEAP_CHECK * sample.nodes.length;
  if (suspected * caution <= allowance && !isCheap) {
    const likely = suspected * (memory.ratio ?? USUAL_RATIO);
    // A guess is good enough for an error that is harmless at its worst.
    const guess = suspected <= tolerance ? likely : 0;
    return squares.map((square) => ({
      errors: gauges.map(() => guess),
      likely,
      residual: Math.sqrt(square),
    }));
  }

  const residuals = await identityResiduals(equation, solved, grid, task);
  const findings = (await respond(subject, residuals, task)).map((one, j) => ({
    ...one,
    residual: Math.sqrt(squares[j]),
    likely: Math.max(...one.errors),
  }));
  memory.ratio = Math.max(LEAST_RATIO, ...findings.map(({ likely, worst }) => likely / worst || 0));
  if (findings.every(({ likely }) => likely <= PARTS_SHARE * tolerance)) return findings;

  const parts = await splitResiduals(await subject.reopen(), solved, residuals, weights, task);
  const causes = solved.map(() => ({ quadrature: 0, sum: 0, gmres: 0, equation: 0 }));
  const suspects = ([...PARTS, 'equation'] as const).filter((cause) =>
    parts.some(
      (one, j) =>
        worstCase(subject, j, squaredIntegral(one[cause], weights)) > BLAMELESS * tolerance,
    ),
  );
  for (const cause of suspects) {
    const responses =
      suspects.length > 1
        ? await respond(
            subject,
            parts.map((one) => one[cause]),
            task,
          )
        : findings;
    for (const [j, { errors }] of responses.entries()) causes[j][cause] = Math.max(...errors);
  }
  return findings.map((finding, j) => {
    const { result, forcing } = solved[j];
    const terms = [
      equation.addJump(new Float64Array(2 * grid.size), result.solution),
      forcing.rightHandSide,
    ];
    const size = sumOf(terms.map((term) => squaredIntegral(term, grid.weights)));
    return {
      ...finding,
      causes: causes[j],
      sumError: Math.sqrt(squaredIntegral(parts[j].sum, grid.weights) / size),
    };
  });
}
