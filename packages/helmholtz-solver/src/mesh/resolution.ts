import { evaluateGrid, type Patch } from '@scatterwave/geometry-patches';
import { addScaled, cross, dot, norm, vectorAt } from '@scatterwave/support';
import { legendreMatrix, ruleOf } from '../support/modes.js';

/**
 * On a smooth patch the density is resolved point by point, so that fields hold right up to the
 * surface. The tails are those of the worst direction on the longest line; the rms over a body is
 * several times smaller, which the factor allows for.
 */
const POINTWISE_SLACK = 2;
/**
 * Next to a crease no polynomial resolves the density, and the far field decides. Its error is about
 * this share of the squared tail (measured on faceted spheres).
 */
const FAR_FIELD_SHARE = 0.15;
/** The highest order that the far field alone may decide. */
const FACET_ORDER = 4;
/** The most phase for each node of the lower order, however quiet the patch: 2.5 nodes to a wavelength. */
const FEWEST_NODES = 1.25;
/** From this looseness on, the far field decides at any order. With less, spheres and boxes had to be refined. */
const VERY_QUIET = 50;
/** Short of that, looseness allows no larger a tail. */
const LARGEST_TAIL = 0.06;
/** The share of the tolerance that the missing modes of the normal may take. */
const SHAPE_BUDGET = 0.5;
/** `OrderRange.least`, as a line in the digits of the tolerance. */
const LEAST_ORDER = { base: 0.75, perDigit: 0.5 };
/** `OrderRange.graded`, which rises by one with each digit. */
const GRADED_ORDER = { base: 1.4, floor: 3 };
/** `OrderRange.most`, as a line in the digits of the tolerance. */
const MOST_ORDER = { base: 4.5, perDigit: 1.8, cap: 16 };
/** From this order on, the second solve is two orders lower. */
const DOUBLE_STEP_ORDER = 9;
/** A twist of less than this, relative to the patch, is rounding. */
const FLATNESS = 1e-9;

/** The orders that suit a tolerance. */
export interface OrderRange {
  /** Lower orders would make the near zone of the quadrature too wide. */
  readonly least: number;
  /** For the layers next to a crease. */
  readonly graded: number;
  /** Higher orders would cost more in near weights than they save in unknowns. */
  readonly most: number;
}

export function ordersFor(tolerance: number): OrderRange {
  const digits = -Math.log10(tolerance);
  return {
    least: Math.max(2, Math.ceil(LEAST_ORDER.perDigit * digits + LEAST_ORDER.base)),
    graded: Math.max(GRADED_ORDER.floor, Math.round(digits + GRADED_ORDER.base)),
    most: Math.min(MOST_ORDER.cap, Math.round(MOST_ORDER.base + MOST_ORDER.perDigit * digits)),
  };
}

/** The order of the second solve, from which the error is estimated. */
export const lowerOrder = (order: number): number => order - (order >= DOUBLE_STEP_ORDER ? 2 : 1);

/** The rms of the Legendre mode of exp(izx) that `order` nodes just miss: √(2n+1) jₙ(z). */
function waveTail(order: number, z: number): number {
  if (z > order) return 1;
  let leading = 1;
  for (let n = 1; n <= order; n++) leading *= z / (2 * n + 1);
  return Math.sqrt(2 * order + 1) * leading * Math.exp((-z * z) / (4 * order + 6));
}

/** What a patch looks like along one direction. */
export interface Profile {
  /** The greatest |∂x/∂u|, which is half the length for an even parametrisation. */
  readonly speed: number;
  /** The least speed over the greatest. */
  readonly evenness: number;
  /** Half the angle through which the normal turns. */
  readonly turn: number;
  /** Entry n is the rms of the normal beyond the polynomials that n nodes hold. Empty if flat. */
  readonly normalTails: readonly number[];
}

const CROSS_LINES = Float64Array.of(-0.9, 0, 0.9);

