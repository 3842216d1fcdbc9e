// Times jobs through the command line, from the start of the process to its exit.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { APP, JOBS, type TimedJob } from './catalogue.js';

/** A job is run again while its runs have taken less than this many seconds, up to this many times. */
const REPEAT = { seconds: 30, most: 3 };

/** Makes the command print its use of the machine as it exits. */
const PROBE = `data:text/javascript,${encodeURIComponent(
  "process.on('exit', () => console.log(JSON.stringify(process.resourceUsage())))",
)}`;

export interface JobTiming {
  readonly seconds: number;
  readonly cpuSeconds: number;
  readonly peakMegabytes: number;
  /** Of the time of the job's runs. */
  readonly outputShare: number;
  readonly mostUnknowns: number;
  /** The time of the job that it is set against, over its own. */
  readonly speedUp?: number;
}

interface Run {
  readonly unknowns: number;
  readonly seconds: Record<'setup' | 'solve' | 'outputs', number>;
}

function runOnce({ text, file = '', threads }: TimedJob, data: string): JobTiming {
  const folder = mkdtempSync(join(tmpdir(), 'scatterwave-bench-'));
  try {
    writeFileSync(join(folder, 'job.yaml'), text(resolve(data, 'meshes', file)));
    const command = [fileURLToPath(new URL('dist/cli.js', APP)), 'solve', 'job.yaml', '--quiet'];
    const flags = ['--out', 'out', '--threads', String(threads)];
    const start = performance.now();
    const { status, stdout, stderr } = spawnSync(
      process.execPath,
      ['--import', PROBE, ...command, ...flags],
      { cwd: folder, encoding: 'utf8' },
    );
    const seconds = (performance.now() - start) / 1e3;
    if (status !== 0) throw new Error(`The job ended with status ${status}:\n${stderr}`);
    const usage: NodeJS.ResourceUsage = JSON.parse(stdout);
    const runs: Run[] = JSON.parse(readFileSync(join(folder, 'out', 'result.json'), 'utf8')).runs;
    const [setup, solve, outputs] = (['setup', 'solve', 'outputs'] as const).map((part) =>
      runs.reduce((sum, run) => sum + run.seconds[part], 0),
    );
    return {
      seconds,
      cpuSeconds: (usage.userCPUTime + usage.systemCPUTime) / 1e6,
      peakMegabytes: (usage.maxRSS * 1024) / 1e6,
      outputShare: outputs / (setup + solve + outputs),
      mostUnknowns: Math.max(...runs.map(({ unknowns }) => unknowns)),
    };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

const fastest = (timings: JobTiming[]) => timings.reduce((a, b) => (b.seconds < a.seconds ? b : a));

export function measureJob(job: TimedJob, data: string): JobTiming {
  const [own, other]: JobTiming[][] = [[], []];
  for (let spent = 0; own.length < REPEAT.most && spent < REPEAT.seconds; ) {
    if (job.against) other.push(runOnce(JOBS[job.against], data));
    const timing = runOnce(job, data);
    own.push(timing);
    spent += timing.seconds;
  }
  const best = fastest(own);
  return job.against ? { ...best, speedUp: fastest(other).seconds / best.seconds } : best;
}
