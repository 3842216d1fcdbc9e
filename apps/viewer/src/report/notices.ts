// The warnings of a job, with those that many runs share told once.
import type { Notice } from '../model.js';
import type { Result } from './input.js';

const MOST_NOTICES = 24;
/** Warnings that explain why a run has not converged. */
const MISSES = /TOLERANCE_NOT_REACHED|CHECK_FAILED/;
/** Measured figures. Whole numbers stay, since they may name a plane or a body. */
const FIGURES = /\d+(\.\d+)?e[-+]?\d+|\d+\.\d+/g;

const errorOf = (run: Result['runs'][number]) =>
  Math.max(run.errorEstimate, run.fieldErrorEstimate ?? 0, run.check?.difference ?? 0);

function runNotices({ runs }: Result): Notice[] {
  const alike = new Map<string, { index: number; message: string; isFault: boolean }[]>();
  runs.forEach(({ warnings, converged }, index) => {
    for (const { code = '', message } of warnings) {
      const key = message.replace(FIGURES, '');
      if (!alike.has(key)) alike.set(key, []);
      alike.get(key)?.push({ index, message, isFault: !converged && MISSES.test(code) });
    }
  });
  return [...alike.values()].map((all) => {
    const { index, message, isFault } = all.reduce((worst, one) =>
      errorOf(runs[one.index]) > errorOf(runs[worst.index]) ? one : worst,
    );
    const count = new Set(all.map((one) => one.index)).size;
    const isGeneral = count === runs.length && all.every((one) => one.message === message);
    return { message, isFault, runs: isGeneral ? undefined : { count, worst: index } };
  });
}

function firstOf(notices: Notice[], isFault: boolean): Notice[] {
  const own = notices.filter((notice) => notice.isFault === isFault);
  const more = own.length - MOST_NOTICES;
  const rest = more > 0 ? [{ message: `… and ${more} more, in result.json.`, isFault }] : [];
  return [...own.slice(0, MOST_NOTICES), ...rest];
}

export function noticesOf(result: Result): Notice[] {
  const general = [...new Set(result.warnings.map(({ message }) => message))];
  const all = [
    ...result.failures.map(({ frequency, message }) => ({
      message: `${+frequency.toPrecision(6)} Hz failed: ${message}`,
      isFault: true,
    })),
    ...general.map((message) => ({ message, isFault: false })),
    ...runNotices(result),
  ];
  return [...firstOf(all, true), ...firstOf(all, false)];
}
