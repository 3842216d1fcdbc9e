import {
  checkVector,
  clamp,
  describe,
  distanceToBox,
  invalidArgument,
  vectorFrom,
} from '@scatterwave/support';
import { createJet, evaluateJet, POINT } from '../evaluate.js';
import { isFlatTriangle } from '../patch.js';
import type { Patch, Vec3 } from '../types.js';
import { type Cell, rootCell } from './cell.js';
import { descend, type Minimum } from './descent.js';
import { closestOnTriangle, triangleOf } from './triangle.js';

/** The point of a patch that is nearest to another. */
export interface ClosestPoint {
  readonly u: number;
  readonly v: number;
  readonly point: Vec3;
  /** In metres. */
  readonly distance: number;
}

/**
 * The point of a patch, edges included, that is nearest to `point`. With a `guess` (u, v), the
 * search is quicker but only local: it returns the minimum that lies downhill from there.
 */
export function closestPointOnPatch(
  patch: Patch,
  point: ArrayLike<number>,
  guess?: readonly [number, number],
): ClosestPoint {
  const target = checkVector('point', point);
  if (guess && !Number.isFinite(guess[0] + guess[1])) {
    throw invalidArgument(`guess is ${describe(guess)}; give two finite numbers [u, v].`);
  }
  const found =
    guess && !isFlatTriangle(patch)
      ? descend(patch, { point: target }, clamp(guess[0], -1, 1), clamp(guess[1], -1, 1))
      : (nearestWithin(patch, target, Infinity) as Minimum);
  const { u, v, distance } = found;
  return { u, v, point: pointAt(patch, u, v), distance };
}

const jet = createJet();

export function pointAt(patch: Patch, u: number, v: number): Vec3 {
  evaluateJet(patch, u, v, jet);
  return vectorFrom(jet, POINT);
}

/** How often a simple cell may be halved for a point near its centres of curvature. */
const FOCAL_HALVINGS = 4;

/** The nearest point of a patch, if it is at most `limit` away: branch and bound over its cells. */
export function nearestWithin(patch: Patch, point: Vec3, limit: number): Minimum | undefined {
  if (isFlatTriangle(patch)) {
    const found = closestOnTriangle(triangleOf(patch), point);
    return found.distance <= limit ? found : undefined;
  }
  let best: Minimum | undefined;
  const least = (cell: Cell) => distanceToBox(cell.box, 0, cell.local(point));
  const visit = (cell: Cell, bound: number, halvings: number) => {
    if (bound > (best?.distance ?? limit)) return;
    if (cell.shape.simple) {
      const { u, v, distance } = descend(cell.patch, { point }, 0, 0);
      if (best ? distance < best.distance : distance <= limit) {
        const [s, t] = cell.parameters(u, v);
        best = { u: s, v: t, distance };
      }
      // Beyond its smallest radius of curvature, even a simple cell can have several minima.
      if (distance < cell.shape.reach || halvings === FOCAL_HALVINGS) return;
    }
    const { 0: a, 1: b } = cell.halves();
    const boundA = least(a);
    const boundB = least(b);
    const next = halvings + Number(cell.shape.simple);
    if (boundA <= boundB) visit(a, boundA, next);
    visit(b, boundB, next);
    if (boundA > boundB) visit(a, boundA, next);
  };
  const root = rootCell(patch);
  visit(root, least(root), 0);
  return best;
}
