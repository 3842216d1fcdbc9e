// All the solves at one frequency, on one set-up. Each step is saved before the next begins.
import {
  type Assessment,
  loadSolution,
  type Monostatic,
  type Solution,
  type SolveOptions,
  type Solver,
} from '@scatterwave/helmholtz-solver';
import { codeOf, InputError, messageOf } from '../errors.js';
import { type DirectionSet, directionsOf } from '../job/directions.js';
import type { Tone } from '../job/sampling.js';
import type { JobWarning } from '../job/scene.js';
import type { RunRecord } from '../results/record.js';
import type { Task } from '../results/store.js';
import { farFieldRows } from '../results/tables.js';
import { formatError, formatNumber } from '../terminal/format.js';
import { now } from '../terminal/terminal.js';
import type { Lane, RunContext } from './context.js';
import { writeOutputs } from './outputs.js';
import { saveEchoes } from './samples.js';
import { incidentOf, outputsOf } from './solver-options.js';
import { RunViews } from './views.js';

/** Excitations solved together: enough to share the kernel work, few enough to save often. */
const BATCH = 8;

/** Spaces checkpoints so that they take a few percent of a solve's time, whatever its size. */
const UNKNOWNS_PER_CHECKPOINT_SECOND = 50_000;

/** Warnings about one solve, where the others are about the job. */
const NEEDS_FREQUENCY = new Set([
  'TOLERANCE_NOT_REACHED',
  'FIELD_TOLERANCE_NOT_REACHED',
  'DEEP_SHADOW',
  'SLOW_CONVERGENCE',
  'CHECK_FAILED',
]);

interface SolvedTask {
  task: Task;
  solution: Solution;
  /** For the outputs of this job, which a saved solution was not made for. */
  assessment: Assessment;
  seconds: number;
}

export class FrequencyRun {
  #solver: Solver | undefined;
  #setupSeconds = 0;
  #engine: Pick<RunRecord, 'backend' | 'simd'> = { backend: null, simd: null };

  constructor(
    private readonly context: RunContext,
    private readonly tone: Tone,
  ) {}

  async run(tasks: Task[]): Promise<void> {
    const { scene, store, settings, terminal } = this.context;
    const solves = tasks.filter((task) => task.excitation !== null);
    const echoes = tasks.find((task) => task.excitation === null && !store.has(task));
    try {
      // Batches are cut before finished tasks are left out, so that checkpoints still match.
      for (let first = 0; first < solves.length; first += BATCH) {
        const batch = solves.slice(first, first + BATCH).filter((task) => !store.has(task));
        if (solves.length > BATCH) terminal.detail(`excitation ${first + 1}/${solves.length}`);
        const solved = await this.#obtain(batch);
        if (first + BATCH >= solves.length && !echoes && !settings.check) this.#release();
        for (const result of solved) await this.#finish(result);
      }
      const { monostatic } = scene.job.outputs;
      if (echoes && monostatic) await this.#monostatic(echoes, monostatic);
    } finally {
      this.#release();
    }
  }

  async #setUp(): Promise<Solver> {
    if (this.#solver) return this.#solver;
    const { sweep, control } = this.context;
    const start = now();
    this.#solver = await sweep.solverAt(this.tone.wavenumber, control);
    this.#setupSeconds = now() - start;
    this.#engine = { backend: this.#solver.info.backend, simd: this.#solver.info.simd ?? null };
    this.#announce(this.#solver.warnings);
    return this.#solver;
  }

