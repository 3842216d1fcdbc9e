import type { BoxTree } from '../box-tree.js';
import { appendTo } from '../collections.js';
import type { Vector } from '../vector.js';
import { type Facets, facetCentre } from './facets.js';
import { rayHits } from './triangles.js';

export interface Nesting {
  /** A facet of the inner shell. */
  readonly facet: number;
  readonly outer: number;
}

/** Skew to every axis and diagonal, so that rays do not run along the edges of regular meshes. */
const RAYS: readonly Vector[] = [
  [0.8017, 0.5231, 0.2891],
  [-0.3719, 0.8563, 0.3583],
  [0.2417, -0.4339, 0.8679],
  [-0.7723, -0.1871, -0.6071],
  [0.4483, -0.7321, -0.5129],
];

/**
 * Finds the shells that lie inside another body, given that none touch. A ray from inside a body
 * leaves through an odd number of its facets; several vote, since one may slip between two facets.
 *
 * @param shells The facets of each connected shell that rays may start from.
 */
export function findNesting(
  facets: Facets,
  tree: BoxTree,
  bodyOf: (facet: number) => number,
  shells: Iterable<readonly number[]>,
): Nesting[] {
  const found: Nesting[] = [];
  for (const shell of shells) {
    const votes = new Map<number, number[]>();
    RAYS.forEach((direction, ray) => {
      const start = shell[Math.floor((ray * shell.length) / RAYS.length)];
      const origin = facetCentre(facets, start);
      const odd = new Set<number>();
      tree.search(
        (boxes, index) => rayMeetsBox(origin, direction, boxes, index),
        (facet) => {
          const body = bodyOf(facet);
          if (
            body !== bodyOf(start) &&
            rayHits(facets, facet, origin, direction) &&
            !odd.delete(body)
          )
            odd.add(body);
        },
      );
      for (const body of odd) appendTo(votes, body, start);
    });
    for (const [outer, starts] of votes) {
      if (2 * starts.length > RAYS.length) found.push({ facet: starts[0], outer });
    }
  }
  return found;
}

function rayMeetsBox(
  origin: Vector,
  direction: Vector,
  boxes: Float64Array,
  index: number,
): boolean {
  let enter = 0;
  let leave = Infinity;
  for (let axis = 0; axis < 3; axis++) {
    const low = (boxes[6 * index + axis] - origin[axis]) / direction[axis];
    const high = (boxes[6 * index + 3 + axis] - origin[axis]) / direction[axis];
    enter = Math.max(enter, Math.min(low, high));
    leave = Math.min(leave, Math.max(low, high));
  }
  return enter <= leave;
}
