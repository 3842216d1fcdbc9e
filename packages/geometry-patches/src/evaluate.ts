import { chebyshevBasis } from '@scatterwave/chebyshev';
import {
  addScaled,
  cross,
  dot,
  dotFrom,
  norm,
  scaled,
  unit,
  vectorFrom,
} from '@scatterwave/support';
import { MAX_DEGREE } from './patch.js';
import type { Patch, Vec3 } from './types.js';

/** Where a jet holds each triple: the point, then its first and second derivatives. */
export const [POINT, DU, DV, DUU, DUV, DVV] = [0, 3, 6, 9, 12, 15];

export const createJet = (): Float64Array => new Float64Array(18);

const createBasis = () => [0, 1, 2].map(() => new Float64Array(MAX_DEGREE + 1));
const basisU = createBasis();
const basisV = createBasis();

function fillBasis(x: number, degree: number, basis: Float64Array[]): void {
  const slopes = basis[1];
  const bends = basis[2];
  chebyshevBasis(x, degree + 1, basis[0], slopes);
  for (let i = 2; i <= degree; i++) {
    bends[i] = 4 * slopes[i - 1] + 2 * x * bends[i - 1] - bends[i - 2];
  }
}

/** Writes the point at (u, v) and its derivatives up to the second to `jet`. */
export function evaluateJet(patch: Patch, u: number, v: number, jet: Float64Array): void {
  const { degreeU, degreeV, coefficients } = patch;
  fillBasis(u, degreeU, basisU);
  fillBasis(v, degreeV, basisV);
  const valuesU = basisU[0];
  const slopesU = basisU[1];
  const bendsU = basisU[2];
  const valuesV = basisV[0];
  const slopesV = basisV[1];
  const bendsV = basisV[2];
  for (let k = 0; k < 18; k++) jet[k] = 0;
  // Small terms first, so that a patch far from the origin keeps its detail.
  for (let j = degreeV; j >= 0; j--) {
    for (let axis = 0; axis < 3; axis++) {
      let value = 0;
      let slope = 0;
      let bend = 0;
      for (let i = degreeU, at = 3 * (j * (degreeU + 1) + i) + axis; i >= 0; i--, at -= 3) {
        const c = coefficients[at];
        value += c * valuesU[i];
        slope += c * slopesU[i];
        bend += c * bendsU[i];
      }
      jet[POINT + axis] += value * valuesV[j];
      jet[DU + axis] += slope * valuesV[j];
      jet[DV + axis] += value * slopesV[j];
      jet[DUU + axis] += bend * valuesV[j];
      jet[DUV + axis] += slope * slopesV[j];
      jet[DVV + axis] += value * bendsV[j];
    }
  }
}

/** A patch at one (u, v). */
export interface PatchPoint {
  readonly point: Vec3;
  /** The tangent ∂/∂u. */
  readonly du: Vec3;
  /** The tangent ∂/∂v. */
  readonly dv: Vec3;
  /** The unit normal; on a collapsed edge, its limit from inside the patch. */
  readonly normal: Vec3;
  /** |du × dv|: area in m² per unit area of (u, v). */
  readonly jacobian: number;
}

/** A Jacobian below this fraction of the squared tangents is mostly rounding error. */
const DEGENERATE = 1e-9;

const jet = createJet();

/** The point, tangents, normal and Jacobian of a patch at (u, v) in [-1, 1]². */
export function evaluatePatch(patch: Patch, u: number, v: number): PatchPoint {
  evaluateJet(patch, u, v, jet);
  const point = vectorFrom(jet, POINT);
  const du = vectorFrom(jet, DU);
  const dv = vectorFrom(jet, DV);
  const product = cross(du, dv);
  const jacobian = norm(product);
  const regular = jacobian > DEGENERATE * (dot(du, du) + dot(dv, dv));
  const normal = regular ? scaled(product, 1 / jacobian) : limitNormal(patch, u, v);
  return { point, du, dv, normal, jacobian };
}

/** The normal where du × dv (nearly) vanishes, from its growth towards the patch's middle. */
function limitNormal(patch: Patch, u: number, v: number): Vec3 {
  evaluateJet(patch, u, v, jet);
  const [du, dv, duu, duv, dvv] = [DU, DV, DUU, DUV, DVV].map((at) => vectorFrom(jet, at));
  const alongU = addScaled(cross(duu, dv), 1, cross(du, duv));
  const alongV = addScaled(cross(duv, dv), 1, cross(du, dvv));
  const inward = addScaled(scaled(alongU, -u), -v, alongV);
  const product = cross(du, dv);
  // A needle has a small Jacobian everywhere, and there the plain normal is the right one.
  if (norm(product) > 1e-3 * norm(inward) && norm(inward) > 0) return unit(product);
  if (norm(inward) > DEGENERATE * (dotFrom(jet, DU, DU) + dotFrom(jet, DV, DV)))
    return unit(inward);
  // A zero of higher order: step inside.
  evaluateJet(patch, u * (1 - 1e-4), v * (1 - 1e-4), jet);
  return unit(cross(vectorFrom(jet, DU), vectorFrom(jet, DV)));
}

