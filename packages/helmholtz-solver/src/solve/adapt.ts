import type { GmresIteration } from '@scatterwave/gmres';
import { type CheckMemory, checkSolutions, type Finding } from '../check/check.js';
import { type Solved, scatteredField } from '../check/solved.js';
import type { Equation } from '../equation/equation.js';
import { createForcings } from '../equation/forcing.js';
import { type IterationLimits, iterate } from '../equation/iterate.js';
import type { Outcome } from '../fields/outcome.js';
import { fitToSources } from '../mesh/close-sources.js';
import { transfer } from '../mesh/transfer.js';
import { type Gauge, type Observable, scaledToSum } from '../observables/observable.js';
import type { Excitation } from '../problem/incident.js';
import { addMultiple, ONE } from '../support/complex.js';
import { asStage, type TaskOptions } from '../support/task.js';
import { type Attempt, planAttempt } from './attempt.js';
import { conclude } from './conclusion.js';
import { type ErrorEstimate, estimateErrors } from './error-estimate.js';
import { nextAttempt, planWithinMemory, type Round } from './next-attempt.js';
import type { Obstacle } from './obstacle.js';
import type { Session } from './session.js';
import { StoppingRule } from './stopping.js';
import { beforeRefining, type Tightenings, tighten } from './tighten.js';

/** The check's own solve stops at about one digit. */
const CHECK_SAFETY = 1.25;

/** An estimate that is this many times what the check finds is the mesh's doing. */
const MESH_DOMINANCE = 4;

/** How far a batch has come on the session's attempt: what a checkpoint holds. */
export interface BatchState {
  /** The earlier meshes. */
  rounds: readonly Round[];
  /** The most by which the fields' error has exceeded the residual. */
  amplification: number;
  readonly histories: number[][];
  iterates?: Float64Array[];
}

async function prepareForSources(session: Session, excitations: readonly Excitation[]) {
  const { model, attempt } = session;
  const { refine, tolerance, memoryLimit } = model.settings;
  const { mesh } = attempt.fine;
  const fitted = refine ? fitToSources(mesh, excitations, tolerance) : mesh;
  if (fitted === mesh) return;
  const next = await planAttempt(model, fitted, attempt);
  if (next.memory.bytes <= memoryLimit) session.moveTo(next);
}

/** Excitations that are solved together, and what they are judged by. */
export interface Batch {
  readonly excitations: readonly Excitation[];
  readonly observables: readonly Observable[];
  readonly state: BatchState;
  readonly afterIteration?: (step: GmresIteration) => unknown;
}

async function solveOnce(
  equation: Equation,
  limits: Pick<IterationLimits, 'maxIterations' | 'restart'>,
  batch: Batch,
  task: TaskOptions,
) {
  const { excitations, state, afterIteration } = batch;
  const forcings = await createForcings(equation, excitations, task);
  const rule = new StoppingRule(equation, forcings, state, task);
  const onIteration = async (step: GmresIteration) => {
    state.histories[step.system].push(step.residual);
    await rule.observe(step);
    await afterIteration?.(step);
  };
  const ends = await iterate(
    equation,
    forcings.map(({ rightHandSide }) => rightHandSide),
    { ...limits, tolerance: rule.tolerance, initialGuesses: state.iterates, onIteration },
    asStage(task, 'solve'),
  );
  const solved = ends.map(
    (end, i): Solved => ({
      forcing: forcings[i],
      result: rule.judge(end),
      field: scatteredField(equation, forcings[i], end.solution),
      iterationError: rule.farFieldFactors[i] * end.residual,
    }),
  );
  return { solved, goal: rule.lowestGoal };
}

/** An estimate with what the check found besides. Refining answers that too, if the mesh is its cause. */
function withFinding(
  estimate: ErrorEstimate,
  { errors }: Finding,
  floor: number,
  tolerance: number,
): ErrorEstimate {
  const verdicts = estimate.verdicts.map((verdict, i) => {
    const found = Math.max(errors[i], floor);
    const bound = Math.max(verdict.bound, verdict.error + CHECK_SAFETY * found);
    const indicators =
      verdict.bound > tolerance
        ? verdict.indicators
        : () => scaledToSum(estimate.spreading, bound / tolerance);
    return { ...verdict, error: Math.max(verdict.error, found), bound, indicators };
  });
  return { ...estimate, verdicts };
}

