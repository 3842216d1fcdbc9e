import type { TunedModel } from '../equation/model.js';
import { type Indicator, refineMesh } from '../mesh/refine.js';
import type { Settings } from '../problem/settings.js';
import { type Attempt, planAttempt } from './attempt.js';
import type { Obstacle } from './diagnosis.js';
import type { ErrorEstimate } from './error-estimate.js';

/** A mesh that was tried, and the factor by which it missed. */
export interface Round {
  readonly unknowns: number;
  readonly excess: number;
}

const MAX_REFINEMENTS = 12;
/** Smaller meshes are cheap enough to go on refining without progress: a narrow peak takes finding. */
const SMALL_MESH = 10_000;
/** A refinement aims at this share of the tolerance, so that one is usually enough. */
const AIM = 0.3;
/** The most by which one refinement tightens the parts' tolerances. */
const MAX_TIGHTENING = 3;
/** Beyond this they are tightened only to match the amplification, of which they meet about this share. */
const MAX_MARGIN = 30;
const AMPLIFIED_SHARE = 0.03;

/** By what factor the indicators must fall. Those of the surface are squares of its error. */
export function excessOf(
  { bound, onSurface }: ErrorEstimate,
  { tolerance, refine }: Settings,
): number {
  return Math.max(bound / tolerance, refine ? (onSurface / tolerance) ** 2 : 0);
}

/** For each element and direction, its worst part in the excess of any solve. */
function mergeIndicators(estimates: readonly ErrorEstimate[], tolerance: number): Indicator[] {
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

/** A finer attempt, or the reason why there is none. The last of `rounds` is this attempt. */
export async function nextAttempt(
  model: TunedModel,
  attempt: Attempt,
  estimates: readonly ErrorEstimate[],
  { rounds, amplification }: { readonly rounds: readonly Round[]; readonly amplification: number },
): Promise<Attempt | Obstacle> {
  const { settings } = model;
  const { mesh } = attempt.fine;
  const { tolerance } = settings;
  if (!settings.refine) return { kind: 'fixed' };
  const { excess, unknowns } = rounds[rounds.length - 1];
  const isStuck = rounds
    .slice(0, -2)
    .some(
      (then) => excess > 0.7 * then.excess && unknowns > Math.max(1.5 * then.unknowns, SMALL_MESH),
    );
  if (isStuck || rounds.length > MAX_REFINEMENTS) return { kind: 'no-progress' };

  const finer = refineMesh(mesh, mergeIndicators(estimates, tolerance), AIM / excess, tolerance);
  // The change between the orders may as well come from the quadrature, the fast sum or GMRES.
  const farExcess = Math.max(...estimates.map(({ bound }) => bound / tolerance));
  const tightened = Math.min(
    attempt.margin * Math.min(1.2 * farExcess, MAX_TIGHTENING),
    MAX_MARGIN,
  );
  const margin = farExcess > 1 ? Math.max(tightened, AMPLIFIED_SHARE * amplification) : 1;
  const next = await planAttempt(model, finer, Math.max(margin, attempt.margin));
  return next.memory.bytes > settings.memoryLimit
    ? { kind: 'memory', bytes: next.memory.bytes }
    : next;
}
