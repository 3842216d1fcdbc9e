import { checkCount } from './checks.js';

/** The `count` roots of T_count (Chebyshev nodes of the first kind), ascending, inside (-1, 1). */
export function chebyshevNodes(count: number): Float64Array {
  checkCount('The node count', count, 1);
  // The sine form makes the nodes exactly symmetric, and the middle one exactly zero.
  return new Float64Array(count).map((_, k) =>
    Math.sin((Math.PI * (2 * k + 1 - count)) / (2 * count)),
  );
}

/** The `count` ≥ 2 extrema of T_(count-1) (Chebyshev-Lobatto nodes), ascending from -1 to 1. */
export function lobattoNodes(count: number): Float64Array {
  checkCount('The node count', count, 2);
  return new Float64Array(count).map((_, k) =>
    Math.sin((Math.PI * (2 * k + 1 - count)) / (2 * (count - 1))),
  );
}
