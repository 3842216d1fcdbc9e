// Measures what each tuned constant of the solver does, by solving hard jobs with another value of it.
import { parseArgs } from 'node:util';
import { hardJob } from '@scatterwave/test-fixtures/hard-jobs';
import { cachedReference } from '../hard-jobs/cache.js';
import { printHead, printRow } from '../table.js';
import { EFFECT_COLUMNS, effectCells, type Pair } from './row.js';
import { solveJob } from './solve-job.js';
import { type Change, constantOf, TunableSolver } from './tunable-solver.js';
import { LIGHT_SEEDS, QUICK_SEEDS, REFINING_SEEDS, VARIANTS } from './variants.js';

const USAGE = `Usage: npm run constants -- [NAME...] [options]
  NAME          only these constants (default: all); docs/constants.md lists them
  --seeds A,B   the hard jobs for every row (default: each row's own)
  --cache DIR   keeps each job's reference for the next run`;

const OPTIONS = { seeds: { type: 'string' }, cache: { type: 'string' } } as const;

/** In seconds: for the unchanged solve, and for a changed one from the time that the first took. */
const TIME_LIMIT = 120;
const timeLimitAfter = (seconds: number) => 2 + 3 * seconds;

/** Throws a sentence if the arguments are bad. */
function choose(args: string[]) {
  const { values, positionals } = parseArgs({ args, options: OPTIONS, allowPositionals: true });
  const named = (asked: string) =>
    VARIANTS.filter(({ name }) => name === asked || constantOf(name) === asked);
  const stranger = positionals.find((asked) => named(asked).length === 0);
  if (stranger !== undefined) throw new Error(`There is no row for "${stranger}".`);
  if (values.seeds !== undefined && !/^\d{1,9}(,\d{1,9})*$/.test(values.seeds))
    throw new Error('--seeds takes whole numbers, with commas between them.');
  const seeds = values.seeds?.split(',').map(Number);
  const variants = positionals.length > 0 ? positionals.flatMap(named) : VARIANTS;
  return { variants, seeds, cache: values.cache };
}

/** Solves a job with the usual constants, and gives the means to solve it with others. */
async function prepare(solver: TunableSolver, seed: number, cache?: string) {
  const hard = hardJob(seed);
  const reference = cachedReference(hard, cache);
  const solve = (change: Change | undefined, timeLimit: number) =>
    solver.run(change, (library) => solveJob(library, hard.job, reference, timeLimit));
  const start = performance.now();
  const before = await solve(undefined, TIME_LIMIT);
  if (!before.result) throw new Error(`Seed ${seed} takes over ${TIME_LIMIT} s. Choose another.`);
  const timeLimit = timeLimitAfter((performance.now() - start) / 1000);
  return async (change: Change): Promise<Pair[]> => {
    // Until a constant is read the solve is the same, so one that is never read cannot change it.
    if (!before.reads.has(constantOf(change.name))) return [];
    const after = await solve(change, timeLimit).catch((error) => {
      console.error(`With ${change.name} changed, seed ${seed} fails: ${error}`);
      process.exitCode = 1;
      return { work: 0 };
    });
    return [{ seed, before, after }];
  };
}

export async function runConstants(args: string[]): Promise<void> {
  let chosen: ReturnType<typeof choose>;
  try {
    chosen = choose(args);
  } catch (error) {
    console.error(`${error instanceof Error ? error.message : error}\n\n${USAGE}`);
    process.exitCode = 2;
    return;
  }
  const solver = await TunableSolver.load(VARIANTS.map(({ name }) => name));
  const jobs = new Map<number, Awaited<ReturnType<typeof prepare>>>();
  printHead(['constant', 'value', 'seeds', ...EFFECT_COLUMNS]);
  for (const variant of chosen.variants) {
    const seeds = chosen.seeds ?? variant.seeds ?? QUICK_SEEDS;
    const pairs: Pair[] = [];
    for (const seed of seeds) {
      const tryChange = jobs.get(seed) ?? (await prepare(solver, seed, chosen.cache));
      jobs.set(seed, tryChange);
      pairs.push(...(await tryChange(variant)));
    }
    const values = [solver.usualValue(variant.name), variant.value].map((value) =>
      value === Infinity ? '∞' : Number(value.toPrecision(5)),
    );
    printRow([
      `\`${variant.name}\``,
      values.join(' → '),
      seeds
        .join(' ')
        .replace(QUICK_SEEDS.join(' '), 'quick')
        .replace(LIGHT_SEEDS.join(' '), 'light')
        .replace(REFINING_SEEDS.join(' '), 'refining'),
      ...effectCells(pairs, seeds.length),
    ]);
  }
}
