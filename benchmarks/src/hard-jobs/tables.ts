// Errors and estimates are printed as multiples of the job's tolerance.
import { FAMILIES, VERDICTS } from '@scatterwave/test-fixtures/hard-jobs';
import { printHead, printRow } from '../table.js';
import type { Attempt } from './attempt.js';

const twoDigits = (value: number) => String(Number(value.toPrecision(2)));

export function printAttemptHead(): void {
  printHead([
    ...['seed', 'family', 'tolerance', 'exit', 'verdict', 'far field', 'scattered', 'total'],
    ...['estimate', 'field estimate', 'unknowns', 'iterations', 'seconds', 'job', 'remarks'],
  ]);
}

export function printAttempt(attempt: Attempt): void {
  const { hard, status, verdict, errors, run, seconds, remark } = attempt;
  const { tolerance } = hard.job;
  const ratios = [
    ...[errors?.farField, errors?.scattered, errors?.total],
    ...[run?.errorEstimate, run?.fieldErrorEstimate],
  ].map((error) => (typeof error === 'number' ? twoDigits(error / tolerance) : '-'));
  printRow([
    ...[hard.seed, hard.family, tolerance.toExponential(1), status ?? '-', verdict, ...ratios],
    ...[run?.unknowns ?? '-', run?.iterations ?? '-', seconds.toFixed(1), hard.scene.label, remark],
  ]);
}

function printGroup(name: string, attempts: readonly Attempt[]): void {
  if (attempts.length === 0) return;
  const ratios = attempts.flatMap(({ status, errors, hard }) =>
    status === 0 && errors ? [errors.worst / hard.job.tolerance] : [],
  );
  const seconds = attempts.map((it) => it.seconds).sort((a, b) => a - b);
  printRow([
    name,
    attempts.length,
    ...VERDICTS.map((verdict) => attempts.filter((it) => it.verdict === verdict).length),
    ratios.length > 0 ? twoDigits(Math.max(...ratios)) : '-',
    ...[seconds[seconds.length >> 1], Math.max(...seconds)].map((time) => time.toFixed(1)),
  ]);
}

export function printFamilies(attempts: readonly Attempt[]): void {
  printHead(['family', 'jobs', ...VERDICTS, 'worst at exit 0', 'median seconds', 'most seconds']);
  for (const family of FAMILIES) {
    printGroup(
      family,
      attempts.filter(({ hard }) => hard.family === family),
    );
  }
  printGroup('all', attempts);
}
