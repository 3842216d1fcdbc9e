// The remedies for what the check finds.

import { clamp } from '@scatterwave/support';
import { BLAMELESS, type Finding } from '../check/check.js';
import type { Cause } from '../check/defects.js';
import type { Solved } from '../check/solved.js';
import type { Equation } from '../equation/equation.js';
import { type RegionRows, strayNodes } from '../equation/potentials.js';
import { PARTS, type Part, TIGHTEST } from '../problem/settings.js';
import type { Attempt, Care } from './attempt.js';
import type { Obstacle } from './obstacle.js';

/**
 * A part is tightened until it takes about this share of the tolerance. Its error is in the change
 * between the orders too, where it counts several times over.
 */
const TIGHTENING_AIM = 0.02;
/** Errors beyond this are no longer in proportion to their cause, and say only that it is large. */
export const FAR_OFF = 0.5;
const MOST_TIGHTENING = 10_000;
/** A part that was tightened by this much, and has not halved its error, is at fault in another way. */
const TELLING = 30;
/** Where the check has not said which part errs, all are tightened, by no more than this. */
const MOST_UNBLAMED = 10;
/** An interpolated sum errs by about a third of its tolerance. */
const SUM_SLACK = 3;
/** GMRES stalls at the noise of the fast sum, which is then lowered by this. */
const STALL_TIGHTENING = 30;
/** Tightening has failed if this share of an error is `left`, and the error was `below` this, well short of `FAR_OFF`. */
const STUBBORN = { left: 0.5, below: 0.1 };
/** Parts that are not blamed are tightened until together they take this share of the tolerance. */
const UNBLAMED_AIM = 0.04;

/** The noise of an interpolated sum takes a tenth of the tolerance at this norm of the inverse. From bottles. */
const BEARABLE_INVERSE = 160;

/** The error that each part had when it was last tightened, and by what factor that was. */
export type Tightenings = { [part in Part]?: { readonly error: number; readonly factor: number } };

/** More care for the causes that the check blames, or why none would help. Neither if it blames the mesh. */
export function tighten(
  equation: Equation,
  attempt: Attempt,
  solved: readonly Solved[],
  findings: readonly Finding[],
  earlier: Tightenings,
): { readonly care?: Care; readonly obstacle?: Obstacle } {
  const { mesh, numerics, potential, model } = equation;
  const { tolerance, fixed } = model.settings;
  const errorOf = (cause: Cause) =>
    Math.max(0, ...findings.map(({ causes }) => causes?.[cause] ?? 0));
  const isBlamed = (cause: Cause) => errorOf(cause) > BLAMELESS * tolerance;

  const hasStrays = ({ rows: { inner }, selection }: RegionRows) =>
    inner && strayNodes(selection.entriesOf(mesh), selection.grid, inner).length > 0;
  if (isBlamed('equation') && !attempt.testsInnerPoints && potential.regions.some(hasStrays)) {
    return { care: { margins: attempt.margins, testsInnerPoints: true } };
  }

  const margins = { ...attempt.margins };
  let obstacle: Obstacle | undefined;
  const canTighten = (part: Part) =>
    fixed[part] === undefined && numerics.tolerances[part] > TIGHTEST[part];
  for (const part of PARTS.filter(isBlamed).sort((a, b) => errorOf(a) - errorOf(b))) {
    const [error, last] = [errorOf(part), earlier[part]];
    const isStubborn =
      last &&
      last.factor >= TELLING &&
      error > STUBBORN.left * last.error &&
      last.error < STUBBORN.below;
    if (!canTighten(part) || isStubborn) {
      obstacle = { kind: fixed[part] === undefined ? 'stubborn-part' : 'fixed-part', part };
      continue;
    }
    const factor = Math.min(error / (TIGHTENING_AIM * tolerance), MOST_TIGHTENING);
    earlier[part] = { error, factor };
    // A small sum is done directly, far better than asked, and improves only once more is asked than it gives.
    const given = part === 'sum' ? Math.max(...findings.map(({ sumError = 0 }) => sumError)) : 0;
    margins[part] *= factor * Math.max(1, given && numerics.tolerances.sum / (SUM_SLACK * given));
  }
  const hasStagnated = solved.some(
    ({ result }) => !result.converged && result.reason === 'stagnation',
  );
  if (hasStagnated && fixed.gmres === undefined && canTighten('sum'))
    margins.sum *= STALL_TIGHTENING;
  const isSame = PARTS.every((part) => margins[part] === attempt.margins[part]);
  return isSame ? { obstacle } : { care: { margins, testsInnerPoints: attempt.testsInnerPoints } };
}

/** The care for a finer mesh, where no part is blamed: those that may cloud its estimate are tightened. */
export function beforeRefining(
  care: Care,
  findings: readonly Finding[],
  tolerance: number,
  isStalling: boolean,
): Care {
  const likely = Math.max(...findings.map((finding) => finding.likely));
  // On the tiny elements at a corner, the parts' noise passes for modes that no refinement removes.
  const factor = isStalling
    ? MOST_UNBLAMED
    : clamp(likely / (UNBLAMED_AIM * tolerance), 1, MOST_UNBLAMED);
  const margins = { ...care.margins };
  for (const part of PARTS) margins[part] *= factor;
  return { ...care, margins };
}

/** The check cannot foresee the sum's error on a finer mesh while the sum is small enough to be direct. */
export function againstNoise(care: Care, inverseNorm: number): Care {
  const sum = Math.min(inverseNorm / BEARABLE_INVERSE, MOST_TIGHTENING);
  return sum > care.margins.sum ? { ...care, margins: { ...care.margins, sum } } : care;
}
