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

const basisU = new Float64Array(3 * (MAX_DEGREE + 2));
const basisV = new Float64Array(3 * (MAX_DEGREE + 2));

/** Writes T_i(x) and its first two derivatives for each degree in turn, from `first` on. */
function fillBasis(x: number, degree: number, basis: Float64Array, first: number): void {
  basis[first] = basis[first + 4] = 1;
  basis[first + 1] = basis[first + 2] = basis[first + 5] = 0;
  basis[first + 3] = x;
  for (let at = first + 6; at <= first + 3 * degree; at += 3) {
    basis[at] = 2 * x * basis[at - 3] - basis[at - 6];
    basis[at + 1] = 2 * basis[at - 3] + 2 * x * basis[at - 2] - basis[at - 5];
    basis[at + 2] = 4 * basis[at - 2] + 2 * x * basis[at - 1] - basis[at - 4];
  }
}

/** Writes the point at (u, v) and its derivatives up to the second to `jet`. */
export function evaluateJet(patch: Patch, u: number, v: number, jet: Float64Array): void {
  const { degreeU, degreeV, coefficients } = patch;
  fillBasis(u, degreeU, basisU, 0);
  fillBasis(v, degreeV, basisV, 0);
  sumAlongU(coefficients, degreeU, degreeV);
  for (let axis = 0; axis < 3; axis++) {
    let point = 0;
    let du = 0;
    let dv = 0;
    let duu = 0;
    let duv = 0;
    let dvv = 0;
    for (let at = 3 * degreeV; at >= 0; at -= 3) {
      const value = rows[3 * at + axis];
      const slope = rows[3 * at + 3 + axis];
      point += value * basisV[at];
      du += slope * basisV[at];
      dv += value * basisV[at + 1];
      duu += rows[3 * at + 6 + axis] * basisV[at];
      duv += slope * basisV[at + 1];
      dvv += value * basisV[at + 2];
    }
    jet[POINT + axis] = point;
    jet[DU + axis] = du;
    jet[DV + axis] = dv;
    jet[DUU + axis] = duu;
    jet[DUV + axis] = duv;
    jet[DVV + axis] = dvv;
  }
}

/** For each degree in v, three triples: the sum along u and its first two derivatives. */
const rows = new Float64Array(9 * (MAX_DEGREE + 1));

