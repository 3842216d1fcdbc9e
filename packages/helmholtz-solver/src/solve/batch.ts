import type { GmresIteration, GmresResult } from '@scatterwave/gmres';
import { findBuriedSource } from '../check/buried-source.js';
import { type Solved, scatteredField } from '../check/solved.js';
import type { Equation } from '../equation/equation.js';
import { createForcings, type Forcing } from '../equation/forcing.js';
import { type Effort, iterate } from '../equation/iterate.js';
import { type Observable, readsPlaces, residualWeights } from '../observables/observable.js';
import type { Excitation } from '../problem/incident.js';
import { TIGHTEST } from '../problem/settings.js';
import { asStage, type TaskOptions } from '../support/task.js';
import type { Warning } from '../support/warning.js';
import { type Settling, StoppingRule } from './stopping.js';

/** A refinement aims to gain a factor of three or more. One that leaves this share has missed its mark. */
const STALLED = 0.6;

/**
 * A solve that begins as another mesh's or order's shows only as much of the change as it has resolved. So it goes
 * this much further if its start met the goal, and after a head start if points are read, which multiply the change.
 */
const OWN_GAIN = 4;

/** How far a batch has come on the session's attempt: what a checkpoint holds. */
export interface BatchState {
  /** The earlier meshes. */
  rounds: readonly Round[];
  /** The most by which the fields' error has exceeded the residual. */
  amplification: number;
  /** The largest norm of the inverse that GMRES has seen. */
  inverseNorm: number;
  readonly histories: number[][];
  iterates?: Float64Array[];
}

export const freshState = (systems: number): BatchState => ({
  rounds: [],
  amplification: 1,
  inverseNorm: 0,
  histories: Array.from({ length: systems }, () => [1]),
});

/** Excitations that are solved together, and what they are judged by. */
export interface Batch {
  readonly excitations: readonly Excitation[];
  readonly observables: readonly Observable[];
  readonly state: BatchState;
  readonly afterIteration?: (step: GmresIteration) => unknown;
}

/** The solutions of a batch at the lower order. */
export interface LowerSolve {
  /** It may have been closed since. */
  readonly equation: Equation;
  readonly forcings: readonly Forcing[];
  readonly results: readonly GmresResult[];
  /** What the stopping rule measured, if it ran. */
  readonly settlings?: readonly (Settling | undefined)[];
}

/** The systems of a batch on one equation. */
interface Systems {
  readonly equation: Equation;
  readonly forcings: readonly Forcing[];
  readonly limits: Effort;
  /** Whether the iterates come from another mesh or order, and not from a checkpoint of this one. */
  readonly isBorrowed?: boolean;
  /** What the lower order showed, which then need not be measured again. */
  readonly settlings?: readonly (Settling | undefined)[];
}

/** Runs GMRES until the stopping rule is content. `goal` is the lowest residual that it asked for. */
export async function converge(
  { equation, forcings, limits, settlings, isBorrowed }: Systems,
  { observables, state, afterIteration }: Batch,
  task: TaskOptions,
) {
  const rule = new StoppingRule(equation, forcings, state, task, settlings);
  const onIteration = async (step: GmresIteration) => {
    await rule.observe(step);
    await afterIteration?.(step);
  };
  const run = (tolerance: number) =>
    iterate(
      equation,
      forcings.map(({ rightHandSide }) => rightHandSide),
      {
        ...limits,
        tolerance,
        initialGuesses: state.iterates,
        onIteration,
        recycle: equation.recycled,
        weights: residualWeights(equation.grid, observables),
      },
      asStage(task, 'solve'),
    );
  const further = settlings && readsPlaces(observables) ? OWN_GAIN : 1;
  let ends = await run(
    Math.max(rule.tolerance / further, Math.min(rule.tolerance, TIGHTEST.gmres)),
  );
  if (isBorrowed && ends.every(({ iterations }) => iterations === 0)) {
    const least = Math.min(...ends.map(({ residual }) => residual));
    ends = await run(Math.max(least / OWN_GAIN, TIGHTEST.gmres));
  }
  state.inverseNorm = Math.max(state.inverseNorm, ...ends.map(({ inverseNorm }) => inverseNorm));
  const results = ends.map((end) => rule.judge(end));
  return { results, settlings: rule.settlings, goal: rule.lowestGoal };
}

/** The solutions of a batch on one equation, ready for their review. */
export async function solveOnce(
  systems: Omit<Systems, 'forcings'>,
  batch: Batch,
  task: TaskOptions,
) {
  const { equation } = systems;
  const { excitations, state } = batch;
  const forcings = await createForcings(equation, excitations, task);
  const { amplification } = state;
  const afterIteration = (step: GmresIteration) => {
    state.histories[step.system].push(step.residual);
    return batch.afterIteration?.(step);
  };
  const { results, settlings, goal } = await converge(
    { ...systems, forcings },
    { ...batch, afterIteration },
    task,
  );
  const faults: Warning[][] = [];
  for (const { incident } of excitations)
    faults.push(await findBuriedSource(equation, incident, task));
  const solved = results.map(
    (result, i): Solved => ({
      forcing: forcings[i],
      faults: faults[i],
      result,
      field: scatteredField(equation, forcings[i], result.solution),
      iterationError: (settlings[i]?.farFieldFactor ?? amplification) * result.residual,
    }),
  );
  return { solved, goal };
}

/** A mesh that was tried, and the factor by which it missed. */
export interface Round {
  readonly unknowns: number;
  readonly excess: number;
}

/** Whether the refinement after the last of `rounds` left this `excess` for want of the right target. */
export const hasStalled = (rounds: readonly Round[], excess: number): boolean =>
  excess > 1 && rounds.length > 0 && excess > STALLED * rounds[rounds.length - 1].excess;
