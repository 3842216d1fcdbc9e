import {
  checkCallback,
  checkDirections,
  checkPositive,
  checkRange,
  checkTask,
  invalid,
} from '@scatterwave/support';
import {
  createModel,
  MODEL_KEYS,
  type ModelOptions,
  type TunedModel,
  tune,
  wavelengthsOf,
} from './equation/model.js';
import type { Outcome } from './fields/outcome.js';
import { defaultObservables, observablesOf, type Points } from './observables/outputs.js';
import { checkIncident, type Excitation, type IncidentField } from './problem/incident.js';
import { checkSources } from './problem/placement.js';
import { assess } from './solution/assessment.js';
import { loadOutcome, saveOutcome } from './solution/saving.js';
import { createSolution, outcomes, type Solution } from './solution/solution.js';
import { type Attempt, firstAttempt } from './solve/attempt.js';
import { roughSize, tooLarge } from './solve/memory.js';
import { checkOrder, type OrderCheck } from './solve/order-check.js';
import { Session } from './solve/session.js';
import { fail } from './support/errors.js';
import type { TaskOptions } from './support/task.js';
import type { Warning } from './support/warning.js';
import {
  type Collector,
  type SolveForOptions,
  type SolveOptions,
  solveInBatches,
} from './sweep/batches.js';
import { type Monostatic, monostatic } from './sweep/monostatic.js';

/** The size of a problem on its first mesh. A solve that refines the mesh needs more. */
export interface ProblemEstimate {
  readonly unknowns: number;
  readonly patches: number;
  /** What one solve adds to the process at its peak. */
  readonly memoryBytes: number;
  /** The longest side of the box around all bodies, in wavelengths. */
  readonly wavelengths: number;
}

/** A problem that is set up for any number of excitations. Calls that overlap run in turn. */
export interface Solver {
  /** The size on the present mesh, and where the loops run. */
  readonly info: ProblemEstimate & {
    readonly backend: 'native' | 'ts';
    /** The instruction set of the native backend. */
    readonly simd?: string;
  };
  /** About the problem itself. Solutions repeat them. */
  readonly warnings: readonly Warning[];
  /** Solves for an incident field and the walls that move. With no field it is pure radiation. */
  solve(incident?: IncidentField, options?: SolveForOptions): Promise<Solution>;
  /** Solves for several fields together, which is faster than one by one. */
  solveMany(
    incidents: readonly (IncidentField | undefined)[],
    options?: SolveForOptions,
  ): Promise<Solution[]>;
  /** Backscatter for each direction, which points towards the sonar. Walls with a velocity stand still. */
  monostatic(directions: Points, options?: SolveOptions): Promise<Monostatic>;
  /** Solves a solution's excitation again at higher order, and compares. */
  check(solution: Solution, options?: TaskOptions): Promise<OrderCheck>;
  /** Frees the set-up. Calls in progress reject with the code `DISPOSED`; solutions stay usable. */
  dispose(): void;
}

/** A scattering or radiation problem at one frequency. */
export interface SolverOptions extends ModelOptions, TaskOptions {
  /** k = ω / c, in 1/m. */
  readonly wavenumber: number;
}

function modelOf(options: SolverOptions): TunedModel {
  checkTask(options, ['wavenumber', ...MODEL_KEYS]);
  return tune(createModel(options), checkPositive('wavenumber', options.wavenumber));
}

function sizeOf(model: TunedModel, { fine, memory }: Attempt): ProblemEstimate {
  return {
    unknowns: fine.grid.size,
    patches: fine.mesh.length,
    memoryBytes: Math.round(memory.bytes),
    wavelengths: wavelengthsOf(model),
  };
}

/** Rough lower bounds for a problem so far beyond the limit that meshing it would take long. */
function sizeIfHopeless(model: TunedModel): ProblemEstimate | undefined {
  const { unknowns, bytes } = roughSize(model);
  if (bytes <= Math.max(model.settings.memoryLimit, 1e9)) return undefined;
  return {
    unknowns,
    patches: model.problem.interfaces.reduce((sum, { patches }) => sum + patches.length, 0),
    memoryBytes: Math.round(bytes),
    wavelengths: wavelengthsOf(model),
  };
}

/**
 * Meshes a problem and counts, without setting it up. One that is far beyond `memoryLimit` is not
 * meshed, and gets rough lower bounds.
 */
export async function estimateProblem(options: SolverOptions): Promise<ProblemEstimate> {
  const model = modelOf(options);
  return sizeIfHopeless(model) ?? sizeOf(model, await firstAttempt(model, options));
}

/** Meshes the bodies for the tolerance and sets up the integral equation. */
export async function createSolver(options: SolverOptions): Promise<Solver> {
  const model = modelOf(options);
  const task = { signal: options.signal, onProgress: options.onProgress };
  const rough = sizeIfHopeless(model);
  if (rough) throw tooLarge(model, rough.unknowns, rough.memoryBytes);
  const attempt = await firstAttempt(model, task);
  const { fine, memory } = attempt;
  if (memory.bytes > model.settings.memoryLimit)
    throw tooLarge(model, fine.grid.size, memory.bytes);
  const session = new Session(model, attempt);
  const { potential } = await session.open('fine', task);
  return new SessionSolver(session, potential.engine);
}

