// The one place where verdicts become `converged`, the estimates and their warnings.

import { short } from '@scatterwave/support';
import type { Warning } from '../support/warning.js';
import type { Observable, Verdict } from './observable.js';

export interface Judged {
  readonly observable: Observable;
  readonly verdict: Verdict;
  readonly isMet: boolean;
}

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
