// Interpolants: where a cone is sampled, and how samples become coefficients.
import type { Interpolant } from '../scheme.js';
import { invert } from './matrix.js';
import placed from './nodes.json';
import { type Shape, type Term, termsOf } from './terms.js';

/**
 * - `free` nodes lie inside the cone, and give the smallest error.
 * - `anchored` nodes start with a layer at infinity. The error then falls off with distance as fast
 *   as the field does, so the dipoles of a small box leak no false monopole.
 * - `infinity` is that layer alone, for far fields.
 */
export type Placement = 'free' | 'anchored' | 'infinity';

// Thousandths of [-1, 1], from tools/place-nodes.ts.
const PLACED: Record<string, string> = placed;
const interpolants = new Map<string, Interpolant>();

/** Boxes whose side times |k| is below this have anchored nodes. */
export const ANCHORED_BELOW = 1.5;

/** As far as the native kernels are unrolled. */
const MAX_POWER = 10;

/** The value of each term at a point of a cone. */
export function monomials(
  terms: readonly Term[],
  pivot: number,
  point: Float64Array,
): Float64Array {
  const [radial, a, b] = [point[0] - 0.5, point[1], point[2]].map((x) =>
    Float64Array.from({ length: MAX_POWER + 1 }, (_, power) => x ** power),
  );
  const values = new Float64Array(terms.length);
  for (let term = 0; term < terms.length; term++) {
    const powers = terms[term];
    const outward = powers[0] > 0 ? (point[0] - pivot) * radial[powers[0] - 1] : 1;
    values[term] = outward * a[powers[1]] * b[powers[2]];
  }
  return values;
}

function makeInterpolant(fullShape: Shape, placement: Placement): Interpolant {
  const shape = placement === 'infinity' ? fullShape.slice(0, 1) : fullShape;
  const terms = termsOf(shape);
  const anchored = placement !== 'free';
  const nodes = Float64Array.from(
    PLACED[`${fullShape} ${anchored ? 'anchored' : 'free'}`].split(' ').slice(0, 3 * terms.length),
    (text, i) => Number(text) / 2000 + (i % 3 === 0 ? 0.5 : 0),
  );
  const pivot = anchored ? 0 : 0.5;
  let fit: Float64Array | undefined;
  return {
    shape: Int32Array.from(shape),
    pivot,
    nodes,
    // Planning tries many interpolants that no box then takes.
    get fit() {
      fit ??= fitFor(terms, pivot, nodes, anchored);
      return fit;
    },
  };
}

function fitFor(
  terms: readonly Term[],
  pivot: number,
  nodes: Float64Array,
  anchored: boolean,
): Float64Array {
  const inverse = invert(terms.map((_, p) => monomials(terms, pivot, nodes.subarray(3 * p))));
  const fit = new Float64Array(terms.length ** 2);
  terms.forEach(([m], term) => {
    for (let p = 0; p < terms.length; p++) {
      // The value at infinity must not take even rounding errors from the other nodes.
      const unrelated = anchored && m === 0 && nodes[3 * p] !== 0;
      fit[p * terms.length + term] = unrelated ? 0 : inverse[term][p];
    }
  });
  return fit;
}

export function interpolantFor(shape: Shape, placement: Placement): Interpolant {
  const key = `${shape} ${placement}`;
  const interpolant = interpolants.get(key) ?? makeInterpolant(shape, placement);
  interpolants.set(key, interpolant);
  return interpolant;
}