function checkSolveOptions(options: SolveOptions, moreKeys: readonly string[] = []): void {
  checkTask(options, [...moreKeys, 'onCheckpoint', 'checkpointSeconds', 'resume']);
  checkCallback('onCheckpoint', options.onCheckpoint);
  checkRange('checkpointSeconds', options.checkpointSeconds ?? 0, 0, Infinity);
  if (options.resume !== undefined && !(options.resume instanceof Uint8Array)) {
    throw invalid('resume', options.resume, 'the bytes that onCheckpoint received');
  }
}

class SessionSolver implements Solver {
  private queue: Promise<unknown> = Promise.resolve();
  private running?: AbortController;
  private disposal?: Error;

  constructor(
    private readonly session: Session,
    private readonly engine: Pick<Solver['info'], 'backend' | 'simd'>,
  ) {}

  get info(): Solver['info'] {
    return { ...sizeOf(this.session.model, this.session.attempt), ...this.engine };
  }

  get warnings(): readonly Warning[] {
    return this.session.model.problem.warnings;
  }

  async solve(incident?: IncidentField, options: SolveForOptions = {}): Promise<Solution> {
    const [solution] = await this.solveAll([this.excitation('incident', incident)], options);
    return solution;
  }

  async solveMany(
    incidents: readonly (IncidentField | undefined)[],
    options: SolveForOptions = {},
  ) {
    if (!Array.isArray(incidents)) throw invalid('incidents', incidents, 'a list of fields');
    return this.solveAll(
      Array.from(incidents, (field, i) => this.excitation(`incidents[${i}]`, field)),
      options,
    );
  }

  async monostatic(directions: Points, options: SolveOptions = {}): Promise<Monostatic> {
    checkSolveOptions(options);
    const towards = checkDirections('directions', directions);
    if (towards.length === 0) throw invalid('directions', directions, 'at least one direction');
    return this.inTurn(options, (task) => monostatic(this.session, towards, task));
  }

  async check(solution: Solution, options: TaskOptions = {}): Promise<OrderCheck> {
    checkTask(options);
    const outcome = outcomes.get(solution);
    if (outcome?.problem !== this.session.digest) {
      throw fail('INVALID_ARGUMENT', 'solution is not of this problem. Give a result of solve.');
    }
    return this.inTurn(options, (task) => checkOrder(this.session, outcome, task));
  }

  dispose(): void {
    this.disposal ??= fail('DISPOSED', 'The solver has been disposed. Create a new one.');
    if (this.running) this.running.abort(this.disposal);
    else this.session.close();
  }

  private excitation(name: string, field: unknown): Excitation {
    if (this.disposal) throw this.disposal;
    const { problem } = this.session.model;
    if (field === undefined) {
      if (problem.interfaces.some(({ conditions }) => conditions.some(({ velocity }) => velocity)))
        return { vibrates: true };
      throw invalid(
        name,
        field,
        'an incident field, or a wall with a velocity: nothing makes sound',
      );
    }
    const incident = checkIncident(name, field);
    checkSources(problem, incident);
    return { incident, vibrates: true };
  }

  private async solveAll(excitations: Excitation[], options: SolveForOptions): Promise<Solution[]> {
    checkSolveOptions(options, ['outputs']);
    const { settings } = this.session.model;
    const { outputs, signal } = options;
    const observables =
      outputs === undefined ? defaultObservables(settings) : observablesOf(outputs);
    const finished: Outcome[] = [];
    const collector: Collector = {
      request: 'solutions',
      add(batch) {
        finished.push(...batch);
      },
      save: () => finished.map(saveOutcome),
      async restore(saved) {
        for (const [i, bytes] of saved.entries()) {
          const outcome = loadOutcome(bytes, settings.engine, excitations[i].incident);
          // The call that was interrupted may have had other outputs.
          const assessment = outputs && (await assess(outcome, observables, { signal }));
          finished.push({ ...outcome, report: { ...outcome.report, ...assessment } });
        }
      },
    };
    await this.inTurn(options, (task) =>
      solveInBatches(this.session, excitations, observables, collector, task),
    );
    return finished.map(createSolution);
  }

  /** Runs after the calls before it, since any of them may change the mesh. */
  private inTurn<Options extends TaskOptions, T>(
    options: Options,
    work: (task: Options) => Promise<T>,
  ): Promise<T> {
    const run = async () => {
      if (this.disposal) throw this.disposal;
      const { signal } = options;
      signal?.throwIfAborted();
      const controller = new AbortController();
      const forward = () => controller.abort(signal?.reason);
      signal?.addEventListener('abort', forward);
      this.running = controller;
      try {
        return await work({ ...options, signal: controller.signal });
      } finally {
        signal?.removeEventListener('abort', forward);
        this.running = undefined;
        if (this.disposal) this.session.close();
      }
    };
    const result = this.queue.then(run);
    this.queue = result.catch(() => {});
    return result;
  }
}
