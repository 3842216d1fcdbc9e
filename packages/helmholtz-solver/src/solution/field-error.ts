import { applyTensor } from '@scatterwave/chebyshev';
import { patchLengths } from '@scatterwave/geometry-patches';
import { short } from '@scatterwave/support';
import { tailShare } from '../mesh/indicators.js';
import { lowerOrder } from '../mesh/resolution.js';
import type { Layers } from '../potentials/layers.js';
import { legendreMatrix, modeEnergies, synthesisMatrix } from '../support/modes.js';
import type { TaskOptions } from '../support/task.js';
import type { Warning } from '../support/warning.js';
import { locatorOf } from './locator.js';
import { nearField } from './near-field.js';
import type { Outcome } from './outcome.js';

/** A larger set of points is judged by this many of them. */
const SAMPLES = 4096;
/** Steps of this share of a list fall into no rhythm with the rows of a grid. */
const GOLDEN = (Math.sqrt(5) - 1) / 2;
/** The near field converges more slowly with the order than the far field does. */
const LEAST_SHARE = 0.5;
/** On a sharp crease the missing modes add up in phase, to about this many times the whole change. */
const ON_CREASE = 1.5;
/** That falls to half at this share of the patch's width from the crease. */
const CREASE_REACH = 0.04;

/**
 * Layers whose field is about the solution's error. They are the change from the lower order, mode by
 * mode: the low modes are error that spreads, and the high ones stand for those that the nodes miss.
 */
function errorLayers({ grid, layers, change, changeShare }: Outcome): Layers {
  const spreading = Math.max(changeShare, LEAST_SHARE);
  const weigh = (density?: Float64Array, difference?: Float64Array) => {
    if (!density || !difference) return undefined;
    const error = new Float64Array(density.length);
    for (let patch = 0; patch < grid.patches.length; patch++) {
      const order = [grid.orders[2 * patch], grid.orders[2 * patch + 1]] as const;
      const [start, end] = [2 * grid.offsets[patch], 2 * grid.offsets[patch + 1]];
      const [inU, inV] = modeEnergies(grid.nodes, order, density.subarray(start, end)).map(
        tailShare,
      );
      // The upper half of the modes that both orders hold differs by aliasing, which is local too.
      const [lowU, lowV] = order.map((count) => lowerOrder(count) / 2);
      const analysis = order.map((count) => legendreMatrix(grid.nodes, count));
      const modes = applyTensor(analysis, order, difference.subarray(start, end), 2);
      for (let i = 0; i < modes.length; i++) {
        const [u, v] = [(i >> 1) % order[0], Math.floor((i >> 1) / order[0])];
        const isLow = u < lowU && v < lowV;
        modes[i] *= isLow ? spreading : Math.max(u < lowU ? 0 : inU, v < lowV ? 0 : inV);
      }
      const synthesis = order.map((count) => synthesisMatrix(grid.nodes, count));
      error.set(applyTensor(synthesis, order, modes, 2), start);
    }
    return error;
  };
  return {
    single: weigh(layers.single, change.single),
    double: weigh(layers.double, change.double),
  };
}

/** The error at a point, as a multiple of the change there, that a sharp crease close by accounts for. */
function creaseShare(outcome: Outcome, [x, y, z]: Float64Array): number {
  const { index, longest } = locatorOf(outcome);
  const closest = index.closestPoint([x, y, z], 3 * CREASE_REACH * longest);
  if (!closest) return 0;
  const { patch, u, v, distance } = closest;
  const widths = patchLengths(outcome.grid.patches[patch]);
  const gaps = [1 + u, 1 - u, 1 + v, 1 - v].map((across, side) =>
    outcome.sharpSides[4 * patch + side]
      ? Math.hypot(across / 2, distance / widths[side >> 1])
      : Infinity,
  );
  return ON_CREASE / (1 + (Math.min(...gaps) / CREASE_REACH) ** 2);
}

/** The sum of the squared errors of the scattered field at the `chosen` points, which are in the fluid. */
async function squaredError(
  outcome: Outcome,
  points: Float64Array,
  chosen: number[],
  task: TaskOptions,
) {
  const pointAt = (i: number) => points.subarray(3 * i, 3 * i + 3);
  // One digit is enough, but the rough modes need the full quadrature for it.
  const numerics = {
    ...outcome.numerics,
    tolerances: { ...outcome.numerics.tolerances, sum: 1e-2 },
  };
  const moduli = async (layers: Layers, indices: number[]) => {
    const where = Float64Array.from(indices.flatMap((i) => [...pointAt(i)]));
    const { scattered } = await nearField({ ...outcome, layers, numerics }, where, task);
    return new Map(
      indices.map((i, at) => [i, Math.hypot(scattered[2 * at], scattered[2 * at + 1])]),
    );
  };
  const errors = await moduli(errorLayers(outcome), chosen);
  const shares = chosen.map((i) => creaseShare(outcome, pointAt(i)));
  const changes = await moduli(
    outcome.change,
    chosen.filter((_, at) => shares[at] > LEAST_SHARE),
  );
  return chosen.reduce(
    (sum, i, at) => sum + Math.max(errors.get(i) ?? 0, shares[at] * (changes.get(i) ?? 0)) ** 2,
    0,
  );
}

/** The indices of up to `SAMPLES` points in the fluid, and how many points each stands for. */
function sample(inside: Uint8Array) {
  const inFluid = new Uint32Array(inside.length).map((_, i) => i).filter((i) => !inside[i]);
  if (inFluid.length <= SAMPLES) return { chosen: inFluid, weight: 1 };
  const weight = inFluid.length / SAMPLES;
  const chosen = new Uint32Array(SAMPLES).map(
    (_, i) => inFluid[Math.floor((i + ((i * GOLDEN) % 1)) * weight)],
  );
  return { chosen, weight };
}

/** The relative l2 error of the scattered `field` over its points, and a warning if it is too large. */
export async function estimateFieldError(
  outcome: Outcome,
  points: Float64Array,
  field: { readonly scattered: Float64Array; readonly inside: Uint8Array },
  signal: TaskOptions['signal'],
): Promise<{ errorEstimate: number; warnings: Warning[] }> {
  const { report, tolerance } = outcome;
  const { chosen, weight } = sample(field.inside);
  const energy = field.scattered.reduce(
    (sum, x, i) => (field.inside[i >> 1] ? sum : sum + x * x),
    0,
  );
  let errorEstimate = report.errorEstimate;
  if (energy > 0) {
    const error = weight * (await squaredError(outcome, points, Array.from(chosen), { signal }));
    errorEstimate = Math.max(errorEstimate, Math.sqrt(error / energy));
  }
  if (errorEstimate <= tolerance || !report.converged) return { errorEstimate, warnings: [] };
  const message =
    `The estimated error of the scattered field at these points, ${short(errorEstimate)}, exceeds ` +
    `the tolerance ${short(tolerance)}, which the far field meets. They lie close to an edge, a ` +
    'corner or facets, in a narrow gap, or where that field is weak. Tighten the tolerance.';
  return { errorEstimate, warnings: [{ code: 'FIELD_TOLERANCE_NOT_REACHED', message }] };
}
