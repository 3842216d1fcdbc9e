import { availableParallelism } from 'node:os';
import { parseArgs } from 'node:util';
import { printHead, printRow } from '../table.js';
import { randomTrials, shapeTrials } from './shape-trials.js';
import { sphereTrials } from './sphere-trials.js';

const USAGE = `Prints the solver's errors beside its estimates, as a Markdown table.

Usage: npm run accuracy -- [PATTERN] [--threads N] [--list]

PATTERN is a regular expression for the names of the cases, such as "^sphere soft", "^shape" or "^random".`;

/** The command line. Its exit status is 1 if a far field misses its tolerance. */
export async function runAccuracy(args: string[]): Promise<void> {
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: {
      threads: { type: 'string', default: String(availableParallelism()) },
      list: { type: 'boolean' },
      help: { type: 'boolean' },
    },
  });
  const pattern = new RegExp(positionals[0] ?? '');
  const trials = [...sphereTrials, ...shapeTrials, ...randomTrials].filter(({ name }) =>
    pattern.test(name),
  );
  if (values.help || trials.length === 0) {
    console.log(USAGE);
    process.exitCode = values.help ? 0 : 2;
    return;
  }
  if (values.list) {
    for (const { name } of trials) console.log(name);
    return;
  }
  printHead([
    ...['case', 'tolerance', 'unknowns', 'iterations'],
    ...['far field', 'estimate', 'on the surface', 'warnings'],
  ]);
  for (const { name, run } of trials) {
    for await (const { tolerance, solution, farError, surfaceError } of run(
      Number(values.threads),
    )) {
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