const boundOf = ({ verdicts }: ErrorEstimate) => Math.max(...verdicts.map(({ bound }) => bound));

/** Solves, checks and estimates. Tightens or refines where those say, until the tolerance holds or cannot. */
export async function solveBatch(
  session: Session,
  batch: Batch,
  task: TaskOptions,
): Promise<Outcome[]> {
  const { excitations, observables, state } = batch;
  if (!state.iterates) await prepareForSources(session, excitations);
  const { model } = session;
  const { tolerance, maxIterations, nodes, refine } = model.settings;
  const memory: CheckMemory = { inverseNorm: 0 };
  const tightenings: Tightenings = {};
  for (;;) {
    const { attempt } = session;
    const equation = await session.open('fine', task);
    const limits = { maxIterations, restart: attempt.memory.restart(excitations.length) };
    const { solved, goal } = await solveOnce(equation, limits, batch, task);
    memory.inverseNorm = Math.max(
      memory.inverseNorm,
      ...solved.map(({ result }) => result.inverseNorm),
    );
    const gauges: Gauge[] = [];
    for (const observable of observables)
      gauges.push(
        await observable.gauge(
          solved.map(({ field }) => field),
          { signal: task.signal },
        ),
      );
    const compared = await estimateErrors(
      session,
      equation,
      solved,
      gauges,
      { goal, inverseNorm: memory.inverseNorm },
      task,
    );
    const meshBound = Math.max(...compared.map(boundOf));

    const reopen = () => session.open('fine', task);
    const allowance = Math.max(tolerance, meshBound / MESH_DOMINANCE);
    const findings: Finding[] = solved.some(({ result }) => result.converged)
      ? await checkSolutions({ equation, reopen, allowance, solved, gauges, limits }, memory, task)
      : solved.map(() => ({ errors: gauges.map(() => 0), likely: 0 }));
    const found = Math.max(...findings.flatMap(({ errors }) => errors));
    const { gaussLawMiss = 0, inverseNorm } = memory;
    const floor = gaussLawMiss > tolerance ? gaussLawMiss : 0;
    const estimates = compared.map((one, i) => withFinding(one, findings[i], floor, tolerance));
    const failing = estimates.filter(
      (one, i) => solved[i].result.converged && boundOf(one) > tolerance,
    );

    let next: Attempt | Obstacle | undefined;
    if (floor > 0) next = { kind: 'gauss-law' };
    else if (failing.length > 0 || solved.some(({ result }) => !result.converged)) {
      const remedy = tighten(equation, attempt, solved, findings, tightenings);
      const care = remedy && !('kind' in remedy) ? remedy : undefined;
      const obstacle = remedy && 'kind' in remedy ? remedy : undefined;
      if (care && (failing.length === 0 || meshBound < MESH_DOMINANCE * found || !refine)) {
        next = await planWithinMemory(model, equation.mesh, care);
      } else if (obstacle && CHECK_SAFETY * found > tolerance) next = obstacle;
      else if (failing.length > 0) {
        state.rounds = [
          ...state.rounds,
          { excess: Math.max(...failing.map(boundOf)) / tolerance, unknowns: equation.grid.size },
        ];
        next = await nextAttempt(
          model,
          equation.mesh,
          care ?? beforeRefining(attempt, findings, tolerance),
          failing,
          state.rounds,
        );
        if ('kind' in next) next = obstacle ?? next;
      }
    }
    if (next && !('kind' in next)) {
      const { mesh } = next.fine;
      state.iterates = solved.map(({ result: { solution } }, i) => {
        const { correction } = findings[i];
        return transfer(
          nodes,
          equation.mesh,
          mesh,
          correction ? addMultiple(correction, ONE, solution) : solution,
        );
      });
      session.moveTo(next);
      continue;
    }
    const obstacle = next;

    const outcomes: Outcome[] = [];
    for (const [i, one] of solved.entries()) {
      const finished = {
        solved: one,
        history: state.histories[i],
        estimate: estimates[i],
        inverseNorm,
        obstacle,
      };
      outcomes.push(await conclude(session, equation, observables, finished, task));
    }
    return outcomes;
  }
}
