import { BoxTree, distanceToBox, invalidArgument } from '@scatterwave/support';
import { boxSize, enclose } from '../bounds.js';
import { checkPatch, checkSurface } from '../surface.js';
import type { Patch, Surface, Vec3 } from '../types.js';
import { nearestWithin } from './closest-point.js';
import type { Minimum } from './descent.js';
import { CRACK_BY_SIZE, type Crossing, firstCrossing, type Ray } from './ray.js';

/** A result together with the index of its patch. */
export type OnPatch<Result> = Result & { readonly patch: number };

/** The patches of a surface in a tree of boxes, and the searches that run through it. */
export class PatchTree {
  readonly patches: readonly Patch[];
  /** One box per patch, widened to cover the cracks around it. */
  readonly boxes: Float64Array;
  readonly tree: BoxTree;
  /** The longest side of the surface's box. */
  readonly size: number;

  constructor(surface: Surface) {
    const { patches } = checkSurface(surface);
    if (patches.length === 0)
      throw invalidArgument('The surface has no patches; give at least one.');
    const boxes = new Float64Array(6 * patches.length);
    patches.forEach((patch, index) => {
      checkPatch(patch, index);
      enclose(patch, boxes, 6 * index, 6);
      const margin = CRACK_BY_SIZE * boxSize(boxes, 6 * index);
      for (let k = 0; k < 6; k++) boxes[6 * index + k] += k < 3 ? -margin : margin;
    });
    this.patches = patches;
    this.boxes = boxes;
    this.tree = new BoxTree(boxes);
    this.size = boxSize(this.tree.nodeBoxes, 0);
  }

  /** The nearest point at most `limit` away, on any patch but `excluded`. */
  nearest(point: Vec3, limit: number, excluded = -1): OnPatch<Minimum> | undefined {
    let best: OnPatch<Minimum> | undefined;
    this.tree.search(
      (boxes, at) => distanceToBox(boxes, at, point),
      limit,
      (patch) => {
        const reach = best?.distance ?? limit;
        const found =
          patch === excluded ? undefined : nearestWithin(this.patches[patch], point, reach);
        if (found) best = { patch, u: found.u, v: found.v, distance: found.distance };
        return best?.distance ?? limit;
      },
    );
    return best;
  }

  /** The first crossing of a ray whose rank is at most `limit`. */
  cast(ray: Ray, limit: number): OnPatch<Crossing> | undefined {
    let best: Crossing | undefined;
    let bestPatch = -1;
    this.tree.searchRay(ray.origin, ray.direction, ray.from, limit, (patch) => {
      const found = firstCrossing(this.patches[patch], ray, best?.rank ?? limit);
      if (found) {
        best = found;
        bestPatch = patch;
      }
      return best?.rank ?? limit;
    });
    if (!best) return undefined;
    const { u, v, t, cosine, miss, rank } = best;
    return { patch: bestPatch, u, v, t, cosine, miss, rank };
  }
}
