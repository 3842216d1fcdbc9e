// Spherical-wave expansions. In a box of a few wavelengths or less they give the values at the
// nodes for a tenth of the work that its sources or its children's cones would take.
//
// With lengths in the box's side, the addition theorem (DLMF 10.60.1 and 10.60.2) turns the
// factored Green function of a source y, at the direction d and s = 1 / r, into
//   Σ_l H_l(s) J_l(k²|y|²) Σ_m Y_lm(d) Y_lm(y).
// Y are real solid harmonics in Schmidt's normalisation. J and H are the spherical Bessel and Hankel
// functions, scaled so that they stay regular as k tends to 0:
//   J_l(z) = 1 - z / (2 (2l + 3)) + …      J_(l-1) = J_l - z J_(l+1) / ((2l + 1)(2l + 3))
//   H_0 = 1, H_1 = s - ik                   H_l = s H_(l-1) - k² H_(l-2) / ((2l - 1)(2l - 3))
// A box's moments are the sums of J_l Y_lm over its charges, and of its slope over its dipoles.

export const MAX_ORDER = 40;

export const momentCount = (order: number): number => (order + 1) ** 2;

/**
 * Writes J_0 to J_(order+1) as re, im pairs. The order must exceed √|z|. The recurrence is stable
 * downwards, and starts from the series at a degree so high that its terms hardly cancel.
 */
export function findInner(order: number, zRe: number, zIm: number, into: Float64Array): void {
  const top = Math.max(order, Math.ceil((Math.abs(zRe) + Math.abs(zIm)) / 8));
  let re = 1;
  let im = 0;
  let aboveRe = 1;
  let aboveIm = 0;
  for (let n = 9 + (order >> 1); n > 0; n--) {
    const factor = -1 / (2 * n * (2 * top + 2 * n + 1));
    const next = 1 + factor * (zRe * re - zIm * im);
    im = factor * (zRe * im + zIm * re);
    re = next;
    const aboveFactor = -1 / (2 * n * (2 * top + 2 * n + 3));
    const aboveNext = 1 + aboveFactor * (zRe * aboveRe - zIm * aboveIm);
    aboveIm = aboveFactor * (zRe * aboveIm + zIm * aboveRe);
    aboveRe = aboveNext;
  }
  for (let l = top; l >= 0; l--) {
    if (l <= order) {
      into[2 * l + 2] = aboveRe;
      into[2 * l + 3] = aboveIm;
    }
    const factor = 1 / ((2 * l + 1) * (2 * l + 3));
    const belowRe = re - factor * (zRe * aboveRe - zIm * aboveIm);
    const belowIm = im - factor * (zRe * aboveIm + zIm * aboveRe);
    aboveRe = re;
    aboveIm = im;
    re = belowRe;
    im = belowIm;
  }
  into[0] = aboveRe;
  into[1] = aboveIm;
}

/** Writes H_0 to H_order as re, im pairs. */
export function findOuter(
  order: number,
  kRe: number,
  kIm: number,
  s: number,
  into: Float64Array,
): void {
  into[0] = 1;
  into[1] = 0;
  into[2] = s + kIm;
  into[3] = -kRe;
  for (let l = 2; l <= order; l++) {
    const factor = -1 / ((2 * l - 1) * (2 * l - 3));
    const re = factor * (kRe * kRe - kIm * kIm);
    const im = factor * 2 * kRe * kIm;
    into[2 * l] = s * into[2 * l - 2] + re * into[2 * l - 4] - im * into[2 * l - 3];
    into[2 * l + 1] = s * into[2 * l - 1] + re * into[2 * l - 3] + im * into[2 * l - 4];
  }
}

/** Distances from the centre of a unit cube, with the share of its volume that lies near each. */
const SHELLS = [
  [0.5, 0.7],
  [0.62, 0.22],
  [0.7, 0.06],
  [0.77, 0.017],
  [0.83, 0.003],
];
/** The s of the nearer cousins. */
const TYPICAL_S = 0.52;

/**
 * The lowest order whose relative error, over sources all through the box, is below `allowed`; or 0
 * if there is none. `size` is the box's side times |k|.
 */
export function orderFor(size: number, dipoles: boolean, allowed: number): number {
  if (size > MAX_ORDER) return 0;
  const inner = new Float64Array(2 * MAX_ORDER + 6);
  const outer = new Float64Array(2 * MAX_ORDER + 6);
  const squares = new Float64Array(MAX_ORDER + 2);
  findOuter(MAX_ORDER + 1, size, 0, TYPICAL_S, outer);
  for (const [radius, share] of SHELLS) {
    findInner(MAX_ORDER + 1, (size * radius) ** 2, 0, inner);
    for (let l = 0, power = 1; l < squares.length; l++, power *= radius) {
      const hankel = outer[2 * l] ** 2 + outer[2 * l + 1] ** 2;
      // A dipole's terms grow by their slope, and its whole field by the slope of G.
      const slope = dipoles ? (2 * (l / radius) ** 2) / (TYPICAL_S ** 2 + size ** 2) : 1;
      squares[l] += (share * hankel * (inner[2 * l] * power) ** 2 * slope) / (2 * l + 1);
    }
  }
  let order = MAX_ORDER + 1;
  for (let tail = squares[order]; order > size * 0.87 + 2 && tail <= allowed ** 2; ) {
    tail += squares[--order];
  }
  return order > MAX_ORDER ? 0 : order;
}
