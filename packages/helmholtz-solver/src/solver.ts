import type { Session } from './adapt.js';
import { problemDigest } from './checkpoint.js';
import { checkCallback, checkDirections, checkRange, checkTask } from './checks.js';
import { rootsOf } from './creases.js';
import { discretize } from './discretize.js';
import { fail, invalid } from './errors.js';
import { checkIncident, type IncidentField } from './incident.js';
import { Level } from './level.js';
import type { Excitation } from './load.js';
import { roughSize, tooLarge, wavelengthsOf } from './memory.js';
import { type Monostatic, monostatic } from './monostatic.js';
import type { SolveOptions, SolverOptions, TaskOptions, Warning } from './options.js';
import { checkOrder, type OrderCheck } from './order-check.js';
import { loadOutcome, type Outcome, saveOutcome } from './outcome.js';
import { createProblem } from './problem.js';
import { checkScene, checkSources } from './scene.js';
import { createSettings } from './settings.js';
import { createSolution, outcomes, type Points, type Solution } from './solution.js';
import { type Collector, sweep } from './sweep.js';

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
  solve(incident?: IncidentField, options?: SolveOptions): Promise<Solution>;
  /** Solves for several fields together, which is faster than one by one. */
  solveMany(
    incidents: readonly (IncidentField | undefined)[],
    options?: SolveOptions,
  ): Promise<Solution[]>;
  /** Backscatter for each direction, which points towards the sonar. Walls with a velocity stand still. */
  monostatic(directions: Points, options?: SolveOptions): Promise<Monostatic>;
  /** Solves a solution's excitation again at higher order, and compares. */
  check(solution: Solution, options?: TaskOptions): Promise<OrderCheck>;
  /** Frees the set-up. Calls in progress reject with the code `DISPOSED`; solutions stay usable. */
  dispose(): void;
}

const OPTION_KEYS = [
  ...['bodies', 'wavenumber', 'tolerance', 'medium', 'plane', 'formulation', 'discretization'],
  ...['quadrature', 'acceleration', 'gmres', 'memoryLimit', 'backend', 'threads'],
];

function prepare(options: SolverOptions) {
  checkTask(options, OPTION_KEYS);
  const settings = createSettings(options);
  const problem = createProblem(options);
  const plan = async () => {
    checkScene(problem);
    const roots = problem.solids.flatMap(rootsOf);
    const mesh = await discretize(problem, roots, settings, options);
    return { roots, level: await Level.plan(mesh, problem, settings) };
  };
  return { problem, settings, rough: roughSize(problem, settings), plan };
}

function sizeOf({ unknowns, mesh, bytes, problem }: Level): ProblemEstimate {
  return {
    unknowns,
    patches: mesh.length,
    memoryBytes: Math.round(bytes),
    wavelengths: wavelengthsOf(problem),
  };
}

/**
 * Meshes a problem and counts, without setting it up. One that is far beyond `memoryLimit` is not
 * meshed, and gets rough lower bounds.
 */
export async function estimateProblem(options: SolverOptions): Promise<ProblemEstimate> {
  const { problem, settings, rough, plan } = prepare(options);
  if (rough.bytes <= Math.max(settings.memoryLimit, 1e9)) return sizeOf((await plan()).level);
  return {
    unknowns: rough.unknowns,
    patches: problem.solids.reduce((sum, { patches }) => sum + patches.length, 0),
    memoryBytes: Math.round(rough.bytes),
    wavelengths: wavelengthsOf(problem),
  };
}

/** Meshes the bodies for the tolerance and sets up the integral equation. */
export async function createSolver(options: SolverOptions): Promise<Solver> {
  const { problem, settings, rough, plan } = prepare(options);
  if (rough.bytes > Math.max(settings.memoryLimit, 1e9))
    throw tooLarge(problem, settings, rough.unknowns, rough.bytes);
  const { roots, level } = await plan();
  if (level.bytes > settings.memoryLimit)
    throw tooLarge(problem, settings, level.unknowns, level.bytes);
  const session = { roots, level, digest: problemDigest(problem, settings) };
  const { engine } = await level.openFine({
    signal: options.signal,
    onProgress: options.onProgress,
  });
  return new SessionSolver(session, engine);
}

function checkSolveOptions(options: SolveOptions): void {
  checkTask(options, ['onCheckpoint', 'checkpointSeconds', 'resume']);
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
    return { ...sizeOf(this.session.level), ...this.engine };
  }

  get warnings(): readonly Warning[] {
    return this.session.level.problem.warnings;
  }

  async solve(incident?: IncidentField, options: SolveOptions = {}): Promise<Solution> {
    const [solution] = await this.solveAll([this.excitation('incident', incident)], options);
    return solution;
  }

  async solveMany(incidents: readonly (IncidentField | undefined)[], options: SolveOptions = {}) {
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
    else this.session.level.close();
  }

  private excitation(name: string, field: unknown): Excitation {
    if (this.disposal) throw this.disposal;
    const { problem } = this.session.level;
    if (field === undefined) {
      if (problem.solids.some(({ conditions }) => conditions.some(({ velocity }) => velocity)))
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

  private async solveAll(excitations: Excitation[], options: SolveOptions): Promise<Solution[]> {
    checkSolveOptions(options);
    const { engine } = this.session.level.settings;
    const finished: Outcome[] = [];
    const collector: Collector = {
      request: 'solutions',
      add(batch) {
        finished.push(...batch);
      },
      save: () => finished.map(saveOutcome),
      restore(saved) {
        finished.push(
          ...saved.map((bytes, i) => loadOutcome(bytes, engine, excitations[i].incident)),
        );
      },
    };
    await this.inTurn(options, (task) => sweep(this.session, excitations, collector, task));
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
        if (this.disposal) this.session.level.close();
      }
    };
    const result = this.queue.then(run);
    this.queue = result.catch(() => {});
    return result;
  }
}
