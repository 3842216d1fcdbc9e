import {
  checkCallback,
  checkDirections,
  checkRange,
  checkTask,
  invalid,
} from '@scatterwave/support';
import type { Outcome } from '../fields/outcome.js';
import { incidentOf } from '../fields/total-field.js';
import { defaultObservables, observablesOf, type Points } from '../observables/outputs.js';
import type { Engine } from '../potentials/engine.js';
import { checkIncident, type Excitation, type IncidentField } from '../problem/incident.js';
import { foldPoints } from '../problem/mirrors.js';
import { placeSources } from '../problem/placement.js';
import type { Problem } from '../problem/problem.js';
import type { Region } from '../problem/region.js';
import { refuseFarField } from '../problem/room.js';
import { hasMovingWalls } from '../problem/symmetry.js';
import { assess } from '../solution/assessment.js';
import { loadOutcome, saveOutcome } from '../solution/saving.js';
import { createSolution, outcomes, type Solution } from '../solution/solution.js';
import { unfoldOutcome } from '../solution/unfolding.js';
import { checkOrder, type OrderCheck } from '../solve/order-check.js';
import type { Session } from '../solve/session.js';
import { type ProblemEstimate, sizeOf } from '../solve/size.js';
import { fail } from '../support/errors.js';
import type { TaskOptions } from '../support/task.js';
import type { Warning } from '../support/warning.js';
import {
  type Collector,
  type SolveForOptions,
  type SolveOptions,
  solveInBatches,
} from './batches.js';
import { echoExcitation, type Monostatic, monostatic } from './monostatic.js';

/** A problem that is set up for any number of excitations. Calls that overlap run in turn. */
export interface Solver {
  /** The size on the present mesh, and where the loops run. */
  readonly info: ProblemEstimate & Engine;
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

function checkSolveOptions(options: SolveOptions, moreKeys: readonly string[] = []): void {
  checkTask(options, [...moreKeys, 'onCheckpoint', 'checkpointSeconds', 'resume']);
  checkCallback('onCheckpoint', options.onCheckpoint);
  checkRange('checkpointSeconds', options.checkpointSeconds ?? 0, 0, Infinity);
  if (options.resume !== undefined && !(options.resume instanceof Uint8Array)) {
    throw invalid('resume', options.resume, 'the bytes that onCheckpoint received');
  }
}

export class SessionSolver implements Solver {
  private queue: Promise<unknown> = Promise.resolve();
  private running?: AbortController;
  private disposal?: Error;

  constructor(
    private session: Session,
    private readonly engine: Engine,
    /** Another session, if the present one is for sound of other parities. */
    private readonly otherSession: (
      excitations: readonly Excitation[],
      task: TaskOptions,
    ) => Promise<Session | undefined>,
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
    refuseFarField(this.given.exterior);
    const towards = checkDirections('directions', directions);
    if (towards.length === 0) throw invalid('directions', directions, 'at least one direction');
    // The echo from a direction is that from its mirror image.
    const folded = foldPoints(this.given.exterior.mirrors, towards);
    const waves = Array.from({ length: folded.length / 3 }, (_, i) => echoExcitation(folded, i));
    return this.inTurn(waves, options, (task) => monostatic(this.session, folded, task));
  }

  async check(solution: Solution, options: TaskOptions = {}): Promise<OrderCheck> {
    checkTask(options);
    const outcome = outcomes.get(solution);
    if (outcome?.problem !== this.session.digest) {
      throw fail('INVALID_ARGUMENT', 'solution is not of this problem. Give a result of solve.');
    }
    const excitation = { incident: incidentOf(outcome), vibrates: outcome.vibrates };
    return this.inTurn([excitation], options, (task) =>
      checkOrder(this.session, outcome, excitation, task),
    );
  }

  dispose(): void {
    this.disposal ??= fail('DISPOSED', 'The solver has been disposed. Create a new one.');
    if (this.running) this.running.abort(this.disposal);
    else this.session.close();
  }

  private get given(): Problem {
    return this.session.model.given.problem;
  }

  private excitation(name: string, field: unknown): Excitation {
    if (this.disposal) throw this.disposal;
    if (field === undefined) {
      if (hasMovingWalls(this.given)) return { vibrates: true };
      throw invalid(
        name,
        field,
        'an incident field, or a wall with a velocity: nothing makes sound',
      );
    }
    return { incident: placeSources(this.given, checkIncident(name, field)), vibrates: true };
  }

  private async solveAll(excitations: Excitation[], options: SolveForOptions): Promise<Solution[]> {
    checkSolveOptions(options, ['outputs']);
    const { settings } = this.session.model;
    const { outputs, signal } = options;
    const observablesIn = (region: Region) =>
      outputs === undefined ? defaultObservables(settings, region) : observablesOf(outputs, region);
    // Bad outputs are refused before the call waits for its turn.
    observablesIn(this.given.exterior);
    const finished: Outcome[] = [];
    const collector: Collector = {
      request: 'solutions',
      add: (batch) => {
        finished.push(...batch.map((one) => unfoldOutcome(one, this.session.model.problem)));
      },
      save: () => finished.map(saveOutcome),
      async restore(saved) {
        for (const [i, bytes] of saved.entries()) {
          const outcome = loadOutcome(bytes, settings.engine, excitations[i].incident);
          // The call that was interrupted may have had other outputs.
          const assessment =
            outputs && (await assess(outcome, observablesIn(outcome.kernel.region), { signal }));
          finished.push({ ...outcome, report: { ...outcome.report, ...assessment } });
        }
      },
    };
    await this.inTurn(excitations, options, (task) => {
      const observables = observablesIn(this.session.model.kernel.region);
      return solveInBatches(this.session, excitations, observables, collector, task);
    });
    return finished.map(createSolution);
  }

  /** Runs after the calls before it, since any of them may change the mesh. */
  private inTurn<Options extends TaskOptions, T>(
    excitations: readonly Excitation[],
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
        const task = { ...options, signal: controller.signal };
        const other = await this.otherSession(excitations, task);
        if (other) this.session.close();
        this.session = other ?? this.session;
        return await work(task);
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
