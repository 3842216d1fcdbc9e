import type { TunedModel } from '../equation/model.js';
import { copyMesh, originalIndices, originalsOf } from '../mesh/copies.js';
import type { ElementMesh } from '../mesh/element.js';
import { type Indicator, refineMesh } from '../mesh/refine.js';
import { ordersFor } from '../mesh/resolution.js';
import { sumOf } from '../support/complex.js';
import { type Attempt, type Care, planAttempt } from './attempt.js';
import { hasStalled, type Round } from './batch.js';
import type { Obstacle } from './obstacle.js';
import type { Reviewed } from './review.js';

const MAX_REFINEMENTS = 16;
/** Smaller meshes are cheap enough to go on refining without progress: a narrow peak takes finding. */
const SMALL_MESH = 10_000;
/** A round costs as much as doubling the unknowns, so a margin against poor indicators is cheap. */
const LEAST_GROWTH = 0.25;
/** A refinement aims at this share of the tolerance, so that one is usually enough. */
const REFINEMENT_AIM = 0.3;
/** Refining has stopped helping if this share of the excess is left after this growth of the mesh. */
const STUCK = { left: 0.7, growth: 1.5 };

/** For each element and direction, its worst part in the excess of any observable of any solve. */
function mergeIndicators(estimates: readonly Reviewed[], tolerance: number, isStalling: boolean) {
  const indicators: Indicator[] = Array.from(estimates[0].tails.decay, (decay) => ({
    error: 0,
    decay,
  }));
  let excess = 1;
  for (const { verdicts, tails, spreading } of estimates) {
    for (const verdict of verdicts.filter(({ bound }) => bound > tolerance)) {
      const blamed = verdict.indicators(spreading);
      // What was blamed has not helped, so error that spreads gets as much attention.
      const more = isStalling ? sumOf(blamed) : 0;
      const own = blamed.map((error, item) => Math.max(error, more * spreading[item]));
      excess = Math.max(excess, sumOf(own));
      own.forEach((error, item) => {
        if (error > indicators[item].error) indicators[item] = { error, decay: tails.decay[item] };
      });
    }
  }
  return { indicators, excess };
}

/** An element's other side and its images are refined with it, so it takes their errors, and the decay of the worst. */
function overCopies(indicators: readonly Indicator[], originals: Uint32Array): Indicator[] {
  const [sums, worst]: [number[], Indicator[]] = [[], []];
  indicators.forEach((own, item) => {
    const at = 2 * originals[item >> 1] + (item & 1);
    sums[at] = (sums[at] ?? 0) + own.error;
    if (!(worst[at]?.error >= own.error)) worst[at] = own;
  });
  return sums.map((error, at) => ({ error, decay: worst[at].decay }));
}

/** An attempt on a finer mesh, or the reason why there is none. The last of `rounds` is this attempt. */
export async function nextAttempt(
  model: TunedModel,
  mesh: ElementMesh,
  care: Care,
  estimates: readonly Reviewed[],
  rounds: readonly Round[],
): Promise<Attempt | Obstacle> {
  const { problem } = model;
  const { tolerance, refine } = model.settings;
  if (!refine) return { kind: 'fixed-mesh' };
  const now = rounds[rounds.length - 1];
  const isStuck = rounds
    .slice(0, -2)
    .some(
      (then) =>
        now.excess > STUCK.left * then.excess &&
        now.unknowns > Math.max(STUCK.growth * then.unknowns, SMALL_MESH),
    );
  if (isStuck || rounds.length > MAX_REFINEMENTS) return { kind: 'no-progress' };

  const isStalling = hasStalled(rounds.slice(0, -1), now.excess);
  const leastGrowth = LEAST_GROWTH * Math.min(now.unknowns, SMALL_MESH);
  const { indicators, excess } = mergeIndicators(estimates, tolerance, isStalling);
  // A problem that missed by a large factor needs the orders of a tolerance that much tighter.
  const orders = ordersFor(tolerance / Math.max(...rounds.map((round) => round.excess)));
  const originals = originalsOf(mesh, problem);
  const finer = refineMesh(originals, overCopies(indicators, originalIndices(mesh, problem)), {
    share: REFINEMENT_AIM / excess,
    leastGrowth: (leastGrowth * originals.length) / mesh.length,
    orders,
    tolerance,
  });
  return planWithinMemory(model, copyMesh(finer, problem), care);
}

export async function planWithinMemory(
  model: TunedModel,
  mesh: ElementMesh,
  care: Care,
  earlier?: Attempt,
): Promise<Attempt | Obstacle> {
  const next = await planAttempt(model, mesh, care, earlier);
  const { bytes } = next.memory;
  return bytes > model.settings.memoryLimit ? { kind: 'memory', bytes } : next;
}
