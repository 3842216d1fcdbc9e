import { availableParallelism } from 'node:os';
import { parseArgs } from 'node:util';
import { cpuSeconds } from '../stopwatch.js';
import { printHead, printRow } from '../table.js';
import type { Case, Settings } from './comparison.js';
import { identityCases } from './identities.js';
import { meshCases } from './meshes.js';
import { referenceCases } from './references.js';

const cases = { ...meshCases, ...referenceCases, ...identityCases };

const USAGE = `Compares the solver with outside meshes and published results, as a Markdown table.

Usage: npm run validate -- FOLDER [CASE...] [--threads N] [--frequencies N]

FOLDER holds meshes/ and references/. A case may be named by its first letters (default: all):
  ${Object.keys(cases).join('\n  ')}`;

async function row(check: Case, settings: Settings): Promise<{ cells: string[]; passed: boolean }> {
  const start = cpuSeconds();
  const { subject, measure, value, bound, solutions } = await check(settings);
  const passed = value <= bound;
  const warnings = new Set(
    solutions.flatMap((solution) => solution.warnings.map(({ code }) => code)),
  );
  const cells = [
    subject,
    measure,
    value.toExponential(1),
    String(bound),
    Math.max(...solutions.map(({ unknowns }) => unknowns)).toLocaleString('en-US'),
    String(Math.max(...solutions.map(({ iterations }) => iterations))),
    (cpuSeconds() - start).toFixed(1),
    [passed ? 'met' : 'missed', ...warnings].join(', '),
  ];
  return { cells, passed };
}

/** The command line. Its exit status is 1 if any case fails or misses its bound. */
export async function runValidation(args: string[]): Promise<void> {
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: {
      threads: { type: 'string', default: String(availableParallelism()) },
      frequencies: { type: 'string', default: '5' },
      help: { type: 'boolean' },
    },
  });
  const [folder, ...prefixes] = positionals;
  const settings = {
    folder,
    threads: Number(values.threads),
    frequencies: Number(values.frequencies),
  };
  const groups = (prefixes.length > 0 ? prefixes : ['']).map((prefix) =>
    Object.keys(cases).filter((name) => name.startsWith(prefix)),
  );
  if (
    values.help ||
    !folder ||
    !(settings.frequencies >= 1) ||
    groups.some((names) => names.length === 0)
  ) {
    console.log(USAGE);
    process.exitCode = values.help ? 0 : 2;
    return;
  }
  printHead([
    'case',
    'measure',
    'error',
    'bound',
    'unknowns',
    'iterations',
    'CPU seconds',
    'result',
  ]);
  for (const name of new Set(groups.flat())) {
    const { cells, passed } = await row(cases[name], settings).catch((error: Error) => ({
      cells: [name, `failed: ${error.message}`],
      passed: false,
    }));
    printRow(cells);
    if (!passed) process.exitCode = 1;
  }
}