  #release(): void {
    this.#solver?.dispose();
    this.#solver = undefined;
  }

  /** Runs long work that saves its state under `name`, from the state last saved if there is one. */
  async #resumable<Value extends Solution[] | Monostatic>(
    name: string,
    work: (solver: Solver, options: SolveOptions) => Promise<Value>,
  ) {
    const { store, settings, control, warn } = this.context;
    const solver = await this.#setUp();
    const options = {
      ...control,
      checkpointSeconds:
        settings.checkpointSeconds ??
        Math.max(1, solver.info.unknowns / UNKNOWNS_PER_CHECKPOINT_SECOND),
      onCheckpoint: (bytes: Uint8Array) => store.folder.writeWork(name, bytes),
    };
    const resume = await store.folder.readWork(name);
    if (resume) this.context.terminal.note('Resuming in mid-solve, from a checkpoint.');
    const start = now();
    const value = await work(solver, { ...options, resume }).catch((error) => {
      if (!resume || !['INVALID_DATA', 'CHECKPOINT_MISMATCH'].includes(codeOf(error) ?? ''))
        throw error;
      warn(`The checkpoint ${name} cannot be used, so that solve starts again.`);
      return work(solver, options);
    });
    if (![value].flat().every(({ converged }) => converged)) this.context.onShortfall?.(solver);
    const seconds = now() - start;
    const isWorthSaving = seconds >= options.checkpointSeconds;
    return { value, seconds, isWorthSaving, unknowns: solver.info.unknowns };
  }

  /** A saved solution, unless it is too coarse for this job's outputs and a new one could do better. */
  async #load(task: Task): Promise<SolvedTask | undefined> {
    const { scene, store, settings, reuse, control, terminal } = this.context;
    const saved = await (store.folder.readSaved(`${task.id}.solution`) ?? reuse?.(task));
    if (!saved) return undefined;
    const solution = await loadSolution(saved.bytes, {
      backend: settings.backend,
      threads: settings.threads,
    }).catch((error) => {
      if (codeOf(error) !== 'INVALID_DATA') throw error;
      throw new InputError(`${saved.file}: ${messageOf(error)} ${saved.remedy}`);
    });
    const assessment = await solution.assess(outputsOf(scene), { signal: control.signal });
    if (assessment.converged || !solution.converged)
      return { task, solution, assessment, seconds: 0 };
    terminal.note('A saved solution misses the tolerance at these outputs, so it is solved again.');
    return undefined;
  }

  /** The solutions of a batch: loaded where they were saved, and else solved together. */
  async #obtain(batch: Task[]): Promise<SolvedTask[]> {
    const { scene, store } = this.context;
    const solved: SolvedTask[] = [];
    const open: Task[] = [];
    for (const task of batch) {
      const saved = await this.#load(task);
      if (saved) solved.push(saved);
      else open.push(task);
    }
    if (open.length === 0) return solved;

    const checkpoint = `${open[0].id}+${open.length}.checkpoint`;
    const incidents = open.map(({ excitation }) =>
      incidentOf(scene.job.excitations[excitation ?? 0]),
    );
    const { value, seconds, isWorthSaving } = await this.#resumable(checkpoint, (solver, options) =>
      solver.solveMany(incidents, { ...options, outputs: outputsOf(scene) }),
    );
    for (const [index, task] of open.entries()) {
      const solution = value[index];
      if (isWorthSaving) await store.folder.writeWork(`${task.id}.solution`, solution.save());
      solved.push({ task, solution, assessment: solution, seconds: seconds / open.length });
    }
    await store.folder.removeWork(checkpoint);
    return solved;
  }

  async #finish({ task, solution, assessment, seconds }: SolvedTask): Promise<void> {
    const { scene, store, settings } = this.context;
    const checkStart = now();
    const { check, warning } = settings.check ? await this.#check(solution) : {};
    const start = now();
    const views = new RunViews(scene, task);
    const written = await writeOutputs({ ...this.context, task, solution, views });
    if (scene.job.outputs.solutions) {
      written.files.solution = await store.folder.write(
        `solution${task.suffix}.sws`,
        solution.save(),
      );
    }
    await this.#commit(task, views, {
      unknowns: solution.unknowns,
      iterations: solution.iterations,
      residual: solution.residual,
      converged: assessment.converged && warning?.code !== 'CHECK_FAILED',
      errorEstimate: assessment.errorEstimate,
      fieldErrorEstimate: assessment.fieldErrorEstimate,
      check,
      ...this.#engine,
      seconds: {
        setup: this.#takeSetupSeconds(),
        solve: seconds + (check ? start - checkStart : 0),
        outputs: now() - start,
      },
      ...written,
      warnings: [...assessment.warnings, ...(warning ? [warning] : []), ...written.warnings],
      residualHistory: solution.residualHistory,
    });
    await store.folder.removeWork(`${task.id}.solution`);
  }

  async #check(solution: Solution): Promise<{ check?: RunRecord['check']; warning?: JobWarning }> {
    const { scene, control } = this.context;
    const { tolerance } = scene.job;
    try {
      const check = await (await this.#setUp()).check(solution, control);
      if (check.difference <= tolerance) return { check };
      const message = `A solve at higher order differs by ${formatError(check.difference)}, more than the tolerance ${formatError(tolerance)}. Solve with a smaller tolerance.`;
      return { check, warning: { code: 'CHECK_FAILED', message } };
    } catch (error) {
      // The solution is good without its check, which needs more memory than it did.
      if (codeOf(error) !== 'TOO_LARGE') throw error;
      this.context.onShortfall?.(await this.#setUp());
      return {
        warning: { code: 'CHECK_SKIPPED', message: `--check was left out. ${messageOf(error)}` },
      };
    }
  }

  async #monostatic(task: Task, set: DirectionSet): Promise<void> {
    const { scene, store, terminal } = this.context;
    terminal.detail('monostatic');
    const directions = directionsOf(set);
    const checkpoint = `${task.id}.checkpoint`;
    const {
      value: sweep,
      seconds,
      unknowns,
    } = await this.#resumable(checkpoint, (solver, options) =>
      solver.monostatic(directions, options),
    );
    const start = now();
    const views = new RunViews(scene, task);
    views.addCurves({ monostatic: { set, directions, values: sweep.farField } });
    views.addBareSurface();
    if (scene.interpolates) await saveEchoes(this.context, task, sweep);
    await store.addRows(
      task,
      'monostatic.csv',
      farFieldRows([this.tone.frequency], directions, sweep.farField),
    );
    await this.#commit(task, views, {
      solves: sweep.solves,
      unknowns,
      iterations: sweep.iterations,
      residual: sweep.residual,
      converged: sweep.converged,
      errorEstimate: sweep.errorEstimate,
      ...this.#engine,
      seconds: { setup: this.#takeSetupSeconds(), solve: seconds, outputs: now() - start },
      files: {},
      warnings: [...sweep.warnings],
    });
    await store.folder.removeWork(checkpoint);
  }

  /** The set-up is counted once, so that the times of the runs add up to that of the job. */
  #takeSetupSeconds(): number {
    const seconds = this.#setupSeconds;
    this.#setupSeconds = 0;
    return seconds;
  }

  #commit(
    task: Task,
    views: RunViews,
    outcome: Omit<RunRecord, keyof Tone | 'excitation' | 'peakMemoryBytes'>,
  ) {
    this.#announce(outcome.warnings);
    const peakMemoryBytes = 1024 * process.resourceUsage().maxRSS;
    const seconds = { ...outcome.seconds, endedAt: Date.now() / 1000 };
    const run = { ...this.tone, excitation: task.excitation, peakMemoryBytes, ...outcome, seconds };
    return this.context.store.commit(task, run, views.parts);
  }

  #announce(warnings: readonly JobWarning[]): void {
    for (const { code, message } of warnings) {
      const lead = NEEDS_FREQUENCY.has(code) ? `${formatNumber(this.tone.frequency, 6)} Hz: ` : '';
      this.context.warn(lead + message);
    }
  }
}

/** The lane that has whatever its context has: for a job's own, all the threads and all the memory. */
export const wholeLane: Lane = {
  solve: (context, tasks) =>
    new FrequencyRun(context, context.scene.tones[tasks[0].tone]).run(tasks),
};
