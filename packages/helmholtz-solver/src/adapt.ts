import type { GmresIteration } from '@scatterwave/gmres';
import type { Grid } from '@scatterwave/rp-quadrature';
import { findBuriedSource } from './buried-source.js';
import { fitToSources } from './close-sources.js';
import { sharpSidesOf } from './creases.js';
import { diagnose, type Obstacle } from './diagnosis.js';
import { type Estimate, estimateErrors, type Solved } from './error-estimate.js';
import { iterate } from './iterate.js';
import { Level } from './level.js';
import { createLoads, type Excitation, scatteredLayers } from './load.js';
import type { Root } from './mesh.js';
import { excessOf, nextLevel, type Round } from './next-level.js';
import { transfer } from './nodal.js';
import type { TaskOptions, Warning } from './options.js';
import type { Outcome } from './outcome.js';
import { StoppingRule } from './stopping.js';
import { asStage } from './task.js';

/** What a solver keeps between calls. A refined level stays for the next excitation. */
export interface Session {
  readonly roots: readonly Root[];
  /** A digest of the problem and the settings. */
  readonly digest: string;
  level: Level;
}

/** How far a batch has come on the session's level: what a checkpoint holds. */
export interface BatchState {
  /** The earlier meshes. */
  rounds: readonly Round[];
  /** The most by which the fields' error has exceeded the residual. */
  amplification: number;
  readonly histories: number[][];
  iterates?: Float64Array[];
}

interface Finished extends Solved {
  readonly history: readonly number[];
  readonly estimate: Estimate;
  /** What makes the result wrong, however well it is resolved. */
  readonly faults: readonly Warning[];
}

function toOutcome(
  { level, digest }: Session,
  grid: Grid,
  finished: Finished,
  obstacle?: Obstacle,
): Outcome {
  const { problem, settings, mesh } = level;
  const { excitation, result, layers, load, history, estimate, faults } = finished;
  const errorEstimate = Math.max(estimate.error, result.converged ? 0 : result.residual);
  const onSurface = settings.refine ? estimate.onSurface : 0;
  const { wavenumber, medium, mirror, solids } = problem;
  const { engine, ...numerics } = level.numerics;
  const bodyIndex = new Map(solids.map((solid, i) => [solid, i]));
  return {
    report: {
      unknowns: grid.size,
      iterations: history.length - 1,
      residual: result.residual,
      residualHistory: history,
      converged:
        result.converged &&
        faults.length === 0 &&
        Math.max(errorEstimate, onSurface) <= settings.tolerance,
      errorEstimate,
      warnings: [
        ...faults,
        ...diagnose(level, result, { ...estimate, error: errorEstimate, onSurface }, obstacle),
      ],
    },
    problem: digest,
    space: { wavenumber, medium, mirror },
    tolerance: settings.tolerance,
    numerics,
    bodies: solids.map((solid) => ({
      formulation: solid.formulation.kind,
      standingWave: load.standingWaves.get(solid),
    })),
    vibrates: excitation.vibrates && mesh.some(({ root }) => root.condition.velocity),
    grid,
    bodyOfPatch: Uint32Array.from(mesh, ({ root }) => bodyIndex.get(root.solid) ?? 0),
    sharpSides: sharpSidesOf(mesh),
    layers,
    change: estimate.change,
    changeShare: estimate.changeShare,
    incident: excitation.incident,
    engine,
  };
}

async function prepareForSources(session: Session, excitations: readonly Excitation[]) {
  const { mesh, problem, settings, margin } = session.level;
  const fitted = settings.refine ? fitToSources(mesh, excitations, settings.tolerance) : mesh;
  if (fitted === mesh) return;
  const next = await Level.plan(fitted, problem, settings, margin);
  if (next.bytes > settings.memoryLimit) return;
  session.level.close();
  session.level = next;
}

/** Solves, estimates, and refines where the estimate says, until the tolerance holds or cannot. */
export async function solveBatch(
  session: Session,
  excitations: readonly Excitation[],
  state: BatchState,
  task: TaskOptions,
  afterIteration?: (step: GmresIteration) => unknown,
): Promise<Outcome[]> {
  if (!state.iterates) await prepareForSources(session, excitations);
  for (;;) {
    const { level } = session;
    const { problem, settings } = level;
    const equation = await level.openFine(task);
    const loads = await createLoads(equation, problem, excitations, task);
    const rule = new StoppingRule(level, equation, loads, state, task);
    const budget = {
      tolerance: rule.tolerance,
      maxIterations: settings.maxIterations,
      restart: level.restart(excitations.length),
      initialGuesses: state.iterates,
      async onIteration(step: GmresIteration) {
        state.histories[step.system].push(step.residual);
        await rule.observe(step);
        await afterIteration?.(step);
      },
    };
    const ends = await iterate(equation, loads, budget, asStage(task, 'solve'));
    const results = ends.map((result) => rule.judge(result));
    const solved = results.map((result, i) => ({
      excitation: excitations[i],
      result,
      iterationError: rule.farFieldFactors[i] * result.residual,
      load: loads[i],
      layers: scatteredLayers(equation, loads[i], result.solution),
    }));
    const estimates = await estimateErrors(level, equation.grid, solved, rule.lowestGoal, task);
    const failing = estimates.filter(
      (one, i) => results[i].converged && excessOf(one, settings) > 1,
    );
    const excess = Math.max(...failing.map((one) => excessOf(one, settings)));
    const rounds = [...state.rounds, { excess, unknowns: level.unknowns }];
    const next =
      failing.length > 0 ? await nextLevel(level, failing, { ...state, rounds }) : undefined;

    if (!(next instanceof Level)) {
      const outcomes: Outcome[] = [];
      for (const [i, one] of solved.entries()) {
        const faults = await findBuriedSource(level, equation.grid, one.excitation.incident, task);
        const finished = { ...one, history: state.histories[i], estimate: estimates[i], faults };
        const obstacle = one.result.converged ? next : ({ kind: 'gmres' } as const);
        outcomes.push(toOutcome(session, equation.grid, finished, obstacle));
      }
      return outcomes;
    }
    state.rounds = rounds;
    state.iterates = results.map(({ solution }) =>
      transfer(settings.nodes, level.mesh, next.mesh, solution),
    );
    level.close();
    session.level = next;
  }
}
