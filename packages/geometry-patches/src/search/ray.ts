import {
  addScaled,
  cross,
  dot,
  entryIntoBox,
  norm,
  normFrom,
  subtract,
} from '@scatterwave/support';
import { boxSize } from '../bounds.js';
import { evaluatePatch } from '../evaluate.js';
import { isFlatTriangle } from '../patch.js';
import type { Patch, Vec3 } from '../types.js';
import { type Cell, rootCell } from './cell.js';
import { descend } from './descent.js';
import { closestOnTriangle, triangleOf } from './triangle.js';

/** origin + t direction for t ≥ `from`, with a unit direction. */
export interface Ray {
  readonly origin: Vec3;
  readonly direction: Vec3;
  readonly from: number;
}

/** Where a ray meets a patch, or slips just past its edge. */
export interface Crossing {
  readonly u: number;
  readonly v: number;
  readonly t: number;
  /** direction · normal. */
  readonly cosine: number;
  /** How far from the patch the ray passes: 0 unless it slips past. */
  readonly miss: number;
  /** t, with a penalty that prefers a true crossing of the next patch to a near miss. */
  readonly rank: number;
}

/**
 * Neighbours that were truncated or read from a file leave cracks. So that no ray leaks through, one
 * that passes this close counts as a hit: as a share both of the patch's size and of t.
 */
export const CRACK_BY_SIZE = 1e-3;
const CRACK_BY_DISTANCE = 1e-4;
const MISS_PENALTY = 100;

/** Below this cosine a ray lies in the patch and does not cross it. */
const PARALLEL = 1e-12;

/** Cells along a grazing ray are halved until their normals agree to this angle. */
const FLAT_ENOUGH = 2e-3;
const MAX_DEPTH = 40;

/** The first crossing of a ray with a patch, if its rank is at most `limit`. */
export function firstCrossing(patch: Patch, ray: Ray, limit: number): Crossing | undefined {
  return isFlatTriangle(patch) ? crossTriangle(patch, ray, limit) : crossCells(patch, ray, limit);
}

function crossCells(patch: Patch, ray: Ray, limit: number): Crossing | undefined {
  const { origin, direction } = ray;
  const root = rootCell(patch);
  const size = boxSize(root.box, 0);
  let best: Crossing | undefined;
  const entry = (cell: Cell) => {
    const start = cell.local(origin);
    const heading = cell.local(direction);
    const enter = entryIntoBox(cell.box, 0, start, heading, ray.from, CRACK_BY_SIZE * size);
    // Near the origin the crack is narrower, which keeps a grazing ray from descending everywhere.
    const margin = CRACK_BY_DISTANCE * (enter + 2 * boxSize(cell.box, 0));
    return margin < CRACK_BY_SIZE * size
      ? entryIntoBox(cell.box, 0, start, heading, ray.from, margin)
      : enter;
  };
  const visit = (cell: Cell, enter: number) => {
    if (enter === Infinity || enter > (best?.rank ?? limit)) return;
    // A ray that is steeper than every tangent plane of a cell crosses it at most once.
    const steep = Math.abs(dot(direction, cell.axes[2])) > 1.5 * cell.shape.tilt;
    if (cell.shape.simple && (steep || cell.shape.tilt < FLAT_ENOUGH || cell.depth >= MAX_DEPTH)) {
      const found = descend(cell.patch, { point: origin, direction }, 0, 0);
      if (found.distance > CRACK_BY_SIZE * size) return;
      const { point, normal } = evaluatePatch(cell.patch, found.u, found.v);
      const t = dot(subtract(point, origin), direction);
      const [u, v] = cell.parameters(found.u, found.v);
      const crossing = judge(ray, u, v, t, dot(direction, normal), found.distance, size);
      // Only at the patch's own edges can there be a crack.
      const slipsPastCell = crossing?.miss && Math.abs(u) < 1 && Math.abs(v) < 1;
      if (crossing && !slipsPastCell && crossing.rank <= (best?.rank ?? limit)) best = crossing;
      return;
    }
    const { 0: a, 1: b } = cell.halves();
    const enterA = entry(a);
    const enterB = entry(b);
    if (enterA <= enterB) visit(a, enterA);
    visit(b, enterB);
    if (enterA > enterB) visit(a, enterA);
  };
  visit(root, entry(root));
  return best;
}

function judge(
  ray: Ray,
  u: number,
  v: number,
  t: number,
  cosine: number,
  distance: number,
  size: number,
): Crossing | undefined {
  const rounding = 1e-13 * (size + t) + 16 * Number.EPSILON * norm(ray.origin);
  const miss = distance <= rounding ? 0 : distance;
  const crack = Math.min(CRACK_BY_SIZE * size, CRACK_BY_DISTANCE * t);
  if (!(t >= ray.from && Math.abs(cosine) > PARALLEL && miss <= crack)) return undefined;
  return { u, v, t, cosine, miss, rank: t + MISS_PENALTY * miss };
}

/** Whether a ray's line passes a flat triangle by more than any crack. It allocates nothing. */
function passesWide({ coefficients: c }: Patch, { origin, direction }: Ray): boolean {
  // The triangle is middle + p base + v median, with |p| ≤ 1 - v and v ≥ -1. Seen along the ray,
  // a vector's product with `across` measures how far it leads across the base or the median.
  const x = origin[0] - c[0];
  const y = origin[1] - c[1];
  const z = origin[2] - c[2];
  const acrossBaseX = direction[1] * c[5] - direction[2] * c[4];
  const acrossBaseY = direction[2] * c[3] - direction[0] * c[5];
  const acrossBaseZ = direction[0] * c[4] - direction[1] * c[3];
  const acrossMedianX = direction[1] * c[8] - direction[2] * c[7];
  const acrossMedianY = direction[2] * c[6] - direction[0] * c[8];
  const acrossMedianZ = direction[0] * c[7] - direction[1] * c[6];
  const area = acrossBaseX * c[6] + acrossBaseY * c[7] + acrossBaseZ * c[8];
  const v = (area < 0 ? -1 : 1) * (acrossBaseX * x + acrossBaseY * y + acrossBaseZ * z);
  const p = Math.abs(acrossMedianX * x + acrossMedianY * y + acrossMedianZ * z);
  const reach = normFrom(c, 3) + normFrom(c, 6);
  const rounding = 1e-12 * (normFrom(c, 0) + Math.abs(x) + Math.abs(y) + Math.abs(z));
  // No side is longer than 4 reach.
  const slack = reach * (4 * CRACK_BY_SIZE * reach + rounding);
  return Math.max(-v, p + v) > Math.abs(area) + slack;
}

function crossTriangle(patch: Patch, ray: Ray, limit: number): Crossing | undefined {
  if (passesWide(patch, ray)) return undefined;
  const triangle = triangleOf(patch);
  const normal = cross(triangle.ab, triangle.ac);
  const approach = dot(ray.direction, normal);
  const t = dot(subtract(triangle.a, ray.origin), normal) / approach;
  if (!(t >= ray.from && t <= limit && t < Infinity)) return undefined;
  const { u, v, distance } = closestOnTriangle(triangle, addScaled(ray.origin, t, ray.direction));
  const size = Math.max(norm(triangle.ab), norm(triangle.ac));
  const crossing = judge(ray, u, v, t, approach / norm(normal), distance, size);
  return crossing && crossing.rank <= limit ? crossing : undefined;
}
