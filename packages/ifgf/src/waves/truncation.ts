// How many degrees a translation between two boxes of one size needs.
import { findInner, findOuter } from './expansion.js';

export const MAX_TRANSLATED_ORDER = 128;

/** A box's rank is the first of these that its points are within, in sides from its centre. */
const RADII = [0.42, 0.52, 0.6, 0.67, 0.73, 0.8, 0.87];
export const RANKS = RADII.length;

export const radiusOf = (rank: number): number => RADII[rank];

export function rankOf(radius: number): number {
  let rank = 0;
  while (rank < RANKS - 1 && radius > RADII[rank]) rank++;
  return rank;
}

/** At the finest tolerance, the order is less than this far above |k| × side. */
const MOST_EXCESS = 70;
/** How far a box's points lie towards the other box, as a share of its radius, and how many do. */
const APPROACHES = [
  [1, 0.02],
  [0.72, 0.04],
  [0.45, 0.2],
  [0, 0.74],
];
/** The same for their distance from its centre. */
const DEPTHS = [
  [1, 0.1],
  [0.85, 0.3],
  [0.6, 0.6],
];
/** How far a cube reaches along the way to another, by the square of that way. Most ways are nearly diagonal. */
const REACHES: Record<number, number> = { 4: 0.5, 5: 0.67, 8: 0.71 };

const waves = new Float64Array(2 * (MAX_TRANSLATED_ORDER + MOST_EXCESS) + 4);

/** The orders of the boxes of one size. Boxes are named by their ranks. */
export class Truncation {
  /** The last degree that is counted. */
  private readonly last: number;
  private readonly inner: Float64Array[][] = [];
  private readonly outer: Float64Array[][] = [];

  /** `size` is the side times |k|, and `allowed` the relative l2 error of one pair's field. */
  constructor(
    private readonly size: number,
    private readonly dipoles: boolean,
    private readonly allowed: number,
  ) {
    this.last = Math.ceil(size) + MOST_EXCESS;
  }

  /** The centres are √square sides apart. Past MAX_TRANSLATED_ORDER, the answer is only "too many". */
  orderFor(square: number, sourceRank: number, targetRank: number): number {
    if (this.size > MAX_TRANSLATED_ORDER) return MAX_TRANSLATED_ORDER + 1;
    // Each box's series is cut, and is seen from the points of the other.
    const [ofSource, seenByTarget] = [
      this.innerOf(sourceRank)[1],
      this.outerOf(square, targetRank)[0],
    ];
    const [ofTarget, seenBySource] = [
      this.innerOf(targetRank)[0],
      this.outerOf(square, sourceRank)[1],
    ];
    // A dipole's field is its charge's times about this.
    const slope = this.dipoles ? 1 / square + this.size ** 2 : 1;
    const least = this.size * RADII[Math.max(sourceRank, targetRank)] + 1;
    let order = this.last;
    for (let tail = 0; order > least; order--) {
      tail += ofSource[order] * seenByTarget[order] + ofTarget[order] * seenBySource[order];
      if (tail > slope * this.allowed ** 2) break;
    }
    return order === this.last ? MAX_TRANSLATED_ORDER + 1 : Math.max(2, order);
  }

  /** The mean square of each degree's regular wave over a box, and of its slope if there are dipoles. */
  private innerOf(rank: number): Float64Array[] {
    if (this.inner[rank]) return this.inner[rank];
    const { size, dipoles, last } = this;
    const [plain, sloped] = [new Float64Array(last + 1), new Float64Array(last + 1)];
    for (const [depth, share] of DEPTHS) {
      const radius = depth * RADII[rank];
      findInner(last, (size * radius) ** 2, 0, waves);
      for (let l = 0, power = 1; l <= last; l++, power *= radius) {
        const square = (share * (waves[2 * l] * power) ** 2) / (2 * l + 1);
        plain[l] += square;
        sloped[l] += dipoles ? square * 2 * (l / radius) ** 2 : square;
      }
    }
    this.inner[rank] = [plain, sloped];
    return this.inner[rank];
  }

  /** The same for the outgoing waves of another box, over the Green function between the centres. */
  private outerOf(square: number, rank: number): Float64Array[] {
    const key = square * RANKS + rank;
    if (this.outer[key]) return this.outer[key];
    const { size, dipoles, last } = this;
    const [plain, sloped] = [new Float64Array(last + 1), new Float64Array(last + 1)];
    for (const [approach, share] of APPROACHES) {
      const s = 1 / (Math.sqrt(square) - Math.min(approach * RADII[rank], REACHES[square] ?? 1));
      findOuter(last, size, 0, s, waves);
      for (let l = 0; l <= last; l++) {
        const wave = share * square * s * s * (waves[2 * l] ** 2 + waves[2 * l + 1] ** 2);
        plain[l] += wave;
        sloped[l] += dipoles ? wave * (2 * ((l + 1) * s) ** 2 + size * size) : wave;
      }
    }
    this.outer[key] = [plain, sloped];
    return this.outer[key];
  }
}
