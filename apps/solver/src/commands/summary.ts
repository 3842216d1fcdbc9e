import { resolve } from 'node:path';
import { elapsedSeconds } from '@scatterwave/support';
import type { ResultRecord, RunRecord } from '../results/record.js';
import {
  formatBytes,
  formatCount,
  formatDuration,
  formatError,
  formatNumber,
  formatTable,
  plural,
} from '../terminal/format.js';

const MOST_ROWS = 12;

type Measure = (run: RunRecord) => number;

const total = (runs: RunRecord[], measure: Measure) =>
  runs.reduce((sum, run) => sum + measure(run), 0);
const most = (runs: RunRecord[], measure: Measure) =>
  runs.reduce((top, run) => Math.max(top, measure(run)), 0);
const secondsOf: Measure = ({ seconds }) => seconds.setup + seconds.solve + seconds.outputs;
// JSON has no infinity, so an estimate that could not be made comes back as null.
const errorOf: Measure = (run) => run.errorEstimate ?? Infinity;
const missed = (runs: RunRecord[]) => runs.some((run) => !run.converged);

/** One row for each frequency, with the worst of its runs. A long sweep shows its worst rows. */
function tableOf(runs: RunRecord[]): string {
  const byFrequency = new Map<number, RunRecord[]>();
  for (const run of runs) {
    if (!byFrequency.get(run.frequency)?.push(run)) byFrequency.set(run.frequency, [run]);
  }
  const groups = [...byFrequency.values()];
  const shown = groups
    .toSorted(
      (a, b) => Number(missed(b)) - Number(missed(a)) || most(b, errorOf) - most(a, errorOf),
    )
    .slice(0, MOST_ROWS);
  const columns: Record<string, (group: RunRecord[]) => string> = {
    Hz: ([{ frequency }]) => formatNumber(frequency, 6),
    solves: (group) => formatCount(total(group, (run) => run.solves ?? 1)),
    unknowns: (group) => formatCount(most(group, (run) => run.unknowns)),
    iterations: (group) => String(most(group, (run) => run.iterations)),
    'error estimate': (group) => formatError(most(group, errorOf)),
    ...(runs.some((run) => run.check) && {
      check: (group) =>
        group.some((run) => run.check)
          ? formatError(most(group, (run) => run.check?.difference ?? 0))
          : '',
    }),
    time: (group) => formatDuration(total(group, secondsOf)),
    '': (group) => (missed(group) ? 'tolerance missed' : ''),
  };
  const rows = groups
    .filter((group) => shown.includes(group))
    .map((group) => Object.values(columns).map((cell) => cell(group)));
  const table = formatTable([Object.keys(columns), ...rows], 'right');
  const hidden = groups.length - shown.length;
  return hidden > 0
    ? `${table}\n  and ${plural(hidden, 'frequency', 'frequencies')} with a smaller error`
    : table;
}

/** The table has only the frequencies that were solved. */
function interpolatedLine(runs: RunRecord[]): string[] {
  const interpolated = runs.filter((run) => run.interpolated);
  if (interpolated.length === 0) return [];
  const countOf = (some: RunRecord[]) => new Set(some.map((run) => run.frequency)).size;
  const others = plural(countOf(interpolated), 'other frequency', 'other frequencies');
  const solved = formatCount(countOf(runs) - countOf(interpolated));
  const error = formatError(most(interpolated, errorOf));
  return [`Interpolated ${others} from these ${solved}, with an error estimate of up to ${error}.`];
}

/** What was solved, how well, and where the results are. */
export function summarise({ runs, job }: ResultRecord, folder: string, files: string[]): string {
  const { backend, simd } = runs.findLast((run) => run.backend) ?? runs[0];
  const engine = {
    native: `on the native backend (${simd})`,
    ts: 'on the TypeScript backend',
    none: 'from saved solutions',
  }[backend ?? 'none'];
  const time = formatDuration(elapsedSeconds(runs));
  const memory = formatBytes(most(runs, (run) => run.peakMemoryBytes));
  const kinds = new Set(files.map((name) => name.replace(/-f\d+-e\d+\./, '-*.')));
  return [
    tableOf(runs.filter((run) => !run.interpolated)),
    ...interpolatedLine(runs),
    `Tolerance ${job.tolerance.toExponential()} ${missed(runs) ? 'NOT met' : 'met'}, in ${time} and ${memory} ${engine}.`,
    `Results are in ${folder}: ${[...kinds].join(', ')}`,
    `Open ${resolve(folder, 'report.html')} in a browser.`,
  ].join('\n');
}
