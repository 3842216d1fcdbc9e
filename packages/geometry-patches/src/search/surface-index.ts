import { checkVector, distanceToBox, norm } from '@scatterwave/support';
import { checkNonNegative, checkTriples, unitAlong } from '../checks.js';
import type { Surface } from '../types.js';
import { type ClosestPoint, pointAt } from './closest-point.js';
import { markInside } from './inside.js';
import { PatchTree } from './patch-tree.js';

/** A point of a surface, found at some distance from another. */
export interface SurfacePoint extends ClosestPoint {
  /** The index of its patch. */
  readonly patch: number;
}

/** Where a ray meets a surface. */
export interface RayHit extends SurfacePoint {
  /** Whether the ray passes from the fluid into the body there. */
  readonly entering: boolean;
}

/** The part of a ray to search, in metres from its origin. */
export interface RayOptions {
  /** Default: 1e-9 of the surface's size, so that a ray from the surface does not hit its start. */
  readonly minDistance?: number;
  /** Default: no limit. */
  readonly maxDistance?: number;
}

/** Searches on one surface. Coordinates are in metres. */
export interface SurfaceIndex {
  /** The nearest point of the surface; undefined only if there is none within `maxDistance`. */
  closestPoint(point: ArrayLike<number>, maxDistance?: number): SurfacePoint | undefined;
  /** The ascending indices of all patches within `radius`, and of others whose boxes are. */
  patchesNear(point: ArrayLike<number>, radius: number): number[];
  /**
   * For each x, y, z triple, 1 if it is inside a body and 0 if not. The surface must be closed, with
   * outward normals. A point on the surface, to rounding error, may get either answer.
   */
  contains(points: ArrayLike<number>): Uint8Array;
  /**
   * The first point at which a ray meets the surface. From a point of the surface, a ray against
   * the normal measures the body's thickness, and one along it the gap to the next surface.
   */
  castRay(
    origin: ArrayLike<number>,
    direction: ArrayLike<number>,
    options?: RayOptions,
  ): RayHit | undefined;
}

/** Builds a bounding volume tree over the patches of a surface, in O(n log n). */
export function createSurfaceIndex(surface: Surface): SurfaceIndex {
  const tree = new PatchTree(surface);
  return {
    closestPoint(point, maxDistance = Infinity) {
      const limit = checkNonNegative('maxDistance', maxDistance);
      const found = tree.nearest(checkVector('point', point), limit);
      if (!found) return undefined;
      const { patch, u, v, distance } = found;
      return { patch, u, v, point: pointAt(tree.patches[patch], u, v), distance };
    },

    patchesNear(point, radius) {
      const center = checkVector('point', point);
      const found: number[] = [];
      tree.tree.search(
        (boxes, at) => distanceToBox(boxes, at, center),
        checkNonNegative('radius', radius),
        (patch) => {
          found.push(patch);
          return radius;
        },
      );
      return found.sort((a, b) => a - b);
    },

    contains(points) {
      checkTriples('points', points);
      return markInside(tree, points);
    },

    castRay(origin, direction, { minDistance, maxDistance = Infinity } = {}) {
      const start = checkVector('origin', origin);
      const from = minDistance ?? 1e-9 * tree.size + 1e-13 * norm(start);
      const found = tree.cast(
        {
          origin: start,
          direction: unitAlong('direction', direction),
          from: checkNonNegative('minDistance', from),
        },
        checkNonNegative('maxDistance', maxDistance),
      );
      if (!found) return undefined;
      const { patch, u, v, t, cosine } = found;
      const point = pointAt(tree.patches[patch], u, v);
      return { patch, u, v, point, distance: t, entering: cosine < 0 };
    },
  };
}
