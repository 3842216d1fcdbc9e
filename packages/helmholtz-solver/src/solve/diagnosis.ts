import type { GmresResult } from '@scatterwave/gmres';
import { short } from '@scatterwave/support';
import type { Model, TunedModel } from '../equation/model.js';
import { isThin, shareOf } from '../preconditioner/trapping.js';
import { isLossless } from '../problem/room.js';
import type { Part } from '../problem/settings.js';
import { fail } from '../support/errors.js';
import type { Warning } from '../support/warning.js';
import { describeBytes } from './memory.js';
import type { Obstacle } from './obstacle.js';

/** Convex bodies take 10 to 40 iterations. */
const MANY_ITERATIONS = 120;
/** From this norm of the inverse on, a problem is called resonant. Thin walls reach a few hundred. */
const RESONANT = 1000;
/** A cause is named if it holds for this share of the surface. */
const NOTABLE_SHARE = 0.05;

function likelyCause({ problem, formulationOf }: Model): string {
  const [facing, thin] = [shareOf(problem, ({ faces }) => faces), shareOf(problem, isThin)];
  const percent = (share: number) => `${Math.round(100 * share)}% of the surface`;
  const causes: string[] = [];
  if (facing > NOTABLE_SHARE)
    causes.push(
      `sound trapped in a cavity, duct or gap (${percent(facing)} faces another part of it)`,
    );
  if (thin > NOTABLE_SHARE) causes.push(`thin walls (${percent(thin)})`);
  if (problem.warnings.some(({ code }) => code === 'ACTIVE_IMPEDANCE'))
    causes.push('an impedance that adds energy');
  causes.push(...new Set(problem.interfaces.flatMap((iface) => formulationOf(iface).difficulties)));
  if (causes.length === 0)
    return 'No cavity or thin wall was found; check that the surface is closed.';
  return `The likely cause is ${causes.join(', or ')}.`;
}

const PART_NAMES: Record<Part, { readonly noun: string; readonly option: string }> = {
  quadrature: { noun: 'the quadrature', option: 'quadrature.tolerance' },
  sum: { noun: 'the fast sum', option: 'acceleration.tolerance' },
  gmres: { noun: 'GMRES', option: 'gmres.tolerance' },
};

const resonanceAdvice = (inverseNorm: number) =>
  `The problem amplifies errors ${short(inverseNorm / 2)} times, as on a sharp resonance. Give the walls their real loss, move the frequency, or loosen the tolerance.`;

/** What to do about a missed tolerance. */
export function remedyFor(obstacle: Obstacle, { settings }: Model, inverseNorm: number): string {
  const resonance = inverseNorm > RESONANT ? resonanceAdvice(inverseNorm) : undefined;
  switch (obstacle.kind) {
    case 'gmres':
      return 'GMRES did not converge.';
    case 'fixed-mesh':
      return 'The discretization is fixed by the options: raise its order, or let the solver refine it.';
    case 'fixed-part': {
      const { noun, option } = PART_NAMES[obstacle.part];
      return `The check traces it to ${noun}: lower ${option} from ${short(settings.fixed[obstacle.part] ?? 0)}, or leave it out.`;
    }
    case 'stubborn-part':
      return `The check traces it to ${PART_NAMES[obstacle.part].noun}, and tightening that does not help. ${resonance ?? 'Loosen the tolerance, or try the other backend.'}`;
    case 'gauss-law':
      return "The surface fails Gauss's law by that much: look for gaps or overlaps in it, or try the other backend.";
    case 'memory':
      return `Doing better needs ${describeBytes(obstacle.bytes)}, and the limit is ${describeBytes(settings.memoryLimit)}.`;
    case 'no-progress':
      return `Refining no longer helps. ${resonance ?? 'Look for gaps or overlaps in the surface, for parts that touch, and for a source or a point on a sharp tip, or loosen the tolerance.'}`;
  }
}

