// One generated job through the command line.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import {
  type Errors,
  errorsOf,
  type HardJob,
  type Reference,
  type RunSummary,
  readOutputs,
  readRunSummary,
  type Verdict,
  verdictOf,
} from '@scatterwave/test-fixtures/hard-jobs';
import { timed } from '../stopwatch.js';
import type { Settings } from './options.js';

export interface Attempt {
  readonly hard: HardJob;
  /** Null if a signal ended it. */
  readonly status: number | null;
  readonly verdict: Verdict;
  readonly errors?: Errors;
  readonly run?: RunSummary;
  readonly seconds: number;
  /** The codes of the run's warnings, or why there is no result. */
  readonly remark: string;
}

async function solveIn(folder: string, { cli, timeLimit }: Settings) {
  const child = spawn(process.execPath, [cli, 'solve', 'job.json', '--threads', '1', '--quiet'], {
    cwd: folder,
    stdio: ['ignore', 'ignore', 'pipe'],
    timeout: Math.ceil(1e3 * timeLimit),
    killSignal: 'SIGKILL',
  });
  let messages = '';
  child.stderr.setEncoding('utf8').on('data', (text) => {
    messages += text;
  });
  await once(child, 'close');
  const stop = child.killed ? 'time limit' : child.signalCode;
  return {
    status: child.exitCode,
    why: stop ?? messages.trim().replace(/\s+/g, ' ').slice(0, 300),
  };
}

export async function attempt(
  hard: HardJob,
  reference: Reference,
  settings: Settings,
): Promise<Attempt> {
  const folder = mkdtempSync(join(tmpdir(), 'scatterwave-hard-job-'));
  try {
    writeFileSync(join(folder, 'job.json'), JSON.stringify(hard.job));
    const { result, seconds } = await timed(() => solveIn(folder, settings));
    const { status, why } = result;
    if (status !== 0 && status !== 3) {
      return { hard, status, verdict: 'no result', seconds, remark: why };
    }
    const results = join(folder, 'job-results');
    const errors = errorsOf(readOutputs(results), reference);
    const run = readRunSummary(results);
    const verdict = verdictOf(status, errors.worst / hard.job.tolerance);
    const remark = run?.warnings.map(({ code }) => code).join(', ') ?? why;
    return { hard, status, verdict, errors, run, seconds, remark };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
