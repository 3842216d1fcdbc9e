import type { GmresIteration } from '@scatterwave/gmres';
import type { Grid } from '@scatterwave/rp-quadrature';
import { diagnose, type Obstacle } from './diagnosis.js';
import { type Estimate, estimateErrors, type Solved } from './error-estimate.js';
import { iterate } from './iterate.js';
import { Level } from './level.js';
import { createLoads, type Excitation, scatteredLayers } from './load.js';
import type { Root } from './mesh.js';
import { transfer } from './nodal.js';
import type { TaskOptions } from './options.js';
import type { Outcome } from './outcome.js';
import { type Indicator, refineMesh } from './refine.js';
import type { Settings } from './settings.js';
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
  /** By what factor each earlier mesh missed. */
  excesses: readonly number[];
  /** The most by which the fields' error has exceeded the residual. */
  amplification: number;
  readonly histories: number[][];
  iterates?: Float64Array[];
}

const MAX_REFINEMENTS = 8;
/** A refinement aims at this share of the tolerance, so that one is usually enough. */
const AIM = 0.3;
/** The most by which one refinement tightens the parts' tolerances. */
const MAX_TIGHTENING = 3;
const MAX_MARGIN = 30;

/** By what factor the indicators must fall. Those of the surface are squares of its error. */
function excessOf({ bound, onSurface }: Estimate, { tolerance, refine }: Settings): number {
  return Math.max(bound / tolerance, refine ? (onSurface / tolerance) ** 2 : 0);
}

/** For each element and direction, its worst part in the excess of any solve. */
function mergeIndicators(estimates: readonly Estimate[], tolerance: number): Indicator[] {
  const indicators = Array.from(estimates[0].local.decay, (decay) => ({ error: 0, decay }));
  for (const { bound, onSurface, local } of estimates) {
    const toExcess = (onSurface / tolerance) ** 2 / local.surface.reduce((sum, x) => sum + x) || 0;
    indicators.forEach((known, item) => {
      const error = Math.max(
        (bound / tolerance) * local.farField[item],
        toExcess * local.surface[item],
      );
      if (error > known.error) indicators[item] = { error, decay: local.decay[item] };
    });
  }
  return indicators;
}

/** A finer level, or the reason why there is none. `excesses` has the worst of each mesh so far. */
async function nextLevel(
  level: Level,
  estimates: readonly Estimate[],
  excesses: readonly number[],
): Promise<Level | Obstacle> {
  const { problem, settings, mesh } = level;
  const { tolerance } = settings;
  if (!settings.refine) return { kind: 'fixed' };
  const excess = excesses[excesses.length - 1];
  const isStuck = excesses.length > 3 && excess > 0.7 * Math.min(...excesses.slice(0, -2));
  if (isStuck || excesses.length > MAX_REFINEMENTS) return { kind: 'no-progress' };

  const finer = refineMesh(mesh, mergeIndicators(estimates, tolerance), AIM / excess, tolerance);
  // The change between the orders may as well come from the quadrature, the fast sum or GMRES.
  const farExcess = Math.max(...estimates.map(({ bound }) => bound / tolerance));
  const tightening = farExcess > 1 ? Math.min(1.2 * farExcess, MAX_TIGHTENING) : 1;
  const next = await Level.plan(finer, problem, settings, Math.min(tightening * level.margin, MAX_MARGIN));
  return next.bytes > settings.memoryLimit ? { kind: 'memory', bytes: next.bytes } : next;
}

interface Finished extends Solved {
  readonly history: readonly number[];
  readonly estimate: Estimate;
}

function toOutcome(
  { level, digest }: Session,
  grid: Grid,
  finished: Finished,
  obstacle?: Obstacle,
): Outcome {
  const { problem, settings, mesh } = level;
  const { excitation, result, layers, load, history, estimate } = finished;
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
      converged: result.converged && Math.max(errorEstimate, onSurface) <= settings.tolerance,
      errorEstimate,
      warnings: diagnose(level, result, { error: errorEstimate, onSurface }, obstacle),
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
    layers,
    incident: excitation.incident,
    engine,
  };
}

/** Solves, estimates, and refines where the estimate says, until the tolerance holds or cannot. */
export async function solveBatch(
  session: Session,
  excitations: readonly Excitation[],
  state: BatchState,
  task: TaskOptions,
  afterIteration?: (step: GmresIteration) => unknown,
): Promise<Outcome[]> {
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
    const estimates = await estimateErrors(level, equation.grid, solved, state.amplification, task);
    const failing = estimates.filter(
      (one, i) => results[i].converged && excessOf(one, settings) > 1,
    );
    const excesses = [
      ...state.excesses,
      Math.max(...failing.map((one) => excessOf(one, settings))),
    ];
    const next = failing.length > 0 ? await nextLevel(level, failing, excesses) : undefined;

    if (!(next instanceof Level)) {
      return solved.map((one, i) => {
        const finished = { ...one, history: state.histories[i], estimate: estimates[i] };
        return toOutcome(
          session,
          equation.grid,
          finished,
          one.result.converged ? next : { kind: 'gmres' },
        );
      });
    }
    state.excesses = excesses;
    state.iterates = results.map(({ solution }) =>
      transfer(settings.nodes, level.mesh, next.mesh, solution),
    );
    level.close();
    session.level = next;
  }
}
