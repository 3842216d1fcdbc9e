// The error that a patch makes at a point close to it, by the modes that its nodes miss.

import { closestPointOnPatch, type Vec3 } from '@scatterwave/geometry-patches';
import type { Grid } from '@scatterwave/rp-quadrature';
import { vectorAt } from '@scatterwave/support';
import { locatorOf } from '../fields/locator.js';
import type { ScatteredField } from '../fields/outcome.js';
import { creaseExponent } from '../mesh/creases.js';
import { AXES } from '../mesh/element.js';
import { mapPoints } from '../problem/mirrors.js';
import { GOLDEN } from './observable.js';
import { algebraicShare } from './tails.js';

/** Further than this many lengths from a patch, a mode of degree 2 has fallen below a tenth. */
const MODE_REACH = 0.75;
/** Closest points cost the most, so after this many pairs the points so far stand for the rest. */
const MOST_PAIRS = 6000;
/** The envelope of √(2n + 1) Pₙ(x) is this over (1 - x²)^¼. */
const ENVELOPE = Math.sqrt(4 / Math.PI);
/** A patch's nearest node may be this much further off than its nearest point. */
const NODE_REACH = 1.5;
/** The first of n Gauss nodes lies about this over n² from the end of [-1, 1]. */
const FIRST_NODE = 3;

/** How a point lies to one direction of one patch. */
export interface Nearness {
  readonly point: number;
  /** Twice the patch, plus the axis. */
  readonly item: number;
  /** The field of the first missing mode at the point, over its rms on the patch. */
  readonly mode: number;
  /** The error there over the change between the orders, as far as a crease of the patch decides it. */
  readonly crease: number;
}

/** |z + √(z² - 1)| for z = x + iy: the ellipse on which Legendre modes fall by this with each degree. */
function bernsteinRadius(x: number, y: number): number {
  const semiMajor = (Math.hypot(x - 1, y) + Math.hypot(x + 1, y)) / 2;
  return semiMajor + Math.sqrt(Math.max(0, semiMajor ** 2 - 1));
}

function nearnessAlong(
  { grid, creaseAngles }: ScatteredField,
  lengths: Float64Array,
  item: number,
  at: number,
  gap: number,
) {
  const order = grid.orders[item];
  const height = (2 * gap) / lengths[item];
  const fromEnds = Math.sqrt(Math.hypot(at - 1, height) * Math.hypot(at + 1, height));
  const peak = Math.min(Math.sqrt(2 * order + 1), ENVELOPE / Math.sqrt(fromEnds));
  // From further than its width, a strip shows only in proportion to that width.
  const narrowness = 1 / (1 + (Math.PI * gap) / lengths[item ^ 1]);
  let crease = 0;
  for (const end of [0, 1]) {
    const angle = creaseAngles[2 * item + end];
    if (angle === 0) continue;
    // The missing modes add up in phase as far as the first node.
    const nodes = (Math.hypot(at + 1 - 2 * end, height) * order ** 2) / FIRST_NODE;
    crease = Math.max(crease, algebraicShare(order, 2 * creaseExponent(angle)) / (1 + nodes ** 2));
  }
  return { mode: peak * narrowness * bernsteinRadius(at, height) ** -order, crease };
}

/** The patches near some `chosen` points. `visited` are those of them that there was time for. */
export function findNearness(
  solved: ScatteredField,
  lengths: Float64Array,
  points: Float64Array,
  chosen: readonly number[],
) {
  const { grid, kernel } = solved;
  const { index, longest } = locatorOf(solved);
  const pairs: Nearness[] = [];
  const visited: number[] = [];
  for (const point of chosen.toSorted((a, b) => ((a * GOLDEN) % 1) - ((b * GOLDEN) % 1))) {
    if (pairs.length > 2 * MOST_PAIRS) break;
    visited.push(point);
    // A patch's image is as near to the point as the patch is to the point's image.
    const nearby = kernel.images.flatMap((image) => {
      const position = vectorAt(mapPoints(image, points.subarray(3 * point, 3 * point + 3)), 0);
      return index
        .patchesNear(position, MODE_REACH * longest)
        .map((patch) => ({ patch, position }));
    });
    for (const { patch, position } of nearby) {
      const reach = MODE_REACH * Math.max(lengths[2 * patch], lengths[2 * patch + 1]);
      if (distanceToNodes(grid, patch, position) > NODE_REACH * reach) continue;
      const { u, v, distance } = closestPointOnPatch(grid.patches[patch], position);
      for (const axis of AXES) {
        const item = 2 * patch + axis;
        pairs.push({
          point,
          item,
          ...nearnessAlong(solved, lengths, item, axis ? v : u, distance),
        });
      }
    }
  }
  return { pairs, visited };
}

export function distanceToNodes({ points, offsets }: Grid, patch: number, [x, y, z]: Vec3): number {
  let least = Infinity;
  for (let at = 3 * offsets[patch]; at < 3 * offsets[patch + 1]; at += 3) {
    least = Math.min(
      least,
      (points[at] - x) ** 2 + (points[at + 1] - y) ** 2 + (points[at + 2] - z) ** 2,
    );
  }
  return Math.sqrt(least);
}
