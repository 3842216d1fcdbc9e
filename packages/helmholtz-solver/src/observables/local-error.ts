// The error that a patch makes at a point close to it, by the modes that its nodes miss.

import { closestPointOnPatch, evaluatePatch, type Vec3 } from '@scatterwave/geometry-patches';
import type { Grid } from '@scatterwave/rp-quadrature';
import { clamp, dot, norm, subtract, vectorAt } from '@scatterwave/support';
import { locatorOf } from '../fields/locator.js';
import type { ScatteredField } from '../fields/outcome.js';
import { creaseExponent } from '../mesh/creases.js';
import { AXES } from '../mesh/element.js';
import { mapPoints } from '../problem/mirrors.js';
import { ruleOf } from '../support/modes.js';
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
/** From this share of a mode's reach on, a foot that is a tenth of the nodes' spacing off changes nothing. */
const WELL_OFF = 0.03;
const FOOT_STEPS = 3;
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
      const nearest = nearestNode(grid, patch, position);
      if (nearest.distance > NODE_REACH * reach) continue;
      const { u, v, distance } = footOf(grid, patch, position, nearest.node, reach);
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

/** `node` counts within the patch. */
export function nearestNode({ points, offsets }: Grid, patch: number, [x, y, z]: Vec3) {
  let [least, node] = [Infinity, 0];
  for (let at = 3 * offsets[patch]; at < 3 * offsets[patch + 1]; at += 3) {
    const square = (points[at] - x) ** 2 + (points[at + 1] - y) ** 2 + (points[at + 2] - z) ** 2;
    if (square >= least) continue;
    least = square;
    node = at / 3 - offsets[patch];
  }
  return { node, distance: Math.sqrt(least) };
}

/** The point of a patch that is closest to `position`. From well off a curved one, a few steps from a node are near enough. */
function footOf(
  { patches, nodes, orders }: Grid,
  index: number,
  position: Vec3,
  node: number,
  reach: number,
) {
  const patch = patches[index];
  if (patch.degreeU + patch.degreeV === 2) return closestPointOnPatch(patch, position);
  const alongU = orders[2 * index];
  let u = ruleOf(nodes, alongU).nodes[node % alongU];
  let v = ruleOf(nodes, orders[2 * index + 1]).nodes[Math.floor(node / alongU)];
  let best = { u, v, distance: Infinity };
  for (let step = 0; step < FOOT_STEPS; step++) {
    const { point, du, dv } = evaluatePatch(patch, u, v);
    const offset = subtract(position, point);
    if (norm(offset) < best.distance) best = { u, v, distance: norm(offset) };
    u = clamp(u + (dot(offset, du) / dot(du, du) || 0), -1, 1);
    v = clamp(v + (dot(offset, dv) / dot(dv, dv) || 0), -1, 1);
  }
  return best.distance > WELL_OFF * reach ? best : closestPointOnPatch(patch, position);
}
