import { applyTensor, coefficientMatrix } from '@scatterwave/chebyshev';
import { checkInteger, checkVector, describe, invalidArgument } from '@scatterwave/support';
import { checkTriples } from './checks.js';
import type { Patch } from './types.js';

export const MAX_DEGREE = 128;

export function makePatch(
  degreeU: number,
  degreeV: number,
  coefficients: Float64Array,
  group: number | undefined,
): Patch {
  return group === undefined
    ? { degreeU, degreeV, coefficients }
    : { degreeU, degreeV, coefficients, group };
}

/** The patch with u reversed, so that its normal points the other way. */
export function flipPatch({ degreeU, degreeV, coefficients, group }: Patch): Patch {
  const flipped = coefficients.map((c, at) => ((Math.floor(at / 3) % (degreeU + 1)) % 2 ? -c : c));
  return makePatch(degreeU, degreeV, flipped, group);
}

/** Options of `patchFromGrid`. */
export interface GridOptions {
  /** `countU` × `countV` x, y, z triples, with u running fastest. */
  readonly points: ArrayLike<number>;
  readonly countU: number;
  readonly countV: number;
  /** The distinct values of u in [-1, 1] at the points. Default: evenly spaced, ends included. */
  readonly nodesU?: ArrayLike<number>;
  /** Likewise for v. */
  readonly nodesV?: ArrayLike<number>;
  readonly group?: number;
}

/** The patch of degrees `countU` - 1 and `countV` - 1 that passes through a grid of points. */
export function patchFromGrid(options: GridOptions): Patch {
  const { points, countU, countV, nodesU, nodesV, group } = options;
  checkInteger('countU', countU, 2, MAX_DEGREE + 1);
  checkInteger('countV', countV, 2, MAX_DEGREE + 1);
  checkTriples('points', points);
  if (points.length !== 3 * countU * countV) {
    throw invalidArgument(
      `points has length ${points.length}; give ${3 * countU * countV} for a ${countU}×${countV} grid.`,
    );
  }
  // Offsets from one point keep the rounding errors in proportion to the patch, wherever it lies.
  const offsets = new Float64Array(points.length);
  for (let k = 0; k < points.length; k++) offsets[k] = points[k] - points[k % 3];
  const matrices = [fittingMatrix(countU, nodesU), fittingMatrix(countV, nodesV)];
  const coefficients = applyTensor(matrices, [countU, countV], offsets, 3);
  for (let axis = 0; axis < 3; axis++) coefficients[axis] += points[axis];
  return makePatch(countU - 1, countV - 1, coefficients, group);
}

const fittings = new Map<number, { nodes: Float64Array; matrix: Float64Array }[]>();
const FITTINGS_KEPT = 4;

function fittingMatrix(count: number, given?: ArrayLike<number>): Float64Array {
  if (given && given.length !== count) {
    throw invalidArgument(`Got ${given.length} nodes for ${count} points; give one for each.`);
  }
  const node = (k: number) => (given ? given[k] : (2 * k) / (count - 1) - 1);
  const known = fittings.get(count) ?? [];
  const found = known.find(({ nodes }) => nodes.every((x, k) => x === node(k)));
  if (found) return found.matrix;
  const nodes = new Float64Array(count).map((_, k) => node(k));
  if (!nodes.every((x) => Math.abs(x) <= 1 + 1e-12)) {
    throw invalidArgument(`The nodes are ${describe(nodes)}; give values from -1 to 1.`);
  }
  const matrix = coefficientMatrix(nodes);
  fittings.set(count, [{ nodes, matrix }, ...known].slice(0, FITTINGS_KEPT));
  return matrix;
}

/** Options of `flatPatches`. */
export interface FlatOptions {
  /** x, y, z triples. */
  readonly vertices: ArrayLike<number>;
  /** `cornersPerFace` vertex numbers per face, from 0, counter-clockwise seen from the fluid. */
  readonly faces: ArrayLike<number>;
  readonly cornersPerFace: 3 | 4;
  /** A group id for each face. */
  readonly groups?: ArrayLike<number | undefined>;
}

/** One patch per face, as `flatTriangle` or `bilinearQuad` would make it, on one shared buffer. */
export function flatPatches({ vertices, faces, cornersPerFace, groups }: FlatOptions): Patch[] {
  checkInteger('cornersPerFace', cornersPerFace, 3, 4);
  checkTriples('vertices', vertices);
  const count = faces.length / cornersPerFace;
  if (!Number.isInteger(count)) {
    throw invalidArgument(`faces has length ${faces.length}; give ${cornersPerFace} per face.`);
  }
  if (groups && groups.length !== count) {
    throw invalidArgument(`groups has length ${groups.length}; give ${count}, one per face.`);
  }
  for (let k = 0; k < faces.length; k++) {
    checkInteger('A vertex number in faces', faces[k], 0, vertices.length / 3 - 1);
  }
  const buffer = new Float64Array(12 * count);
  const patches: Patch[] = [];
  for (let face = 0; face < count; face++) {
    const coefficients = buffer.subarray(12 * face, 12 * face + 12);
    const first = cornersPerFace * face;
    for (let axis = 0; axis < 3; axis++) {
      const a = vertices[3 * faces[first] + axis];
      const b = vertices[3 * faces[first + 1] + axis];
      const c = vertices[3 * faces[first + 2] + axis];
      const d = vertices[3 * faces[first + cornersPerFace - 1] + axis];
      coefficients[axis] = (a + b + (c + d)) / 4;
      coefficients[3 + axis] = (b - a + (c - d)) / 4;
      coefficients[6 + axis] = (d - a + (c - b)) / 4;
      coefficients[9 + axis] = (a - b + (c - d)) / 4;
    }
    patches.push(makePatch(1, 1, coefficients, groups?.[face]));
  }
  return patches;
}

/** The bilinear patch with corners a, b, c, d at (u, v) = (-1, -1), (1, -1), (1, 1), (-1, 1). */
export function bilinearQuad(
  a: ArrayLike<number>,
  b: ArrayLike<number>,
  c: ArrayLike<number>,
  d: ArrayLike<number>,
  group?: number,
): Patch {
  const vertices = [a, b, c, d].flatMap((corner) => checkVector('A corner', corner));
  return flatPatches({ vertices, faces: [0, 1, 2, 3], cornersPerFace: 4, groups: [group] })[0];
}

/** The triangle with a at (u, v) = (-1, -1), b at (1, -1), and the edge v = 1 collapsed to c. */
export function flatTriangle(
  a: ArrayLike<number>,
  b: ArrayLike<number>,
  c: ArrayLike<number>,
  group?: number,
): Patch {
  return bilinearQuad(a, b, c, c, group);
}

/** Whether a patch is laid out as `flatTriangle` makes it, which allows closed forms. */
export function isFlatTriangle({ degreeU, degreeV, coefficients: c }: Patch): boolean {
  if (degreeU !== 1 || degreeV !== 1) return false;
  const top = Math.abs(c[3] + c[9]) + Math.abs(c[4] + c[10]) + Math.abs(c[5] + c[11]);
  return top <= 1e-14 * (Math.abs(c[3]) + Math.abs(c[4]) + Math.abs(c[5]));
}
