import type { GmresIteration } from '@scatterwave/gmres';
import type { Grid } from '@scatterwave/rp-quadrature';
import { diagnose, type Obstacle } from './diagnosis.js';
import { type Estimate, estimateErrors, type Solved } from './error-estimate.js';
import { iterate } from './iterate.js';
import { Level } from './level.js';
import { createLoads, type Excitation, type Load, scatteredLayers } from './load.js';
import type { Root } from './mesh.js';
import { transfer } from './nodal.js';
import type { TaskOptions } from './options.js';
import type { Outcome } from './outcome.js';
import { refineMesh } from './refine.js';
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
  /** The worst estimate on each earlier mesh. */
  readonly estimates: number[];
  readonly histories: number[][];
  iterates?: Float64Array[];
}

const MAX_REFINEMENTS = 8;
/** A refinement aims at this share of the tolerance, so that one is usually enough. */
const AIM = 0.3;
/** Each refinement tightens the parts' tolerances by this, in case they are what the problem amplifies. */
const TIGHTENING = 2;

/** A finer level, or the reason why there is none. */
async function nextLevel(
  level: Level,
  estimates: readonly Estimate[],
  earlier: readonly number[],
): Promise<Level | Obstacle> {
  const { problem, settings, mesh } = level;
  if (!settings.refine) return { kind: 'fixed' };
  const worst = Math.max(...estimates.map(({ bound }) => bound));
  const isStuck = earlier.length >= 3 && worst > 0.7 * Math.min(...earlier.slice(0, -1));
  if (isStuck || earlier.length >= MAX_REFINEMENTS) return { kind: 'no-progress' };

  const indicators = estimates[0].indicators.map((_, item) => {
    const shares = estimates.map(({ bound, indicators }) => bound * indicators[item].error);
    const error = Math.max(...shares);
    return { error, decay: estimates[shares.indexOf(error)].indicators[item].decay };
  });
  const finer = refineMesh(
    mesh,
    indicators,
    (AIM * settings.tolerance) / worst,
    settings.tolerance,
  );
  const next = await Level.plan(finer, problem, settings, TIGHTENING * level.margin);
  return next.bytes > settings.memoryLimit ? { kind: 'memory', bytes: next.bytes } : next;
}

interface Finished extends Solved {
  readonly load: Load;
  readonly history: readonly number[];
  readonly errorEstimate: number;
}

function toOutcome(
  { level, digest }: Session,
  grid: Grid,
  finished: Finished,
  obstacle?: Obstacle,
): Outcome {
  const { problem, settings, mesh } = level;
  const { excitation, result, layers, load, history, errorEstimate } = finished;
  const { wavenumber, medium, mirror, solids } = problem;
  const { engine, ...numerics } = level.numerics;
  const bodyIndex = new Map(solids.map((solid, i) => [solid, i]));
  return {
    report: {
      unknowns: grid.size,
      iterations: history.length - 1,
      residual: result.residual,
      residualHistory: history,
      converged: result.converged && errorEstimate <= settings.tolerance,
      errorEstimate,
      warnings: diagnose(level, result, errorEstimate, obstacle),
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
    const budget = {
      tolerance: level.numerics.tolerances.gmres,
      maxIterations: settings.maxIterations,
      restart: level.restart(excitations.length),
      initialGuesses: state.iterates,
      onIteration(step: GmresIteration) {
        const history = state.histories[step.system];
        history.push(step.residual);
        return afterIteration?.(step);
      },
    };
    const results = await iterate(equation, loads, budget, asStage(task, 'solve'));
    const solved = results.map((result, i) => ({
      excitation: excitations[i],
      result,
      layers: scatteredLayers(equation, loads[i], result.solution),
    }));
    const estimates = await estimateErrors(level, equation.grid, solved, task);
    const errors = estimates.map(({ error }, i) =>
      results[i].converged ? error : Math.max(error, results[i].residual),
    );
    const failing = estimates.filter(
      ({ bound }, i) => results[i].converged && bound > settings.tolerance,
    );
    const next = failing.length > 0 ? await nextLevel(level, failing, state.estimates) : undefined;

    if (!(next instanceof Level)) {
      return solved.map((one, i) => {
        const finished = {
          ...one,
          load: loads[i],
          history: state.histories[i],
          errorEstimate: errors[i],
        };
        return toOutcome(
          session,
          equation.grid,
          finished,
          one.result.converged ? next : { kind: 'gmres' },
        );
      });
    }
    state.estimates.push(Math.max(...failing.map(({ bound }) => bound)));
    state.iterates = results.map(({ solution }) =>
      transfer(settings.nodes, level.mesh, next.mesh, solution),
    );
    level.close();
    session.level = next;
  }
}
