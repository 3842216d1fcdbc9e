// A sweep that solves the frequencies that the library asks for, and interpolates the others.
import type { Interpolation, InterpolationReport, Sample } from '@scatterwave/helmholtz-solver';
import { directionsOf } from '../job/directions.js';
import type { RunRecord } from '../results/record.js';
import type { Task } from '../results/store.js';
import { farFieldRows } from '../results/tables.js';
import { plural } from '../terminal/format.js';
import { now } from '../terminal/terminal.js';
import type { RunContext } from './context.js';
import { type Written, writeInterpolated } from './outputs.js';
import { interpolationOf, readSample } from './samples.js';
import { runSweep } from './sweep.js';
import { RunViews } from './views.js';

/**
 * A resumed job goes through the same rounds again, and finds their solves done. So it needs no
 * record of its own beside the runs.
 */
export async function runInterpolated(context: RunContext, tasks: Task[][]): Promise<void> {
  const { scene, store, terminal, control } = context;
  const interpolation = interpolationOf(scene, {
    required: await requiredTones(context, tasks),
    recall: (tone, position) => readSample(context, tasks[tone][position]),
  });
  const asked = new Set<number>();
  for (;;) {
    const tones = await interpolation.next({ signal: control.signal });
    if (tones.length === 0) break;
    // A frequency that failed before may succeed now, and lead to other choices than then.
    for (const task of tones.flatMap((tone) => tasks[tone]))
      if (store.runOf(task)?.interpolated) await store.forget(task);
    const round = tasks.map((): Task[] => []);
    for (const tone of tones) round[tone] = tasks[tone];
    await runSweep(context, round);
    for (const tone of tones) {
      asked.add(tone);
      const samples = await samplesOf(context, tasks[tone]);
      if (samples) await interpolation.add(tone, samples);
    }
    await store.publishIfDue(0);
  }

  // In rising order, neighbours find the solves that they share still in memory.
  const rest = [...scene.tones.keys()]
    .filter((tone) => !asked.has(tone))
    .sort((a, b) => scene.tones[a].wavenumber - scene.tones[b].wavenumber);
  if (rest.length === 0) return;
  terminal.begin(`interpolating ${plural(rest.length, 'frequency', 'frequencies')}`);
  if (scene.job.outputs.solutions)
    terminal.note('Solutions are saved only for the frequencies that were solved.');
  for (const [done, tone] of rest.entries()) {
    for (const task of tasks[tone]) {
      control.signal.throwIfAborted();
      if (!store.has(task)) await interpolate(context, interpolation, task);
    }
    control.onProgress({ stage: 'writing', fraction: (done + 1) / rest.length });
  }
}

/** The frequencies that the report has pictures of, and those whose solutions cost nothing. */
async function requiredTones({ reuse }: RunContext, tasks: Task[][]): Promise<number[]> {
  const required: number[] = [];
  for (const [tone, own] of tasks.entries()) {
    let isSaved = reuse !== undefined;
    for (const task of own) isSaved &&= (await reuse?.(task)) !== undefined;
    if (isSaved || own.some(({ pictureShare }) => pictureShare > 0)) required.push(tone);
  }
  return required;
}

/** Undefined if the frequency failed. The run has the last word on convergence, after any --check. */
async function samplesOf(context: RunContext, tasks: Task[]): Promise<Sample[] | undefined> {
  const samples: Sample[] = [];
  for (const task of tasks) {
    const run = context.store.runOf(task);
    if (!run) return undefined;
    const { converged, errorEstimate, fieldErrorEstimate } = run;
    const bytes = await readSample(context, task);
    samples.push({ bytes, converged, errorEstimate, fieldErrorEstimate });
  }
  return samples;
}

async function interpolate(context: RunContext, interpolation: Interpolation, task: Task) {
  const { scene, store } = context;
  const tone = scene.tones[task.tone];
  const start = now();
  const views = new RunViews(scene, task);
  const { monostatic: set } = scene.job.outputs;
  let report: InterpolationReport;
  let written: Written = { files: {}, warnings: [] };
  if (task.excitation === null && set) {
    const echoes = await interpolation.monostaticAt(task.tone);
    const [directions, values] = [directionsOf(set), echoes.farField];
    views.addCurves({ monostatic: { set, directions, values } });
    await store.addRows(task, 'monostatic.csv', farFieldRows([tone.frequency], directions, values));
    report = echoes;
  } else {
    const outputs = await interpolation.at(task.tone, task.excitation ?? 0);
    written = await writeInterpolated({ ...context, task, views }, outputs);
    report = outputs;
  }
  const run: RunRecord = {
    ...tone,
    excitation: task.excitation,
    interpolated: true,
    ...(task.excitation === null && { solves: 0 }),
    unknowns: 0,
    iterations: 0,
    residual: 0,
    converged: report.converged,
    errorEstimate: report.errorEstimate,
    fieldErrorEstimate: report.fieldErrorEstimate,
    backend: null,
    simd: null,
    seconds: { setup: 0, solve: 0, outputs: now() - start },
    peakMemoryBytes: 1024 * process.resourceUsage().maxRSS,
    ...written,
  };
  await store.commit(task, run, views.parts);
}
