import type { CheckMemory } from '../check/check.js';
import { isSound } from '../check/solved.js';
import type { Equation } from '../equation/equation.js';
import { carryOutliers } from '../equation/recycling.js';
import type { Outcome } from '../fields/outcome.js';
import { fitToSources } from '../mesh/close-sources.js';
import { transfer } from '../mesh/transfer.js';
import type { Excitation } from '../problem/incident.js';
import { addMultiple, ONE } from '../support/complex.js';
import type { TaskOptions } from '../support/task.js';
import { type Attempt, planAttempt } from './attempt.js';
import { type Batch, type BatchState, hasStalled, solveOnce } from './batch.js';
import { conclude, unscattered } from './conclusion.js';
import { refuseResonance } from './diagnosis.js';
import { headStart, MOST_FORESEEN_MARGIN, takesHeadStart } from './head-start.js';
import { nextAttempt, planWithinMemory } from './next-attempt.js';
import type { Obstacle } from './obstacle.js';
import { boundOf, MESH_DOMINANCE, type Review, review } from './review.js';
import type { Session } from './session.js';
import { againstNoise, beforeRefining, FAR_OFF, type Tightenings, tighten } from './tighten.js';

async function prepareForSources(session: Session, excitations: readonly Excitation[]) {
  const { model, attempt } = session;
  const { refine, tolerance, memoryLimit } = model.settings;
  const { mesh } = attempt.fine;
  const fitted = refine ? fitToSources(mesh, model.problem, excitations, tolerance) : mesh;
  if (fitted === mesh) return;
  const next = await planAttempt(model, fitted, attempt);
  if (next.memory.bytes <= memoryLimit) session.moveTo(next);
}

/** The attempt that the review calls for, or why there can be none. Nothing if none is needed. */
async function decide(
  session: Session,
  equation: Equation,
  reviewed: Review,
  state: BatchState,
  tightenings: Tightenings,
): Promise<Attempt | Obstacle | undefined> {
  const { model, attempt } = session;
  const { tolerance, refine } = model.settings;
  const { solved, estimates, findings, meshBound, checkBound } = reviewed;
  if (reviewed.failsGaussLaw) return { kind: 'gauss-law' };
  const failing = estimates.filter((one, i) => isSound(solved[i]) && boundOf(one) > tolerance);
  if (failing.length === 0 && solved.every(({ result }) => result.converged)) return undefined;

  const { care, obstacle } = tighten(equation, attempt, solved, findings, tightenings);
  const isMeshToBlame =
    refine && failing.length > 0 && meshBound > Math.min(MESH_DOMINANCE * checkBound, FAR_OFF);
  if (care && !isMeshToBlame) return planWithinMemory(model, equation.mesh, care);
  if (failing.length === 0 || (obstacle && checkBound > tolerance)) return obstacle;

  const excess = Math.max(...failing.map(boundOf)) / tolerance;
  const isStalling = hasStalled(state.rounds, excess);
  state.rounds = [...state.rounds, { excess, unknowns: equation.grid.size }];
  const nextCare = againstNoise(
    care ?? beforeRefining(attempt, findings, tolerance, isStalling),
    state.inverseNorm,
  );
  const next = await nextAttempt(model, equation.mesh, nextCare, failing, state.rounds);
  return 'kind' in next ? (obstacle ?? next) : next;
}

/** Leaves what a batch that met the tolerance has shown to the next frequency. */
function learnFrom(session: Session, { observables, state }: Batch, reviewed: Review): void {
  const { model, attempt, firstMesh, experience } = session;
  const { refine, tolerance } = model.settings;
  if (!refine || !reviewed.solved.every(isSound)) return;
  const { margins, testsInnerPoints } = attempt;
  const isCareful = testsInnerPoints || Math.max(...Object.values(margins)) > MOST_FORESEEN_MARGIN;
  experience.learn({
    care: isCareful ? { margins, testsInnerPoints } : undefined,
    wavenumber: model.kernel.wavenumber,
    meshes: { first: firstMesh, last: attempt.fine.mesh },
    fields: reviewed.solved.map(({ field }) => field),
    isFarFieldOnly: observables.length === 1,
    inverseNorm: state.inverseNorm,
    firstExcess: state.rounds[0]?.excess ?? reviewed.meshBound / tolerance,
  });
}

/** Solves, estimates and checks. Refines or tightens where those say, until the tolerance holds or cannot. */
export async function solveBatch(
  session: Session,
  batch: Batch,
  task: TaskOptions,
): Promise<Outcome[]> {
  const { excitations, state } = batch;
  if (session.attempt.fine.grid.size === 0)
    return excitations.map((one) => unscattered(session, one));
  if (!state.iterates) await prepareForSources(session, excitations);
  let lower =
    !state.iterates && takesHeadStart(session) ? await headStart(session, batch, task) : undefined;
  const memory: CheckMemory = { gaussLawMiss: session.experience.gaussLawMiss };
  const tightenings: Tightenings = {};
  for (let last = lower?.equation; ; ) {
    const equation = await session.open('fine', task);
    const { mesh } = last ?? equation;
    const move = (x: Float64Array) => transfer(equation.grid.nodes, mesh, equation.mesh, x);
    equation.recycled = await carryOutliers(last ?? equation, equation, move, task);
    const isBorrowed = last !== undefined && last.mesh !== equation.mesh;
    last = equation;
    const limits = session.limitsFor(excitations.length);
    const systems = { equation, limits, isBorrowed, settlings: lower?.settlings };
    const ended = { ...(await solveOnce(systems, batch, task)), lower };
    refuseResonance(session.model, state.inverseNorm);
    const reviewed = await review(session, equation, ended, batch, memory, task);
    const next = await decide(session, equation, reviewed, state, tightenings);

    if (!next || 'kind' in next) {
      const concludeAll = ({ solved, estimates }: Review) =>
        solved.map((one, i) =>
          conclude(session, batch, {
            solved: one,
            history: state.histories[i],
            headStart: lower?.results[i].iterations ?? 0,
            estimate: estimates[i],
            obstacle: next,
          }),
        );
      const outcomes = concludeAll(reviewed);
      if (!reviewed.failsGaussLaw) session.experience.gaussLawMiss = memory.gaussLawMiss;
      if (!next) learnFrom(session, batch, reviewed);
      // Nothing may pass on a check that counted on another round.
      if (!reviewed.isProvisional || !outcomes.some(({ report }) => report.converged))
        return outcomes;
      return concludeAll(
        await review(session, equation, { ...ended, isLast: true }, batch, memory, task),
      );
    }
    state.iterates = reviewed.solved.map(({ result: { solution } }, i) => {
      const { correction } = reviewed.findings[i];
      const best = correction ? addMultiple(correction, ONE, solution) : solution;
      return transfer(equation.grid.nodes, equation.mesh, next.fine.mesh, best);
    });
    session.moveTo(next);
    lower = undefined;
  }
}