/** A patch on a tensor grid, with u running fastest. Fields are as in `PatchPoint`. */
export interface PatchGrid {
  /** x, y, z triples, as are `du`, `dv` and `normals`. */
  readonly points: Float64Array;
  readonly du: Float64Array;
  readonly dv: Float64Array;
  readonly normals: Float64Array;
  /** One number per point. */
  readonly jacobians: Float64Array;
}

const rows = new Float64Array(6 * (MAX_DEGREE + 1));
let tableV = new Float64Array(0);

/** A patch at every (us[i], vs[j]): far cheaper than point by point. The arrays share a buffer. */
export function evaluateGrid(
  patch: Patch,
  us: ArrayLike<number>,
  vs: ArrayLike<number>,
): PatchGrid {
  const count = us.length * vs.length;
  const buffer = new Float64Array(13 * count);
  const [points, du, dv, normals] = [0, 3, 6, 9].map((k) =>
    buffer.subarray(k * count, (k + 3) * count),
  );
  const jacobians = buffer.subarray(12 * count);
  fillGrid(patch, us, vs, points, du, dv);
  for (let k = 0, at = 0; k < count; k++, at += 3) {
    const x = du[at + 1] * dv[at + 2] - du[at + 2] * dv[at + 1];
    const y = du[at + 2] * dv[at] - du[at] * dv[at + 2];
    const z = du[at] * dv[at + 1] - du[at + 1] * dv[at];
    const jacobian = Math.sqrt(x * x + y * y + z * z);
    jacobians[k] = jacobian;
    if (jacobian > DEGENERATE * (dotFrom(du, at, at) + dotFrom(dv, at, at))) {
      normals[at] = x / jacobian;
      normals[at + 1] = y / jacobian;
      normals[at + 2] = z / jacobian;
    } else {
      normals.set(limitNormal(patch, us[k % us.length], vs[Math.floor(k / us.length)]), at);
    }
  }
  return { points, du, dv, normals, jacobians };
}

/** The points and tangents of `evaluateGrid`, into the caller's arrays. */
function fillGrid(
  { degreeU, degreeV, coefficients }: Patch,
  us: ArrayLike<number>,
  vs: ArrayLike<number>,
  points: Float64Array,
  du: Float64Array,
  dv: Float64Array,
): void {
  const countV = degreeV + 1;
  const values = basisU[0];
  const slopes = basisU[1];
  if (tableV.length < 2 * countV * vs.length) tableV = new Float64Array(2 * countV * vs.length);
  const table = tableV;
  for (let b = 0; b < vs.length; b++) {
    chebyshevBasis(vs[b], countV, values, slopes);
    for (let j = 0; j < countV; j++) {
      table[2 * (b * countV + j)] = values[j];
      table[2 * (b * countV + j) + 1] = slopes[j];
    }
  }
  for (let a = 0; a < us.length; a++) {
    chebyshevBasis(us[a], degreeU + 1, values, slopes);
    for (let axis = 0; axis < 3; axis++) {
      for (let j = 0; j < countV; j++) {
        let value = 0;
        let slope = 0;
        for (let i = degreeU, at = 3 * (j * (degreeU + 1) + i) + axis; i >= 0; i--, at -= 3) {
          value += coefficients[at] * values[i];
          slope += coefficients[at] * slopes[i];
        }
        rows[2 * j] = value;
        rows[2 * j + 1] = slope;
      }
      for (let b = 0; b < vs.length; b++) {
        let point = 0;
        let tangentU = 0;
        let tangentV = 0;
        for (let j = degreeV, at = 2 * (b * countV + j); j >= 0; j--, at -= 2) {
          point += rows[2 * j] * table[at];
          tangentU += rows[2 * j + 1] * table[at];
          tangentV += rows[2 * j] * table[at + 1];
        }
        const at = 3 * (b * us.length + a) + axis;
        points[at] = point;
        du[at] = tangentU;
        dv[at] = tangentV;
      }
    }
  }
}

/** `intervals` + 1 evenly spaced parameters from -1 to 1. */
export function evenBreaks(intervals: number): number[] {
  const breaks: number[] = [];
  for (let k = 0; k <= intervals; k++) breaks.push((2 * k - intervals) / intervals);
  return breaks;
}

const scratch = { points: new Float64Array(0), du: new Float64Array(0), dv: new Float64Array(0) };

/** Points and tangents on a grid, in arrays that the next call overwrites and that may be longer. */
export function sampleGrid(
  patch: Patch,
  us: ArrayLike<number>,
  vs: ArrayLike<number>,
): Pick<PatchGrid, 'points' | 'du' | 'dv'> {
  const length = 3 * us.length * vs.length;
  if (scratch.points.length < length) {
    scratch.points = new Float64Array(length);
    scratch.du = new Float64Array(length);
    scratch.dv = new Float64Array(length);
  }
  fillGrid(patch, us, vs, scratch.points, scratch.du, scratch.dv);
  return scratch;
}