/** A patch with straight sides is flat if its twist has no part along its normal. */
function isFlat({ degreeU, degreeV, coefficients }: Patch): boolean {
  if (degreeU > 1 || degreeV > 1) return false;
  const normal = cross(vectorAt(coefficients, 1), vectorAt(coefficients, 2));
  const size = norm(normal);
  return Math.abs(dot(normal, vectorAt(coefficients, 3))) < FLATNESS * size * Math.sqrt(size);
}

function flatProfile({ coefficients }: Patch, axis: 0 | 1): Profile {
  let [least, speed] = [Infinity, 0];
  for (let line = 0; line < CROSS_LINES.length; line++) {
    const tangent = addScaled(
      vectorAt(coefficients, 1 + axis),
      CROSS_LINES[line],
      vectorAt(coefficients, 3),
    );
    least = Math.min(least, norm(tangent));
    speed = Math.max(speed, norm(tangent));
  }
  return { speed, evenness: least / speed, turn: 0, normalTails: [] };
}

/** Samples three lines of a patch. `samples` bounds the orders that the tails can tell apart. */
export function profilesOf(patch: Patch, samples: number): [Profile, Profile] {
  if (isFlat(patch)) return [flatProfile(patch, 0), flatProfile(patch, 1)];
  const { nodes } = ruleOf('gauss', samples);
  return [profile(patch, 0, nodes), profile(patch, 1, nodes)];
}

function profile(patch: Patch, axis: 0 | 1, along: Float64Array): Profile {
  const count = along.length;
  const grid =
    axis === 0 ? evaluateGrid(patch, along, CROSS_LINES) : evaluateGrid(patch, CROSS_LINES, along);
  const tangents = axis === 0 ? grid.du : grid.dv;
  let [least, speed] = [Infinity, 0];
  for (let i = 0; i < tangents.length; i += 3) {
    const length = Math.sqrt(tangents[i] ** 2 + tangents[i + 1] ** 2 + tangents[i + 2] ** 2);
    least = Math.min(least, length);
    speed = Math.max(speed, length);
  }
  const evenness = least / speed;

  const matrix = legendreMatrix('gauss', count);
  const [step, lineStep] = axis === 0 ? [3, 3 * count] : [9, 3];
  const normalTails = new Array<number>(count);
  let energy = 0;
  for (let mode = count - 1; mode >= 0; mode--) {
    for (let series = 0; series < 9; series++) {
      const start = Math.floor(series / 3) * lineStep + (series % 3);
      let sum = 0;
      for (let i = 0; i < count; i++)
        sum += matrix[mode * count + i] * grid.normals[start + i * step];
      energy += (sum * sum) / 3;
    }
    normalTails[mode] = Math.sqrt(energy);
  }
  return { speed, evenness, turn: Math.sqrt(3) * normalTails[1], normalTails };
}

/**
 * The tests that an order must pass on a patch. `isFacet` says that a crease borders it, and for
 * `looseness` see `MeshGuide`.
 */
export function resolves(tolerance: number, isFacet: boolean, looseness = 1) {
  const pointwise = Math.min(POINTWISE_SLACK * tolerance * Math.max(1, looseness), LARGEST_TAIL);
  const inFarField = (tail: number) => FAR_FIELD_SHARE * tail * tail <= tolerance * looseness;
  return {
    wave: (order: number, z: number) =>
      waveTail(order, z) <= Math.max(pointwise, POINTWISE_SLACK * tolerance) ||
      (((isFacet && order <= FACET_ORDER) || looseness >= VERY_QUIET) &&
        z < FEWEST_NODES * lowerOrder(order) &&
        inFarField(waveTail(lowerOrder(order), z))),
    shape: (order: number, { normalTails }: Profile) =>
      (normalTails[order] ?? 0) <= SHAPE_BUDGET * tolerance ||
      (isFacet && inFarField(normalTails[lowerOrder(order)] ?? 0)),
  };
}
