import { existsSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { FAMILIES, familyOf, seedsFrom } from '@scatterwave/test-fixtures/hard-jobs';

export const HARD_JOB_USAGE = `Options for the hard jobs:
  --first SEED        the first seed (default 1)
  --count N           the number of jobs (default 300)
  --families A,B      only seeds of these:
                      ${FAMILIES.join(', ')}
  --processes N       jobs at a time, each on one thread (default: all cores)
  --cli PATH          the cli.js to try (default: this checkout's)
  --time-limit S      seconds for each job (default 120)
  --cache DIR         keeps each job as SEED.json, and its reference for the next run
  --references-only   fills the cache, and solves nothing`;

/** No seed of the first families is left beyond this. */
const MOST_SKIPPED = 1e6;

// This module runs as part of benchmarks/dist/main.js.
const OWN_CLI = fileURLToPath(new URL('../../apps/solver/dist/cli.js', import.meta.url));

export const HARD_JOB_OPTIONS = {
  first: { type: 'string', default: '1' },
  count: { type: 'string', default: '300' },
  families: { type: 'string', default: FAMILIES.join() },
  processes: { type: 'string', default: String(availableParallelism()) },
  cli: { type: 'string', default: OWN_CLI },
  'time-limit': { type: 'string', default: '120' },
  cache: { type: 'string' },
  'references-only': { type: 'boolean' },
} as const;

type Values = Record<
  'first' | 'count' | 'families' | 'processes' | 'cli' | 'time-limit',
  string
> & {
  cache?: string;
  'references-only'?: boolean;
};

export interface Settings {
  readonly seeds: readonly number[];
  readonly processes: number;
  readonly cli: string;
  readonly timeLimit: number;
  readonly cache?: string;
  readonly referencesOnly: boolean;
}

/** Says what is wrong with bad options, and gives nothing. */
export function hardJobSettings(values: Values): Settings | undefined {
  const [first, count, processes] = [values.first, values.count, values.processes].map(Number);
  const timeLimit = Number(values['time-limit']);
  const families = values.families.split(',');
  const stranger = families.find((name) => !FAMILIES.some((family) => family === name));
  const { cache, 'references-only': referencesOnly = false } = values;
  const isWhole = (value: number, least: number) => Number.isSafeInteger(value) && value >= least;
  const complaint = [
    !isWhole(first, 0) && '--first takes a whole number from 0.',
    !isWhole(count, 1) && '--count takes a whole number from 1.',
    !isWhole(processes, 1) && '--processes takes a whole number from 1.',
    !(timeLimit > 0 && timeLimit < 1e6) && '--time-limit takes a number of seconds.',
    stranger !== undefined && `There is no family "${stranger}".`,
    referencesOnly && !cache && '--references-only needs --cache.',
    !referencesOnly && !existsSync(values.cli) && `${values.cli} does not exist.`,
  ].find(Boolean);
  if (complaint) {
    console.error(`${complaint}\n`);
    return undefined;
  }
  const seeds: number[] = [];
  for (const seed of seedsFrom(first)) {
    if (families.includes(familyOf(seed))) seeds.push(seed);
    if (seeds.length === count || seed > first + MOST_SKIPPED + FAMILIES.length * count) break;
  }
  return { seeds, processes, cli: resolve(values.cli), timeLimit, cache, referencesOnly };
}