/** Fills `rows` from `basisU`. Small terms come first, so that a distant patch keeps its detail. */
function sumAlongU(coefficients: Float64Array, degreeU: number, degreeV: number): void {
  const basis = basisU;
  for (let j = 0; j <= degreeV; j++) {
    let x = 0;
    let y = 0;
    let z = 0;
    let slopeX = 0;
    let slopeY = 0;
    let slopeZ = 0;
    let bendX = 0;
    let bendY = 0;
    let bendZ = 0;
    for (let i = 3 * degreeU, at = 3 * j * (degreeU + 1) + i; i >= 0; i -= 3, at -= 3) {
      const termX = coefficients[at];
      const termY = coefficients[at + 1];
      const termZ = coefficients[at + 2];
      const value = basis[i];
      const slope = basis[i + 1];
      const bend = basis[i + 2];
      x += termX * value;
      y += termY * value;
      z += termZ * value;
      slopeX += termX * slope;
      slopeY += termY * slope;
      slopeZ += termZ * slope;
      bendX += termX * bend;
      bendY += termY * bend;
      bendZ += termZ * bend;
    }
    rows[9 * j] = x;
    rows[9 * j + 1] = y;
    rows[9 * j + 2] = z;
    rows[9 * j + 3] = slopeX;
    rows[9 * j + 4] = slopeY;
    rows[9 * j + 5] = slopeZ;
    rows[9 * j + 6] = bendX;
    rows[9 * j + 7] = bendY;
    rows[9 * j + 8] = bendZ;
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

let tableV = new Float64Array(0);

function createGrid(count: number): PatchGrid {
  const buffer = new ArrayBuffer(8 * 13 * count);
  return {
    points: new Float64Array(buffer, 0, 3 * count),
    du: new Float64Array(buffer, 8 * 3 * count, 3 * count),
    dv: new Float64Array(buffer, 8 * 6 * count, 3 * count),
    normals: new Float64Array(buffer, 8 * 9 * count, 3 * count),
    jacobians: new Float64Array(buffer, 8 * 12 * count, count),
  };
}

/**
 * A patch at every (us[i], vs[j]): far cheaper than point by point. The arrays share a buffer. With
 * `into`, an earlier result of at least as many points, it writes over the start of those arrays.
 */
export function evaluateGrid(
  patch: Patch,
  us: ArrayLike<number>,
  vs: ArrayLike<number>,
  into?: PatchGrid,
): PatchGrid {
  const count = us.length * vs.length;
  const grid = into && into.jacobians.length >= count ? into : createGrid(count);
  const { du, dv, normals, jacobians } = grid;
  fillGrid(patch, us, vs, grid);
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
  return grid;
}

/** Fills `tableV` with the basis at each parameter, and gives the distance from one to the next. */
function tabulate(vs: ArrayLike<number>, degree: number): number {
  const stride = 3 * (degree + 2);
  if (tableV.length < stride * vs.length) tableV = new Float64Array(stride * vs.length);
  for (let b = 0; b < vs.length; b++) fillBasis(vs[b], degree, tableV, b * stride);
  return stride;
}

/** The points and tangents of `evaluateGrid`, into the caller's arrays. */
function fillGrid(
  patch: Patch,
  us: ArrayLike<number>,
  vs: ArrayLike<number>,
  grid: PatchGrid,
): void {
  const { degreeU, degreeV, coefficients } = patch;
  if (degreeU === 1 && degreeV === 1) {
    fillBilinear(coefficients, us, vs, grid);
    return;
  }
  const stride = tabulate(vs, degreeV);
  for (let a = 0; a < us.length; a++) {
    fillBasis(us[a], degreeU, basisU, 0);
    sumAlongU(coefficients, degreeU, degreeV);
    for (let b = 0; b < vs.length; b++) {
      sumAlongV(degreeV, b * stride, grid.points, grid.du, grid.dv, 3 * (b * us.length + a));
    }
  }
}

/** The same sums in the same order, without the tables that would cost a facet more than they do. */
function fillBilinear(
  c: Float64Array,
  us: ArrayLike<number>,
  vs: ArrayLike<number>,
  { points, du, dv }: PatchGrid,
): void {
  for (let b = 0, at = 0; b < vs.length; b++) {
    for (let a = 0; a < us.length; a++) {
      for (let axis = 0; axis < 3; axis++, at++) {
        du[at] = c[9 + axis] * vs[b] + c[3 + axis];
        dv[at] = c[9 + axis] * us[a] + c[6 + axis];
        points[at] = dv[at] * vs[b] + (c[3 + axis] * us[a] + c[axis]);
      }
    }
  }
}

/** Sums `rows` with the basis that starts at `tableV[first]`, into the triples at `to`. */
function sumAlongV(
  degreeV: number,
  first: number,
  points: Float64Array,
  du: Float64Array,
  dv: Float64Array,
  to: number,
): void {
  const table = tableV;
  let x = 0;
  let y = 0;
  let z = 0;
  let xu = 0;
  let yu = 0;
  let zu = 0;
  let xv = 0;
  let yv = 0;
  let zv = 0;
  for (let row = 9 * degreeV, at = first + 3 * degreeV; row >= 0; row -= 9, at -= 3) {
    const value = table[at];
    const slope = table[at + 1];
    x += rows[row] * value;
    y += rows[row + 1] * value;
    z += rows[row + 2] * value;
    xu += rows[row + 3] * value;
    yu += rows[row + 4] * value;
    zu += rows[row + 5] * value;
    xv += rows[row] * slope;
    yv += rows[row + 1] * slope;
    zv += rows[row + 2] * slope;
  }
  points[to] = x;
  points[to + 1] = y;
  points[to + 2] = z;
  du[to] = xu;
  du[to + 1] = yu;
  du[to + 2] = zu;
  dv[to] = xv;
  dv[to + 1] = yv;
  dv[to + 2] = zv;
}

/** `intervals` + 1 evenly spaced parameters from -1 to 1. */
export function evenBreaks(intervals: number): number[] {
  const breaks: number[] = [];
  for (let k = 0; k <= intervals; k++) breaks.push((2 * k - intervals) / intervals);
  return breaks;
}

let scratch = createGrid(0);

/** Points and tangents on a grid, in arrays that the next call overwrites and that may be longer. */
export function sampleGrid(
  patch: Patch,
  us: ArrayLike<number>,
  vs: ArrayLike<number>,
): Pick<PatchGrid, 'points' | 'du' | 'dv'> {
  const count = us.length * vs.length;
  if (scratch.jacobians.length < count) scratch = createGrid(count);
  fillGrid(patch, us, vs, scratch);
  return scratch;
}

/** The points of `sampleGrid` alone, for a third of its work. */
export function samplePoints(
  { degreeU, degreeV, coefficients }: Patch,
  us: ArrayLike<number>,
  vs: ArrayLike<number>,
): Float64Array {
  const count = us.length * vs.length;
  if (scratch.jacobians.length < count) scratch = createGrid(count);
  const stride = tabulate(vs, degreeV);
  const [{ points }, table] = [scratch, tableV];
  for (let a = 0; a < us.length; a++) {
    fillBasis(us[a], degreeU, basisU, 0);
    sumAlongU(coefficients, degreeU, degreeV);
    for (let b = 0; b < vs.length; b++) {
      let x = 0;
      let y = 0;
      let z = 0;
      for (let row = 9 * degreeV, at = b * stride + 3 * degreeV; row >= 0; row -= 9, at -= 3) {
        x += rows[row] * table[at];
        y += rows[row + 1] * table[at];
        z += rows[row + 2] * table[at];
      }
      const to = 3 * (b * us.length + a);
      points[to] = x;
      points[to + 1] = y;
      points[to + 2] = z;
    }
  }
  return points;
}
