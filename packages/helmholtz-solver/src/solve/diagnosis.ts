import { area, evaluatePatch, type Vec3 } from '@scatterwave/geometry-patches';
import type { GmresResult } from '@scatterwave/gmres';
import { short } from '@scatterwave/support';
import type { Model } from '../equation/model.js';
import { searchOf } from '../problem/interface.js';
import type { Problem } from '../problem/problem.js';
import type { Warning } from '../support/warning.js';
import type { ErrorEstimate } from './error-estimate.js';
import { describeBytes } from './memory.js';

/** Convex bodies take 10 to 40 iterations. */
const MANY_ITERATIONS = 120;
const SAMPLES = 200;
/** A part is thin if it is this share of its body's diameter thick, or less. */
const THIN = 0.02;

/** Why a solve stopped refining while its estimate was still too large. */
export type Obstacle =
  | { readonly kind: 'gmres' | 'fixed' | 'no-progress' }
  | { readonly kind: 'memory'; readonly bytes: number };

/** The shares of the surface that face another part of it, and that are thin. */
function surveyShape({ interfaces }: Problem) {
  const total = interfaces.reduce((sum, iface) => sum + iface.area, 0);
  let [covered, samples, facing, thin] = [0, 0, 0, 0];
  for (const iface of interfaces) {
    for (const patch of iface.patches) {
      covered += area(patch);
      for (; samples + 0.5 < (SAMPLES * covered) / total; samples++) {
        const [u, v] = [0.754877666, 0.569840291].map(
          (step) => 2 * ((0.5 + samples * step) % 1) - 1,
        );
        const { point, normal } = evaluatePatch(patch, u, v);
        const inward: Vec3 = [-normal[0], -normal[1], -normal[2]];
        const minDistance = 1e-7 * iface.diameter;
        const maxDistance = THIN * iface.diameter;
        if (interfaces.some((other) => searchOf(other).castRay(point, normal, { minDistance })))
          facing++;
        if (searchOf(iface).castRay(point, inward, { minDistance, maxDistance })) thin++;
      }
    }
  }
  return { facing: facing / samples, thin: thin / samples };
}

function likelyCause({ problem, formulationOf }: Model): string {
  const { facing, thin } = surveyShape(problem);
  const percent = (share: number) => `${Math.round(100 * share)}% of the surface`;
  const causes: string[] = [];
  if (facing > 0.05)
    causes.push(
      `sound trapped in a cavity, duct or gap (${percent(facing)} faces another part of it)`,
    );
  if (thin > 0.05) causes.push(`thin walls (${percent(thin)})`);
  if (problem.warnings.length > 0) causes.push('an impedance that adds energy');
  causes.push(...new Set(problem.interfaces.flatMap((iface) => formulationOf(iface).difficulties)));
  if (causes.length === 0)
    return 'No cavity or thin wall was found; check that the surface is closed.';
  return `The likely cause is ${causes.join(', or ')}.`;
}

function remedyFor(obstacle: Obstacle, { settings }: Model): string {
  switch (obstacle.kind) {
    case 'gmres':
      return 'GMRES did not converge.';
    case 'fixed':
      return 'The discretization is fixed by the options: raise its order, or let the solver refine it.';
    case 'memory':
      return `A finer mesh needs ${describeBytes(obstacle.bytes)}, and the limit is ${describeBytes(settings.memoryLimit)}.`;
    case 'no-progress':
      return 'Refining no longer helps. Look for gaps or overlaps in the surface, for parts that touch, and for a source almost on it, or loosen the tolerance.';
  }
}

/** What to tell the user about one solve. */
export function diagnose(
  model: Model,
  result: GmresResult,
  { error, onSurface, unfinishedAt }: Pick<ErrorEstimate, 'error' | 'onSurface' | 'unfinishedAt'>,
  obstacle?: Obstacle,
): Warning[] {
  const { problem, settings } = model;
  const warnings = [...problem.warnings];
  if (!result.converged || result.iterations > MANY_ITERATIONS) {
    const event = result.converged
      ? `GMRES took ${result.iterations} iterations.`
      : `GMRES stopped (${result.reason}) after ${result.iterations} iterations at a residual of ${short(result.residual)}.`;
    const wasCutShort = result.reason === 'max-iterations' && result.iterations <= MANY_ITERATIONS;
    const cause = wasCutShort ? '' : ` ${likelyCause(model)}`;
    const remedy = result.converged ? '' : ' Raise gmres.maxIterations and gmres.restart.';
    warnings.push({ code: 'SLOW_CONVERGENCE', message: event + cause + remedy });
  }
  if (result.converged && unfinishedAt !== undefined) {
    warnings.push({
      code: 'SLOW_CONVERGENCE',
      message: `The error estimate may be too low: its own solve stopped at a residual of ${short(unfinishedAt)}. Raise gmres.maxIterations and gmres.restart.`,
    });
  }
  if (obstacle && Math.max(error, onSurface) > settings.tolerance) {
    const what =
      error > settings.tolerance ? short(error) : `next to the surface, ${short(onSurface)},`;
    warnings.push({
      code: 'TOLERANCE_NOT_REACHED',
      message: `The estimated error ${what} exceeds the tolerance ${short(settings.tolerance)}. ${remedyFor(obstacle, model)}`,
    });
  }
  return warnings;
}
