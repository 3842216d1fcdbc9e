// The one place where verdicts become `converged`, the estimates and their warnings.

import { short } from '@scatterwave/support';
import type { Warning } from '../support/warning.js';
import type { Observable, Verdict } from './observable.js';

export interface Judged {
  readonly observable: Observable;
  readonly verdict: Verdict;
  readonly isMet: boolean;
}

/** The check's own solve stops at about one digit. */
export const CHECK_SAFETY = 1.25;

/** A verdict with an error of another origin, which the check found. */
export const withChecked = (verdict: Verdict, found: number): Verdict => ({
  ...verdict,
  error: Math.hypot(verdict.error, found),
  bound: Math.max(verdict.bound, verdict.error + CHECK_SAFETY * found),
});

/** A mesh that the user fixed is judged by the best guess, since nothing is gained by caution. */
export const isWithin = (
  { error, bound }: Verdict,
  tolerance: number,
  isMeshFixed = false,
): boolean => Math.max(error, isMeshFixed ? 0 : bound) <= tolerance;

export const missMessage = (name: string, error: number, tolerance: number, remedy: string) =>
  `The error of ${name} may be ${short(error)}, and the tolerance is ${short(tolerance)}. ${remedy}`;

/** The far field comes first. An observable that misses is reported at its worst. */
export function summarise(judged: readonly Judged[], tolerance: number, remedy: string) {
  const errorOf = ({ verdict, isMet }: Judged) =>
    isMet || verdict.error > tolerance ? verdict.error : verdict.bound;
  const errorEstimate = errorOf(judged[0]);
  const fields = judged.filter(
    ({ observable }) => observable.code === 'FIELD_TOLERANCE_NOT_REACHED',
  );
  // The skin stands in for the far field's neighbourhood, and is not worth a second warning.
  const missed = judged
    .filter(({ isMet }) => !isMet)
    .filter(
      (one, i, all) =>
        fields.includes(one) || i === all.findIndex((other) => !fields.includes(other)),
    );
  const misses = missed.map(
    (one): Warning => ({
      code: one.observable.code,
      message: missMessage(one.observable.name, errorOf(one), tolerance, remedy),
    }),
  );
  return {
    converged: missed.length === 0,
    errorEstimate,
    ...(fields.length > 0 && {
      fieldErrorEstimate: Math.max(errorEstimate, ...fields.map(errorOf)),
    }),
    warnings: [...misses, ...judged.flatMap(({ verdict }) => verdict.notes ?? [])],
  };
}
