// The work of each way to find a value, in vector instructions per point. The figures come from
// profiles of the native kernels, and only their ratios matter.
import { momentCount } from '../waves/expansion.js';

export const COST = {
  /** One source at one target or node. */
  pair: 42,
  /** Placing a target in its cone and adding to its sum. */
  target: 150,
  /** The same for a parent's node, whose place is shared among boxes. */
  node: 70,
  /** One term of a cone's polynomial, with the lanes that sorting leaves empty. */
  term: 2.8,
  /** One node's share in one term of a fit. */
  fit: 2.2,
} as const;

export const lookUpCost = (terms: number): number => COST.target + COST.term * terms;

export const expansionCost = (order: number): number =>
  order > 0 ? 2.8 * momentCount(order) + 6 * order : Number.POSITIVE_INFINITY;

/** For a whole box. */
export const momentsCost = (order: number, sources: number): number =>
  momentCount(order) * (16 * sources + 400);

/**
 * One expansion moved to another centre: rotations and a shift, and getting it into and out of a
 * lane.
 */
export const translationCost = (order: number): number =>
  5.4 * (order + 1) ** 3 + 50 * momentCount(order) + 300;

/** A box's moments from its sources, or about as much for its local expansion at its targets. */
export const leafCost = (order: number, points: number): number =>
  (momentCount(order) + 30) * 12 * (points + 12);

/** One node from the children, who must also fit more cones for their parent's sake. */
export function childrenCost(
  total: (each: number) => number,
  terms: number,
  order: number,
): number {
  const lookUps = total(COST.node + COST.term * terms);
  return lookUps + 0.6 * (Math.min(expansionCost(order), 1.5 * lookUps) + COST.fit * terms);
}
