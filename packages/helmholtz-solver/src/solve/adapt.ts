import type { GmresIteration } from '@scatterwave/gmres';
import { createForcings, scatteredLayers } from '../equation/forcing.js';
import { iterate } from '../equation/iterate.js';
import { fitToSources } from '../mesh/close-sources.js';
import { sharpSidesOf } from '../mesh/creases.js';
import { bodyIndices } from '../mesh/element.js';
import { transfer } from '../mesh/transfer.js';
import { wholeFarField } from '../potentials/observable.js';
import type { Excitation } from '../problem/incident.js';
import type { Outcome } from '../solution/outcome.js';
import { asStage, type TaskOptions } from '../support/task.js';
import type { Warning } from '../support/warning.js';
import { planAttempt } from './attempt.js';
import { findBuriedSource } from './buried-source.js';
import { diagnose, type Obstacle } from './diagnosis.js';
import { type ErrorEstimate, estimateErrors, type Solved } from './error-estimate.js';
import { excessOf, nextAttempt, type Round } from './next-attempt.js';
import type { Session } from './session.js';
import { StoppingRule } from './stopping.js';

/** How far a batch has come on the session's attempt: what a checkpoint holds. */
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
  readonly estimate: ErrorEstimate;
  /** What makes the result wrong, however well it is resolved. */
  readonly faults: readonly Warning[];
}

function toOutcome(
  { model, attempt, digest }: Session,
  finished: Finished,
  obstacle?: Obstacle,
): Outcome {
  const { problem, settings, kernel } = model;
  const { mesh, grid, numerics } = attempt.fine;
  const { excitation, result, layers, forcing, history, estimate, faults } = finished;
  const errorEstimate = Math.max(estimate.error, result.converged ? 0 : result.residual);
  const onSurface = settings.refine ? estimate.onSurface : 0;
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
        ...diagnose(model, result, { ...estimate, error: errorEstimate, onSurface }, obstacle),
      ],
    },
    problem: digest,
    kernel,
    tolerance: settings.tolerance,
    numerics,
    bodies: forcing.representations,
    vibrates: excitation.vibrates && mesh.some(({ root }) => root.condition.velocity),
    grid,
    bodyOfPatch: bodyIndices(mesh, problem),
    sharpSides: sharpSidesOf(mesh),
    layers,
    change: estimate.change,
    changeShare: estimate.changeShare,
    incident: excitation.incident,
  };
}

async function prepareForSources(session: Session, excitations: readonly Excitation[]) {
  const { model, attempt } = session;
  const { refine, tolerance, memoryLimit } = model.settings;
  const { mesh } = attempt.fine;
  const fitted = refine ? fitToSources(mesh, excitations, tolerance) : mesh;
  if (fitted === mesh) return;
  const next = await planAttempt(model, fitted, attempt.margin);
  if (next.memory.bytes <= memoryLimit) session.moveTo(next);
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
  const { model } = session;
  const { settings, kernel } = model;
  for (;;) {
    const { attempt } = session;
    const equation = await session.open('fine', task);
    const forcings = await createForcings(equation, excitations, task);
    const rule = new StoppingRule(attempt.margin, equation, forcings, state, task);
    const limits = {
      tolerance: rule.tolerance,
      maxIterations: settings.maxIterations,
      restart: attempt.memory.restart(excitations.length),
      initialGuesses: state.iterates,
      async onIteration(step: GmresIteration) {
        state.histories[step.system].push(step.residual);
        await rule.observe(step);
        await afterIteration?.(step);
      },
    };
    const ends = await iterate(
      equation,
      forcings.map(({ rightHandSide }) => rightHandSide),
      limits,
      asStage(task, 'solve'),
    );
    const results = ends.map((result) => rule.judge(result));
    const solved = results.map((result, i) => ({
      excitation: excitations[i],
      result,
      iterationError: rule.farFieldFactors[i] * result.residual,
      forcing: forcings[i],
      layers: scatteredLayers(equation, forcings[i], result.solution),
    }));
    const estimates = await estimateErrors(
      session,
      equation,
      solved,
      wholeFarField(kernel, settings.engine),
      rule.lowestGoal,
      task,
    );
    const failing = estimates.filter(
      (one, i) => results[i].converged && excessOf(one, settings) > 1,
    );
    const excess = Math.max(...failing.map((one) => excessOf(one, settings)));
    const rounds = [...state.rounds, { excess, unknowns: equation.grid.size }];
    const next =
      failing.length > 0
        ? await nextAttempt(model, attempt, failing, { ...state, rounds })
        : undefined;

    if (!next || 'kind' in next) {
      const outcomes: Outcome[] = [];
      for (const [i, one] of solved.entries()) {
        const faults = await findBuriedSource(equation, one.excitation.incident, task);
        const finished = { ...one, history: state.histories[i], estimate: estimates[i], faults };
        const obstacle = one.result.converged ? next : ({ kind: 'gmres' } as const);
        outcomes.push(toOutcome(session, finished, obstacle));
      }
      return outcomes;
    }
    state.rounds = rounds;
    state.iterates = results.map(({ solution }) =>
      transfer(settings.nodes, equation.mesh, next.fine.mesh, solution),
    );
    session.moveTo(next);
  }
}
