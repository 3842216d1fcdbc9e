/**
 * The polynomials that stand for a field in one cone. Entry m is the degree of the slab: the
 * polynomial in the two angles that multiplies the m-th power of the radial coordinate.
 */
export type Shape = readonly number[];

/** Powers of the radial coordinate and of the two angles. */
export type Term = readonly [radial: number, a: number, b: number];

// A plane wave's mixed terms are larger than its pure ones of the same total degree. Ranking by
// this sum follows their size, and halves the error of a total-degree set with as many terms.
const rank = (power: number): number => power * (power + 6);

/** The degree of the smallest slab that holds a^i b^j is the whole part of this. */
export const slabDegree = (i: number, j: number): number => Math.sqrt(rank(i) + rank(j) + 9) - 3;

/** How many powers of a go with b^j in a slab. `native/ifgf/polynomial.h` has the same rule. */
export function rowLength(degree: number, j: number): number {
  let length = 0;
  while (rank(length) + rank(j) < rank(degree + 1)) length++;
  return length;
}

/** The terms in the order of storage, which is Horner's: highest powers first. */
export function termsOf(shape: Shape): Term[] {
  const terms: Term[] = [];
  for (let m = shape.length - 1; m >= 0; m--) {
    for (let j = shape[m]; j >= 0; j--) {
      for (let i = rowLength(shape[m], j) - 1; i >= 0; i--) terms.push([m, i, j]);
    }
  }
  return terms;
}
