import { availableParallelism, cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { outputOfRerun, printHead, printRow } from '../table.js';
import { TABLES } from './tables.js';

const USAGE = `Regenerates the paper's tables as Markdown, with the paper's figures in brackets.

Usage: npm run paper -- [TABLE...] [options]

Tables (default: all): ${Object.keys(TABLES).join(', ')}

  --sizes A,B     sizes in wavelengths, in place of the paper's
  --up-to SIZE    leaves out larger sizes
  --threads N     default: all cores`;

function fail(message: string): never {
  console.error(`${message}\n\n${USAGE}`);
  process.exit(2);
}

function positive(name: string, text: string): number {
  const value = Number(text);
  return value > 0 && Number.isFinite(value)
    ? value
    : fail(`${name} is "${text}"; give a positive number.`);
}

function readArguments(args: string[]) {
  try {
    return parseArgs({
      args,
      allowPositionals: true,
      options: {
        sizes: { type: 'string' },
        'up-to': { type: 'string' },
        threads: { type: 'string' },
        help: { type: 'boolean' },
        // How the program calls itself for one size.
        row: { type: 'string' },
      },
    });
  } catch (error) {
    return fail((error as Error).message);
  }
}

/** The command line. For each size it runs the calling script again, with `--row`. */
export async function runPaper(args: string[]): Promise<void> {
  const { values, positionals } = readArguments(args);
  const names = positionals.length > 0 ? positionals : Object.keys(TABLES);
  for (const name of names) if (!Object.hasOwn(TABLES, name)) fail(`There is no table "${name}".`);
  const threads = values.threads ? positive('--threads', values.threads) : availableParallelism();
  const sizes = values.sizes?.split(',').map((size) => positive('A size', size));
  const largest = values['up-to'] ? positive('--up-to', values['up-to']) : Infinity;

  if (values.help) {
    console.log(USAGE);
  } else if (values.row) {
    const settings = { threads };
    try {
      for await (const cells of TABLES[names[0]].rows(Number(values.row), settings))
        printRow(cells);
    } catch (error) {
      console.error((error as Error).message);
      process.exitCode = 1;
    }
  } else {
    console.log(`${cpus()[0]?.model}, threads: ${threads}. The paper's figures are in brackets.`);
    for (const name of names) {
      const table = TABLES[name];
      console.log(`\n### ${table.title}\n`);
      printHead(table.columns);
      for (const size of (sizes ?? table.sizes).filter((size) => size <= largest)) {
        const flags = [`--row=${size}`, `--threads=${threads}`];
        console.log(outputOfRerun([name, ...flags]) ?? `| ${size}λ | failed |`);
      }
    }
  }
}
