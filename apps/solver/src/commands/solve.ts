import { existsSync, realpathSync } from 'node:fs';
import { join, parse } from 'node:path';
import { codeOf, InputError, isBadInput, messageOf, Status } from '../errors.js';
import { loadScene, type Scene } from '../job/scene.js';
import { planLanes } from '../lanes/pool.js';
import { showingDefects } from '../results/defects.js';
import { DEFECTS, ResultFolder } from '../results/folder.js';
import type { ResultRecord } from '../results/record.js';
import { openSavedSolutions } from '../results/saved-solutions.js';
import { jobRecordOf, ResultStore } from '../results/store.js';
import type { RunContext, RunSettings } from '../run/context.js';
import {
  describeEstimate,
  estimateAt,
  extremeTones,
  findShortfall,
  type JobSize,
  machineMemory,
  solverMemory,
} from '../run/estimate.js';
import { runInterpolated } from '../run/interpolation.js';
import { sweepOf } from '../run/solver-options.js';
import { runSweep } from '../run/sweep.js';
import { tasksOf } from '../run/tasks.js';
import { plural } from '../terminal/format.js';
import type { Terminal } from '../terminal/terminal.js';
import { summarise } from './summary.js';

export interface SolveFlags {
  out?: string;
  threads?: number;
  backend: RunSettings['backend'];
  quiet?: boolean;
  resume?: boolean;
  overwrite?: boolean;
  reuse?: string;
  check?: boolean;
  checkpointSeconds?: number;
  /** Bytes. */
  maxMemory?: number;
}

type Shared = Pick<RunContext, 'scene' | 'sweep' | 'settings' | 'terminal' | 'reuse' | 'lanes'>;

/** `scatterwave solve`. Gives the exit status. */
export async function solve(
  jobFile: string,
  flags: SolveFlags,
  terminal: Terminal,
  signal: AbortSignal,
): Promise<number> {
  terminal.quiet = flags.quiet ?? false;
  const out = flags.out ?? `${parse(jobFile).name}-results`;
  const settings: RunSettings = {
    backend: flags.backend,
    threads: flags.threads,
    check: flags.check ?? false,
    checkpointSeconds: flags.checkpointSeconds,
    memoryLimit: flags.maxMemory ?? machineMemory(),
  };

  // Everything that can be refused is refused before the folder is touched.
  const scene = await showingDefects(join(out, DEFECTS), loadScene(jobFile, signal));
  for (const { message } of scene.warnings) terminal.warn(message);
  const reuse = flags.reuse === undefined ? undefined : await openReuse(flags.reuse, out, scene);
  const { backend, threads, memoryLimit } = settings;
  const sweep = sweepOf(scene, { backend, threads, memoryLimit: solverMemory(scene, memoryLimit) });
  const largest = await checkSize({ scene, sweep, settings, terminal });
  const lanes = await planLanes({ scene, settings, reuse: flags.reuse }, largest, sweep);
  const shared = { scene, sweep, settings, terminal, reuse, lanes };
  const earlier = flags.resume ? 'resume' : flags.overwrite ? 'overwrite' : 'refuse';
  const folder = await ResultFolder.open(out, jobRecordOf(scene), {
    earlier,
    inputFiles: scene.files,
  });

  let result = folder.finished;
  try {
    if (result) terminal.note('The job had finished; there is nothing to resume.');
    result ??= await run(folder, shared, signal);
  } catch (error) {
    if (!(await folder.close()) || isBadInput(error)) throw error;
    const message = `${messageOf(error)} The work so far is kept in ${out}; add --resume to go on.`;
    throw Object.assign(new Error(message), { code: codeOf(error) });
  }
  const files = await folder.resultNames();
  await folder.close();

  if (result && !flags.quiet) terminal.print(summarise(result, out, files));
  if (!result?.complete) {
    const failed = result?.failures.length ?? scene.tones.length;
    terminal.error(
      `${failed} of ${scene.tones.length} frequencies failed. --resume tries them again.`,
    );
    return Status.failed;
  }
  return result.runs.every(({ converged }) => converged) ? Status.done : Status.inaccurate;
}

function openReuse(from: string, out: string, scene: Scene) {
  if (existsSync(from) && existsSync(out) && realpathSync(from) === realpathSync(out)) {
    throw new InputError(
      `--reuse and --out are both ${out}. Give the new results their own folder.`,
    );
  }
  return openSavedSolutions(from, scene);
}

/** Refuses a job of which nothing fits. Of a sweep, the frequencies that do fit are solved. */
async function checkSize({ scene, sweep, settings, terminal }: Shared): Promise<JobSize> {
  const { memoryLimit: limit } = settings;
  const [lowest, highest] = extremeTones(scene);
  const largest = await estimateAt(scene, highest, limit, sweep);
  if (!findShortfall(largest, limit)) {
    terminal.note(describeEstimate(largest));
    return largest;
  }
  // What is far past its limit the sweep sizes only roughly, and the advice needs the true size.
  const shortfall =
    findShortfall(await estimateAt(scene, highest, limit), limit) ?? findShortfall(largest, limit);
  const always =
    lowest === highest ? shortfall : findShortfall(await estimateAt(scene, lowest, limit), limit);
  if (always) throw new InputError(always);
  terminal.warn(`${shortfall} The frequencies that fit will be solved.`);
  return largest;
}

async function run(
  folder: ResultFolder,
  shared: Shared,
  signal: AbortSignal,
): Promise<ResultRecord | undefined> {
  const { scene, terminal } = shared;
  const tasks = tasksOf(scene);
  const store = new ResultStore(folder, scene, tasks.flat());
  const restored = await store.restore();
  if (restored > 0) terminal.note(`Resuming after ${plural(restored, 'finished run')}.`);

  const said = new Set<string>();
  const warn = (message: string) => {
    if (!said.has(message)) terminal.warn(message);
    said.add(message);
  };
  const record = (warning: Error) => {
    store.warnings.push({ code: codeOf(warning) ?? warning.name, message: warning.message });
  };
  process.on('warning', record);
  try {
    const control = { signal, onProgress: terminal.onProgress };
    await (scene.interpolates ? runInterpolated : runSweep)(
      { ...shared, store, control, warn },
      tasks,
    );
  } catch (error) {
    // The runs that did finish are worth having; but the first fault is the one to report.
    await store.publish().catch(() => {});
    throw error;
  } finally {
    process.off('warning', record);
    await shared.lanes?.close();
  }
  const result = await store.publish();
  for (const { code, message } of result?.warnings ?? [])
    if (code === 'REPORT_INCOMPLETE') warn(message);
  return result;
}
