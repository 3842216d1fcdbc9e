import { lobattoNodes } from '@scatterwave/chebyshev';
import {
  checkInteger,
  checkVector,
  describe,
  distance,
  invalidArgument,
  norm,
  normFrom,
  vectorFrom,
} from '@scatterwave/support';
import { checkInterval, checkTolerance } from './checks.js';
import { evaluatePatch } from './evaluate.js';
import { patchFromGrid } from './patch.js';
import { lowerDegrees } from './truncate.js';
import type { Interval, Patch } from './types.js';

/** A smooth map from two parameters to x, y, z in metres. */
export type SurfaceFunction = (u: number, v: number) => ArrayLike<number>;

/** Options of `patchesFromFunction`. */
export interface FitOptions {
  /** The range of the first parameter. Default [-1, 1]. */
  readonly u?: Interval;
  /** The range of the second. Default [-1, 1]. */
  readonly v?: Interval;
  /** The error allowed in position, relative to the size of the whole. Default 1e-13. */
  readonly tolerance?: number;
  /** The degree past which a range is halved instead, from 3 to 64. Default 28. */
  readonly maxDegree?: number;
  readonly group?: number;
}

/** A function that is still unresolved on pieces this small, or this many, is not smooth. */
const MAX_HALVINGS = 14;
const MAX_PIECES = 4096;

/** Degrees sampled beyond those that may be kept, to see the coefficients die away. */
const SPARE_DEGREES = 4;

/** Parameters off every grid, at which a feature that fell between the samples may show. */
const PROBES = [
  [-0.8317, 0.4129],
  [0.1873, -0.6571],
  [0.7039, 0.8923],
  [-0.2969, -0.0811],
];

/**
 * Patches that follow a smooth function, each of the lowest degrees that meet the tolerance. The
 * normal is ∂f/∂u × ∂f/∂v. Where the function has a kink, fit each side of it on its own.
 */
export function patchesFromFunction(f: SurfaceFunction, options: FitOptions = {}): Patch[] {
  if (typeof f !== 'function') {
    throw invalidArgument(`The map is ${describe(f)}; give a function (u, v) => [x, y, z].`);
  }
  return fitPatches(f, options, (u, v) => `The function is not smooth near (u, v) = (${u}, ${v})`);
}

/** `patchesFromFunction`, with the words in which to tell where the function is rough. */
export function fitPatches(
  f: SurfaceFunction,
  options: FitOptions,
  describeRoughness: (u: string, v: string) => string,
): Patch[] {
  const { u = [-1, 1], v = [-1, 1], tolerance = 1e-13, maxDegree = 28, group } = options;
  checkInterval('u', u);
  checkInterval('v', v);
  checkTolerance(tolerance);
  checkInteger('maxDegree', maxDegree, 3, 64);
  const nodes = lobattoNodes(maxDegree + SPARE_DEGREES + 1);
  const whole = interpolate(f, u, v, nodes, group);
  const size = whole.coefficients.reduce(
    (most, c, k) => Math.max(most, k > 2 ? 2 * Math.abs(c) : 0),
    0,
  );
  const noise = 2 * Number.EPSILON * (size + norm(vectorFrom(whole.coefficients, 0)));
  // The margin covers the sum over all dropped coefficients.
  const negligible = Math.max((tolerance * size) / 32, noise);

  const patches: Patch[] = [];
  const fit = (rangeU: Interval, rangeV: Interval, depthU: number, depthV: number) => {
    const full = depthU + depthV === 0 ? whole : interpolate(f, rangeU, rangeV, nodes, group);
    const patch = lowerDegrees(full, () => 1, negligible, 'each');
    const lowEnough = Math.max(patch.degreeU, patch.degreeV) <= maxDegree;
    const agrees = ([s, t]: number[]) =>
      distance(evaluatePatch(patch, s, t).point, sample(f, within(rangeU, s), within(rangeV, t))) <=
      64 * negligible;
    if (lowEnough && PROBES.every(agrees)) {
      patches.push(patch);
      return;
    }
    const halveU = lowEnough ? depthU <= depthV : roughestAlong(full, maxDegree) === 'u';
    if ((halveU ? depthU : depthV) >= MAX_HALVINGS || patches.length >= MAX_PIECES) {
      const [s, t] = [within(rangeU, 0), within(rangeV, 0)].map((x) => x.toPrecision(4));
      throw invalidArgument(
        `${describeRoughness(s, t)}; give each smooth part on its own, by a parameter ` +
          'in which its derivatives are finite (such as an angle, in place of a square root).',
      );
    }
    for (const half of halves(halveU ? rangeU : rangeV)) {
      if (halveU) fit(half, rangeV, depthU + 1, depthV);
      else fit(rangeU, half, depthU, depthV + 1);
    }
  };
  fit(u, v, 0, 0);
  return patches;
}

const within = ([from, to]: Interval, x: number) => ((1 - x) * from + (1 + x) * to) / 2;

const halves = (range: Interval): Interval[] => [
  [range[0], within(range, 0)],
  [within(range, 0), range[1]],
];

function sample(f: SurfaceFunction, u: number, v: number) {
  const point = f(u, v);
  const finite = point?.length === 3 && Number.isFinite(point[0] + point[1] + point[2]);
  return finite ? vectorFrom(point, 0) : checkVector(`The function's value at (${u}, ${v})`, point);
}

function interpolate(
  f: SurfaceFunction,
  u: Interval,
  v: Interval,
  nodes: Float64Array,
  group: number | undefined,
): Patch {
  const count = nodes.length;
  const points = new Float64Array(3 * count * count);
  for (let j = 0; j < count; j++) {
    for (let i = 0; i < count; i++) {
      points.set(sample(f, within(u, nodes[i]), within(v, nodes[j])), 3 * (j * count + i));
    }
  }
  return patchFromGrid({
    points,
    countU: count,
    countV: count,
    nodesU: nodes,
    nodesV: nodes,
    group,
  });
}

/** The parameter with the larger coefficients above `maxDegree`. */
function roughestAlong({ degreeU, degreeV, coefficients }: Patch, maxDegree: number): 'u' | 'v' {
  let excess = 0;
  for (let j = 0, at = 0; j <= degreeV; j++) {
    for (let i = 0; i <= degreeU; i++, at += 3) {
      excess += normFrom(coefficients, at) * (Number(i > maxDegree) - Number(j > maxDegree));
    }
  }
  return excess >= 0 ? 'u' : 'v';
}
