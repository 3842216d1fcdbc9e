import { gaussLegendre, type QuadratureRule } from '@scatterwave/chebyshev';
import { cross, dot, dotFrom, norm, normFrom, subtract, vectorFrom } from '@scatterwave/support';
import { sampleGrid } from './evaluate.js';
import { isFlatTriangle } from './patch.js';
import { patchesOf } from './surface.js';
import type { Patch, Surface, Vec3 } from './types.js';

const rules: QuadratureRule[] = [];

function gauss(count: number): QuadratureRule {
  rules[count] ??= gaussLegendre(count);
  return rules[count];
}

/** The area, or the volume of the cone from `apex` if there is one, by Gauss rules. */
function integrate(patch: Patch, countU: number, countV: number, apex?: Vec3): number {
  const ruleU = gauss(countU);
  const ruleV = gauss(countV);
  const { points, du, dv } = sampleGrid(patch, ruleU.nodes, ruleV.nodes);
  let sum = 0;
  for (let j = 0, at = 0; j < countV; j++) {
    for (let i = 0; i < countU; i++, at += 3) {
      const product = cross(vectorFrom(du, at), vectorFrom(dv, at));
      const value = apex ? dot(subtract(vectorFrom(points, at), apex), product) / 3 : norm(product);
      sum += ruleU.weights[i] * ruleV.weights[j] * value;
    }
  }
  return sum;
}

/** Past this many nodes a side, the Jacobian has a kink (a fold) and more would gain little. */
const MAX_AREA_NODES = 64;

function patchArea(patch: Patch): number {
  const c = patch.coefficients;
  if (isFlatTriangle(patch)) return 4 * norm(cross(vectorFrom(c, 3), vectorFrom(c, 6)));
  // The Jacobian is no polynomial, so the order rises until the result settles.
  let previous = Number.NaN;
  for (let extra = 1; ; extra *= 2) {
    const value = integrate(patch, patch.degreeU + extra, patch.degreeV + extra);
    if (Math.abs(value - previous) <= 1e-12 * value || extra >= MAX_AREA_NODES) return value;
    previous = value;
  }
}

function patchVolume(patch: Patch, apex: Vec3): number {
  const c = patch.coefficients;
  if (isFlatTriangle(patch)) {
    return (
      (4 / 3) * dot(subtract(vectorFrom(c, 0), apex), cross(vectorFrom(c, 3), vectorFrom(c, 6)))
    );
  }
  // The integrand has degree 3 d - 1 in each parameter, so this is exact.
  return integrate(patch, Math.ceil(1.5 * patch.degreeU), Math.ceil(1.5 * patch.degreeV), apex);
}

/** The area of a surface or a patch, in m². */
export function area(shape: Surface | Patch): number {
  return patchesOf(shape).reduce((sum, patch) => sum + patchArea(patch), 0);
}

/**
 * The volume that a closed surface encloses, in m³; negative if its normals point inwards. For a
 * patch, the signed volume of the cone that joins it to the origin.
 */
export function volume(shape: Surface | Patch): number {
  const patches = patchesOf(shape);
  // An apex on the body keeps small cracks from counting for much when the origin is far away.
  const apex: Vec3 =
    'patches' in shape && patches.length > 0 ? vectorFrom(patches[0].coefficients, 0) : [0, 0, 0];
  return patches.reduce((sum, patch) => sum + patchVolume(patch, apex), 0);
}

const LINES = [-1, -0.5, 0, 0.5, 1];

/** The lengths in metres of the longest line along u and the longest along v, to about 1%. */
export function patchLengths(patch: Patch): [number, number] {
  const { degreeU, degreeV, coefficients: c } = patch;
  if (degreeU === 1 && degreeV === 1) return [longerSide(c, 3), longerSide(c, 6)];
  const ruleU = gauss(2 + (degreeU >> 1));
  const ruleV = gauss(2 + (degreeV >> 1));
  const { du } = sampleGrid(patch, ruleU.nodes, LINES);
  const lengthU = longestLine(du, ruleU.weights, 1, ruleU.nodes.length);
  const { dv } = sampleGrid(patch, LINES, ruleV.nodes);
  return [lengthU, longestLine(dv, ruleV.weights, LINES.length, 1)];
}

/** Of a bilinear patch, along the tangent whose mean starts at `c[at]`. */
const longerSide = (c: Float64Array, at: number) =>
  2 * Math.sqrt(dotFrom(c, at, at) + dotFrom(c, 9, 9) + 2 * Math.abs(dotFrom(c, at, 9)));

function longestLine(
  tangents: Float64Array,
  weights: Float64Array,
  nodeStride: number,
  lineStride: number,
): number {
  let longest = 0;
  for (let line = 0; line < LINES.length; line++) {
    let length = 0;
    for (let k = 0; k < weights.length; k++) {
      length += weights[k] * normFrom(tangents, 3 * (k * nodeStride + line * lineStride));
    }
    longest = Math.max(longest, length);
  }
  return longest;
}
