import { availableParallelism } from 'node:os';
import { parseArgs } from 'node:util';
import { HARD_JOB_OPTIONS, HARD_JOB_USAGE, hardJobSettings } from '../hard-jobs/options.js';
import { runHardJobs } from '../hard-jobs/run.js';
import { printHead, printRow } from '../table.js';
import { randomTrials, shapeTrials } from './shape-trials.js';
import { sphereTrials } from './sphere-trials.js';
import type { Trial } from './trial.js';

const USAGE = `Prints the solver's errors beside its estimates, as Markdown tables: first for cases that call the
library, then for generated hard jobs that go through the command line.

Usage: npm run accuracy -- [PATTERN] [--threads N] [--list]
       npm run accuracy -- --hard [options]

PATTERN is a regular expression for the names of the cases, such as "^sphere soft", "^shape" or "^random".
With a PATTERN the hard jobs are left out, and with --hard the cases are.

${HARD_JOB_USAGE}`;

/** The command line. Its exit status is 1 if a far field or the hard jobs miss their bounds. */
export async function runAccuracy(args: string[]): Promise<void> {
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: {
      threads: { type: 'string', default: String(availableParallelism()) },
      list: { type: 'boolean' },
      help: { type: 'boolean' },
      hard: { type: 'boolean' },
      ...HARD_JOB_OPTIONS,
    },
  });
  const pattern = new RegExp(positionals[0] ?? '');
  const trials = [...sphereTrials, ...shapeTrials, ...randomTrials].filter(({ name }) =>
    pattern.test(name),
  );
  const settings = hardJobSettings(values);
  if (values.help || trials.length === 0 || !settings) {
    console.log(USAGE);
    process.exitCode = values.help ? 0 : 2;
    return;
  }
  if (values.list) {
    for (const { name } of trials) console.log(name);
    return;
  }
  const onlyHard = values.hard || settings.referencesOnly;
  if (!onlyHard) await runTrials(trials, Number(values.threads));
  if (onlyHard || positionals.length === 0) await runHardJobs(settings);
}

async function runTrials(trials: readonly Trial[], threads: number): Promise<void> {
  printHead([
    ...['case', 'tolerance', 'unknowns', 'iterations'],
    ...['far field', 'estimate', 'on the surface', 'warnings'],
  ]);
  for (const { name, run } of trials) {
    for await (const { tolerance, solution, farError, surfaceError } of run(threads)) {
      const errors = [farError, solution.errorEstimate, surfaceError].map((x) =>
        x.toExponential(1),
      );
      const warnings = solution.warnings.map(({ code }) => code).join(', ');
      const cells = [
        name,
        tolerance.toExponential(),
        solution.unknowns,
        solution.iterations,
        ...errors,
        warnings,
      ];
      printRow(cells);
      if (!(farError <= tolerance)) process.exitCode = 1;
    }
  }
}
