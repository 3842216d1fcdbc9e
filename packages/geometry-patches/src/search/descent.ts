import { clamp, dotFrom, norm, normFrom } from '@scatterwave/support';
import { createJet, DU, DUU, DUV, DV, DVV, evaluateJet, POINT } from '../evaluate.js';
import type { Patch, Vec3 } from '../types.js';

/** A local minimum of the distance from a patch. */
export interface Minimum {
  readonly u: number;
  readonly v: number;
  readonly distance: number;
}

/** What the distance is measured to: a point, or with a unit `direction` the line through it. */
export interface Target {
  readonly point: Vec3;
  readonly direction?: Vec3;
}

const MAX_STEPS = 60;
const MAX_HALVINGS = 12;

/** A squared tangent this much smaller than the other one marks a collapsed edge. */
const COLLAPSED = 1e-10;

const jet = createJet();

/** Leaves the offset from the target in the jet's first triple, and returns its length. */
function measure(patch: Patch, { point, direction }: Target, u: number, v: number): number {
  evaluateJet(patch, u, v, jet);
  for (let axis = 0; axis < 3; axis++) jet[POINT + axis] -= point[axis];
  if (direction) {
    for (let at = POINT; at <= DV; at += 3) {
      const along =
        jet[at] * direction[0] + jet[at + 1] * direction[1] + jet[at + 2] * direction[2];
      for (let axis = 0; axis < 3; axis++) jet[at + axis] -= along * direction[axis];
    }
  }
  return normFrom(jet, POINT);
}

/** The minimum of the distance to a target that is reached downhill from (u, v). */
export function descend(patch: Patch, target: Target, u: number, v: number): Minimum {
  const found = newton(patch, target, u, v);
  const uu = dotFrom(jet, DU, DU);
  const vv = dotFrom(jet, DV, DV);
  const along = uu < COLLAPSED * vv ? 'u' : vv < COLLAPSED * uu ? 'v' : undefined;
  if (!along || Math.abs(along === 'u' ? found.v : found.u) !== 1) return found;
  // All of a collapsed edge is one point, and each parameter along it is another way to leave.
  let steepest = 0;
  let exit: [number, number] | undefined;
  for (let x = -1; x <= 1; x += 0.25) {
    const [s, t] = along === 'u' ? [x, found.v] : [found.u, x];
    measure(patch, target, s, t);
    const [tangent, outward] = along === 'u' ? [DV, t] : [DU, s];
    const slope = (outward * dotFrom(jet, POINT, tangent)) / normFrom(jet, tangent);
    if (slope > steepest) [steepest, exit] = [slope, [s, t]];
  }
  const other = exit && newton(patch, target, ...exit);
  return other && other.distance < found.distance ? other : found;
}

/** Newton's method on the square, with a positive definite model and backtracking. */
function newton(patch: Patch, target: Target, startU: number, startV: number): Minimum {
  let u = startU;
  let v = startV;
  let distance = measure(patch, target, u, v);
  const c = patch.coefficients;
  const magnitude =
    norm(target.point) + normFrom(c, 0) + normFrom(c, 3) + normFrom(c, 3 * patch.degreeU + 3);
  const noise = 4 * Number.EPSILON * magnitude;
  for (let iteration = 0; iteration < MAX_STEPS; iteration++) {
    const speedU = normFrom(jet, DU);
    const speedV = normFrom(jet, DV);
    const { 0: goalU, 1: goalV } = modelMinimum(u, v, target.direction !== undefined);
    const move = speedU * Math.abs(goalU - u) + speedV * Math.abs(goalV - v);
    if (!(move > noise)) break;
    let share = 1;
    let trial = measure(patch, target, goalU, goalV);
    for (let halving = 0; trial > distance + noise && halving < MAX_HALVINGS; halving++) {
      share /= 2;
      trial = measure(patch, target, u + share * (goalU - u), v + share * (goalV - v));
    }
    if (trial > distance + noise) {
      measure(patch, target, u, v);
      break;
    }
    u = share === 1 ? goalU : u + share * (goalU - u);
    v = share === 1 ? goalV : v + share * (goalV - v);
    distance = trial;
    if (move < 1e-11 * (speedU + speedV)) break;
  }
  return { u, v, distance };
}

/** Where the quadratic model of half the squared distance, from the jet, is least on the square. */
function modelMinimum(u: number, v: number, seeksRoot: boolean): [number, number] {
  const gu = dotFrom(jet, POINT, DU);
  const gv = dotFrom(jet, POINT, DV);
  const e = dotFrom(jet, DU, DU);
  const f = dotFrom(jet, DU, DV);
  const g = dotFrom(jet, DV, DV);
  if (seeksRoot) {
    // The Gauss-Newton step, which is Newton's for the crossing itself, if it stays on the square.
    const determinant = e * g - f * f;
    const s = u - (g * gu - f * gv) / determinant;
    const t = v - (e * gv - f * gu) / determinant;
    if (determinant > 1e-14 * e * g && Math.abs(s) <= 1 && Math.abs(t) <= 1) return [s, t];
  }
  let huu = e + dotFrom(jet, POINT, DUU);
  let huv = f + dotFrom(jet, POINT, DUV);
  let hvv = g + dotFrom(jet, POINT, DVV);
  if (!(huu > 0 && huu * hvv > huv * huv)) {
    // Keep the angle between the tangents, and each curvature that is positive.
    huu = huu > 0 ? huu : 0.01 * e;
    hvv = hvv > 0 ? hvv : 0.01 * g;
    huv = e * g > 0 ? f * Math.sqrt((huu * hvv) / (e * g)) : 0;
  }
  if (e <= 1e-26 * g) return [u, g > 0 ? clamp(v - gv / hvv, -1, 1) : v];
  if (g <= 1e-26 * e) return [clamp(u - gu / huu, -1, 1), v];

  const determinant = huu * hvv - huv * huv;
  let bestU = u - (hvv * gu - huv * gv) / determinant;
  let bestV = v - (huu * gv - huv * gu) / determinant;
  if (determinant > 0 && Math.abs(bestU) <= 1 && Math.abs(bestV) <= 1) return [bestU, bestV];
  let least = Infinity;
  for (let edge = 0; edge < 4; edge++) {
    const end = edge % 2 ? 1 : -1;
    const s = edge < 2 ? end : clamp(u - (gu + huv * (end - v)) / huu, -1, 1);
    const t = edge < 2 ? clamp(v - (gv + huv * (end - u)) / hvv, -1, 1) : end;
    const a = s - u;
    const b = t - v;
    const value = a * (gu + (huu * a) / 2 + huv * b) + b * (gv + (hvv * b) / 2);
    if (value < least) {
      least = value;
      bestU = s;
      bestV = t;
    }
  }
  return [bestU, bestV];
}
