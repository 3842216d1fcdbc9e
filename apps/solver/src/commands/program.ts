// The commands, their flags and their help.
import { BACKEND_CHOICES, MAX_THREADS } from '@scatterwave/support';
import { Command, CommanderError, InvalidArgumentError, Option } from 'commander';
import { version } from '../../package.json';
import { isBadInput, messageOf, Status } from '../errors.js';
import { jobJsonSchema } from '../job/schema.js';
import { lengthUnit } from '../job/values.js';
import type { Terminal } from '../terminal/terminal.js';
import { example } from './example.js';
import { inspect } from './inspect.js';
import { solve } from './solve.js';

function parseThreads(text: string): number {
  const threads = Number(text);
  if (Number.isInteger(threads) && threads >= 1 && threads <= MAX_THREADS) return threads;
  throw new InvalidArgumentError(`Give a whole number from 1 to ${MAX_THREADS}.`);
}

function parseSeconds(text: string): number {
  if (/^\d*\.?\d+$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Give a number of seconds, such as 60.');
}

function parseBytes(text: string): number {
  const [, amount, prefix] = /^(\d*\.?\d+) ?([MGT])B?$/i.exec(text) ?? [];
  if (Number(amount) > 0) return Number(amount) * 1000 ** (2 + 'MGT'.indexOf(prefix.toUpperCase()));
  throw new InvalidArgumentError('Give an amount with its unit, such as 800MB or 16GB.');
}

function parsePath(text: string): string {
  if (text !== '') return text;
  throw new InvalidArgumentError('Give a path.');
}

const MAIN_HELP = `
Examples:
  scatterwave example sphere --out job.yaml    write a job to edit
  scatterwave inspect job.yaml                 see its size before solving
  scatterwave solve job.yaml --out results     solve it

Exit status: 0 done; 2 bad input; 3 the tolerance was not reached (the results
are written and marked); 1 anything else.`;

const SOLVE_HELP = `
Examples:
  scatterwave solve job.yaml --out results
  scatterwave solve job.yaml --out results --resume        after an interruption
  scatterwave solve planes.yaml --out more --reuse results  new outputs, no new solve`;

const INSPECT_HELP = `
Examples:
  scatterwave inspect head.stl --unit mm
  scatterwave inspect job.yaml --json`;

/** Runs the command line, and gives its exit status. */
export async function main(
  args: string[],
  terminal: Terminal,
  signal: AbortSignal,
): Promise<number> {
  let status: number = Status.done;
  const program = new Command('scatterwave')
    .description('Solves 3-D acoustic scattering and radiation, to the tolerance that you ask for.')
    .version(version)
    .addHelpText('after', MAIN_HELP)
    .showHelpAfterError('Add --help for the commands and options.')
    .configureOutput({
      writeOut: (text) => terminal.print(text.trimEnd()),
      writeErr: (text) => terminal.note(text.trimEnd()),
    })
    .exitOverride();

  program
    .command('solve')
    .description('run a job')
    .argument('<job>', 'a YAML or JSON file')
    .option('-o, --out <dir>', 'the folder for the results (default: <job>-results)', parsePath)
    .option('--check', 'solve again at higher order, and report the difference')
    .option('--resume', 'go on with the unfinished run in the folder')
    .addOption(
      new Option('--overwrite', 'replace earlier results in the folder').conflicts('resume'),
    )
    .option('--reuse <dir>', 'load the solutions saved in other results', parsePath)
    .option('--threads <n>', 'threads to use (default: all cores)', parseThreads)
    .addOption(
      new Option('--backend <name>', 'native code or TypeScript')
        .choices(BACKEND_CHOICES)
        .default('auto'),
    )
    .option(
      '--max-memory <size>',
      "refuse to need more, as in 16GB (default: the machine's)",
      parseBytes,
    )
    .option(
      '--checkpoint-seconds <s>',
      'the time between checkpoints (default: by size)',
      parseSeconds,
    )
    .option('-q, --quiet', 'print only warnings and errors')
    .addHelpText('after', SOLVE_HELP)
    .action(async (job, flags) => {
      status = await solve(job, flags, terminal, signal);
    });

  program
    .command('inspect')
    .description('describe a mesh or a job, without solving')
    .argument('<file>', 'a mesh, a CAD file, or a job (.yaml, .yml or .json)')
    .option('--json', 'print one JSON object')
    .addOption(
      new Option('--unit <unit>', "a mesh's unit of length (default: m)").choices(
        lengthUnit.options,
      ),
    )
    .option(
      '-o, --out <dir>',
      'the folder for a 3-D view, and the VTK file of any defects',
      parsePath,
    )
    .addHelpText('after', INSPECT_HELP)
    .action((file, flags) => inspect(file, flags, terminal, signal));

  program
    .command('example')
    .description('list the examples, or write one out as a job to edit')
    .argument('[name]', 'the example to write')
    .option('-o, --out <file>', 'a new file to write it to (default: standard output)', parsePath)
    .action((name, flags) => example(name, flags, terminal));

  program
    .command('schema')
    .description('print the JSON Schema of jobs, with which editors complete them')
    .action(() => terminal.print(JSON.stringify(jobJsonSchema(), null, 2)));

  try {
    await program.parseAsync(args, { from: 'user' });
    return status;
  } catch (error) {
    if (error instanceof CommanderError)
      return error.exitCode === 0 ? Status.done : Status.badInput;
    terminal.error(
      process.env.SCATTERWAVE_DEBUG && error instanceof Error ? `${error.stack}` : messageOf(error),
    );
    return isBadInput(error) ? Status.badInput : Status.failed;
  }
}
