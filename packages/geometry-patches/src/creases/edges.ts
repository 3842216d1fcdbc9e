import { normFrom } from '@scatterwave/support';
import { createJet, DU, DV, evaluateJet, POINT } from '../evaluate.js';
import type { Patch, Side } from '../types.js';

/** An edge is numbered 4 × its patch's index + the place of its side in this list. */
export const SIDES: readonly Side[] = ['u0', 'u1', 'v0', 'v1'];

/** The parameters at s in [-1, 1] along a side, counter-clockwise as seen from the fluid. */
export function alongSide(side: number, s: number): [number, number] {
  if (side < 2) return side === 0 ? [-1, -s] : [1, s];
  return side === 2 ? [s, -1] : [-s, 1];
}

/** What `matchEdges` gives an edge that is collapsed, and one that has no twin. */
export const [COLLAPSED, UNMATCHED] = [-2, -1];

const jet = createJet();

/** Writes the point at s along a side, and returns false where the side has no length. */
function pointOnSide(
  patch: Patch,
  side: number,
  s: number,
  out: Float64Array,
  at: number,
): boolean {
  const [u, v] = alongSide(side, s);
  const c = patch.coefficients;
  if (c.length === 12) {
    for (let k = 0; k < 3; k++) {
      jet[DU + k] = c[3 + k] + v * c[9 + k];
      jet[DV + k] = c[6 + k] + u * c[9 + k];
      jet[POINT + k] = c[k] + u * c[3 + k] + v * jet[DV + k];
    }
  } else evaluateJet(patch, u, v, jet);
  for (let k = 0; k < 3; k++) out[at + k] = jet[POINT + k];
  return normFrom(jet, side < 2 ? DV : DU) > 1e-9 * normFrom(jet, side < 2 ? DU : DV);
}

/**
 * For each edge, the edge that runs between the same corners through the same midpoint, found by
 * hashing in O(n). This settles nearly every edge of a mesh; a twin that is missed, because rounding
 * put the midpoints in different buckets, is left to the caller's slower search.
 */
export function matchEdges(patches: readonly Patch[], size: number): Int32Array {
  const twins = new Int32Array(4 * patches.length).fill(UNMATCHED);
  const mask = 2 ** Math.ceil(Math.log2(2 * twins.length)) - 1;
  const slots = new Int32Array(mask + 1).fill(-1);
  const hashes = new Int32Array(twins.length);
  const bucket = 1.0471e-6 * size;
  const points = new Float64Array(6);
  const areTwins = (a: number, b: number) => {
    for (let s = -1; s <= 1; s++) {
      pointOnSide(patches[a >> 2], a & 3, s, points, 0);
      pointOnSide(patches[b >> 2], b & 3, -s, points, 3);
      for (let k = 0; k < 3; k++)
        if (Math.abs(points[k] - points[3 + k]) > 1e-11 * size) return false;
    }
    return true;
  };
  for (let edge = 0; edge < twins.length; edge++) {
    if (!pointOnSide(patches[edge >> 2], edge & 3, 0, points, 0)) {
      twins[edge] = COLLAPSED;
      continue;
    }
    let hash = 0;
    for (let k = 0; k < 3; k++) {
      hash = Math.imul(hash ^ Math.floor(points[k] / bucket + 0.3719), 0x9e3779b1);
      hash ^= hash >>> 15;
    }
    hashes[edge] = hash;
    // Few probes, so that a heap of tiny edges in one bucket cannot make this quadratic.
    for (let probe = 0; probe < 32; probe++) {
      const slot = (hash + probe) & mask;
      const other = slots[slot];
      if (other < 0) {
        slots[slot] = edge;
        break;
      }
      if (hashes[other] === hash && twins[other] === UNMATCHED && areTwins(edge, other)) {
        twins[edge] = other;
        twins[other] = edge;
        break;
      }
    }
  }
  return twins;
}
