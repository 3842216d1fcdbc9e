import {
  boxesOverlap,
  cross,
  distanceToBox,
  dot,
  partition,
  rangeOf,
  subtract,
  vectorFrom,
} from '@scatterwave/support';
import { boxSize } from '../bounds.js';
import { evaluatePatch } from '../evaluate.js';
import { isFlatTriangle } from '../patch.js';
import type { Vec3 } from '../types.js';
import { type Cell, rootCell } from './cell.js';
import type { PatchTree } from './patch-tree.js';
import { triangleOf } from './triangle.js';

/** Directions that share no plane or symmetry with geometry as people draw it. */
const DIRECTIONS = Array.from({ length: 24 }, (_, k): Vec3 => {
  const z = 2 * ((0.8137 + k * (Math.SQRT2 - 1)) % 1) - 1;
  const angle = 0.5711 + k * Math.PI * (3 - Math.sqrt(5));
  const radius = Math.sqrt(1 - z * z);
  return [radius * Math.cos(angle), radius * Math.sin(angle), z];
});

/** The side from which a ray this shallow meets the surface is not trusted. */
const GRAZING = 0.01;

/**
 * A ray from inside a body first meets the surface from behind. Rays vote until one answer leads by
 * `lead`, so that a ray through a crack or along an edge cannot decide alone.
 */
function isInsideByRays(tree: PatchTree, origin: Vec3, lead: number): boolean {
  let votes = 0;
  for (const direction of DIRECTIONS) {
    const crossing = tree.cast({ origin, direction, from: 0 }, Infinity);
    if (crossing && (crossing.miss > 0 || Math.abs(crossing.cosine) < GRAZING)) continue;
    votes += crossing && crossing.cosine > 0 ? 1 : -1;
    if (Math.abs(votes) >= lead) break;
  }
  return votes > 0;
}

/** Within this share of the surface's size, the nearest point is cheaper to find than rays. */
const NEAR = 0.01;

/** The normal at the nearest point decides, unless that is on an edge, where it may be sharp. */
function isBehindNearest(tree: PatchTree, point: Vec3): boolean | undefined {
  const nearest = tree.nearest(point, NEAR * tree.size);
  if (!nearest || Math.max(Math.abs(nearest.u), Math.abs(nearest.v)) > 0.999) return undefined;
  const foot = evaluatePatch(tree.patches[nearest.patch], nearest.u, nearest.v);
  const height = dot(subtract(point, foot.point), foot.normal);
  return Math.abs(height) > 0.99 * nearest.distance ? height < 0 : undefined;
}

/**
 * 1 for each point inside. The points are halved again and again, and a cluster whose box is clear
 * of the surface is settled at once, so only those next to the surface are tested one by one.
 */
export function markInside(tree: PatchTree, points: ArrayLike<number>): Uint8Array {
  const inside = new Uint8Array(points.length / 3);
  const labels = new Uint32Array(inside.length);
  const sorted = new Float64Array(points.length);
  const whole = tree.tree.nodeBoxes;
  let count = 0;
  for (let k = 0; k < inside.length; k++) {
    if (distanceToBox(whole, 0, vectorFrom(points, 3 * k)) > 0) continue;
    for (let axis = 0; axis < 3; axis++) sorted[3 * count + axis] = points[3 * k + axis];
    labels[count++] = k;
  }
  const box = new Float64Array(6);
  const pending = count > 0 ? [[0, count]] : [];
  for (let range = pending.pop(); range; range = pending.pop()) {
    const [start, end] = range;
    rangeOf(sorted, start, end, box);
    if (end - start > 1 && touches(tree, box)) {
      const middle = partition(sorted, labels, start, end, box);
      if (middle > start && middle < end) {
        pending.push([start, middle], [middle, end]);
        continue;
      }
    }
    const point = vectorFrom(sorted, 3 * start);
    if (isBehindNearest(tree, point) ?? isInsideByRays(tree, point, end - start > 16 ? 4 : 2)) {
      for (let k = start; k < end; k++) inside[labels[k]] = 1;
    }
  }
  return inside;
}

/** False only if the surface is certainly clear of the box. */
function touches({ tree, patches }: PatchTree, box: Float64Array): boolean {
  const center: Vec3 = [(box[0] + box[3]) / 2, (box[1] + box[4]) / 2, (box[2] + box[5]) / 2];
  const half = subtract(vectorFrom(box, 3), center);
  const rounding = 1e-13 * (Math.abs(center[0]) + Math.abs(center[1]) + Math.abs(center[2]));
  const radiusAlong = (axis: Vec3) =>
    Math.abs(axis[0]) * (half[0] + rounding) +
    Math.abs(axis[1]) * (half[1] + rounding) +
    Math.abs(axis[2]) * (half[2] + rounding);
  const touchesCell = (cell: Cell): boolean => {
    for (let k = 2; k >= 0; k--) {
      const middle = dot(cell.axes[k], center);
      const radius = radiusAlong(cell.axes[k]);
      if (middle + radius < cell.box[k] || middle - radius > cell.box[3 + k]) return false;
    }
    const thickness = cell.box[5] - cell.box[2];
    const worthHalving =
      !cell.shape.simple || (cell.shape.keepsHalves && thickness > boxSize(box, 0) / 2);
    return worthHalving ? cell.halves().some(touchesCell) : true;
  };
  let found = false;
  tree.search(
    (boxes, at) => (boxesOverlap(boxes, at, box, 0) ? 0 : Infinity),
    0,
    (index) => {
      if (isFlatTriangle(patches[index])) {
        const { a, ab, ac } = triangleOf(patches[index]);
        const normal = cross(ab, ac);
        found = Math.abs(dot(normal, subtract(center, a))) <= (1 + 1e-9) * radiusAlong(normal);
      } else {
        found = touchesCell(rootCell(patches[index]));
      }
      return found ? -1 : 0;
    },
  );
  return found;
}