/** What is known of a solve besides its result. */
interface Circumstances {
  readonly inverseNorm: number;
  /** The longest basis that the options and the memory allowed. */
  readonly restart?: number;
  /** See `ErrorEstimate`. */
  readonly unfinishedAt?: number;
}

/** More iterations help only a solve that ran out of them, and a longer basis only one that restarted. */
function stallAdvice(
  { settings }: Model,
  { reason, iterations }: GmresResult,
  { inverseNorm, restart = settings.restart }: Circumstances,
): string {
  if (reason === 'max-iterations') return 'Raise gmres.maxIterations and gmres.restart.';
  if (iterations >= restart)
    return restart < settings.restart
      ? `Allow more memory: it held only ${restart} vectors of the basis.`
      : 'Raise gmres.restart.';
  const { sum, gmres } = settings.fixed;
  if (sum !== undefined)
    return 'It cannot get below the error of the fast sum: lower acceleration.tolerance, or leave it out.';
  if (gmres !== undefined)
    return 'It cannot get below the error of the fast sum: raise gmres.tolerance, or lower the tolerance.';
  return resonanceAdvice(inverseNorm);
}

/** What to tell the user about the iterations of one solve, and of its estimate. */
export function convergenceWarnings(
  model: Model,
  result: GmresResult,
  circumstances: Circumstances,
): Warning[] {
  const { unfinishedAt } = circumstances;
  const warnings: Warning[] = [];
  if (!result.converged || result.iterations > MANY_ITERATIONS) {
    const event = result.converged
      ? `GMRES took ${result.iterations} iterations.`
      : `GMRES stopped (${result.reason}) after ${result.iterations} iterations at a residual of ${short(result.residual)}.`;
    const isShapeToBlame = result.iterations > Math.min(MANY_ITERATIONS, model.settings.restart);
    const cause = isShapeToBlame ? ` ${likelyCause(model)}` : '';
    const remedy = result.converged ? '' : ` ${stallAdvice(model, result, circumstances)}`;
    warnings.push({ code: 'SLOW_CONVERGENCE', message: event + cause + remedy });
  }
  if (result.converged && unfinishedAt !== undefined) {
    warnings.push({
      code: 'SLOW_CONVERGENCE',
      message: `The error estimate may be too low: its own solve stopped at a residual of ${short(unfinishedAt)}. Raise gmres.maxIterations and gmres.restart.`,
    });
  }
  return warnings;
}

/** This norm of the inverse is that of a room within a few millionths of a resonance. */
const ON_RESONANCE = 3e5;

/** A room with no loss has no solution at a resonance, and finer meshes only give larger fields. */
export function refuseResonance({ problem, kernel }: TunedModel, inverseNorm: number): void {
  if (!problem.exterior.probes || inverseNorm < ON_RESONANCE || !isLossless(problem.interfaces))
    return;
  throw fail(
    'RESONANCE',
    `The wavenumber ${kernel.wavenumber} is on a resonance of the room, whose walls absorb nothing, so ` +
      'the field has no finite value. Move the frequency, or give a wall an impedance with a real part.',
  );
}

/** In k · diameter. The error of a fluid body's far field grows as 1/k², and here is 3e-4 for a bubble. */
const SMALLEST_FLUID = 1e-4;

export function refuseTinyFluids({ problem, kernel }: TunedModel): void {
  const tiny = problem.interfaces.find(
    ({ behind, isFlush, diameter }) =>
      behind !== undefined && !isFlush && kernel.wavenumber * diameter < SMALLEST_FLUID,
  );
  if (!tiny) return;
  throw fail(
    'TOO_SMALL',
    `At the wavenumber ${kernel.wavenumber}, the fluid body ${tiny.name} is too small for its field to be told from rounding. ` +
      `Give a wavenumber of at least ${short((1.1 * SMALLEST_FLUID) / tiny.diameter)}; below that, its far field goes as the frequency squared.`,
  );
}
