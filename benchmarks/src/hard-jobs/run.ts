import {
  brokenRules,
  type HardJob,
  hardJob,
  type Reference,
} from '@scatterwave/test-fixtures/hard-jobs';
import { cpuSeconds } from '../stopwatch.js';
import { printHead, printRow } from '../table.js';
import { type Attempt, attempt } from './attempt.js';
import { cachedReference } from './cache.js';
import type { Settings } from './options.js';
import { printAttempt, printAttemptHead, printFamilies } from './tables.js';

function fail(message: string): void {
  console.error(`FAILED: ${message}`);
  process.exitCode = 1;
}

/** All come before the first solve, which they would otherwise slow and mistime. */
function prepare({ seeds, cache, referencesOnly }: Settings): [HardJob, Reference][] {
  if (referencesOnly) printHead(['seed', 'family', 'job', 'uncertainty', 'CPU seconds']);
  else console.error(`Finding the references of ${seeds.length} jobs…`);
  return seeds.flatMap((seed) => {
    const start = cpuSeconds();
    try {
      const hard = hardJob(seed);
      const reference = cachedReference(hard, cache);
      const cells = [reference.uncertainty.toExponential(1), (cpuSeconds() - start).toFixed(1)];
      if (referencesOnly) printRow([seed, hard.family, hard.scene.label, ...cells]);
      return [[hard, reference]];
    } catch (error) {
      fail(`seed ${seed} has no reference. ${error instanceof Error ? error.message : error}`);
      return [];
    }
  });
}

/** Sets the exit status to 1 if the runs break a rule, or if a reference cannot be trusted. */
export async function runHardJobs(settings: Settings): Promise<void> {
  const queue = prepare(settings).values();
  if (settings.referencesOnly) return;
  console.log('\nErrors and estimates are multiples of the tolerance.\n');
  printAttemptHead();
  const attempts: Attempt[] = [];
  const work = async () => {
    for (const [hard, reference] of queue) {
      const done = await attempt(hard, reference, settings);
      attempts.push(done);
      printAttempt(done);
    }
  };
  await Promise.all(Array.from({ length: settings.processes }, work));
  console.log();
  printFamilies(attempts);
  brokenRules(attempts.map(({ verdict }) => verdict)).forEach(fail);
}
