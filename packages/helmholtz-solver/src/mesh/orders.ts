// Complex nodal values between two grids of the same patches.

import { interpolationMatrix } from '@scatterwave/chebyshev';
import { createGrid, type Grid, type NodeFamily } from '@scatterwave/rp-quadrature';
import { weighted } from '../support/complex.js';
import {
  legendreMatrix,
  mapElement,
  ruleOf,
  synthesisMatrix,
  tabulated,
} from '../support/modes.js';

/** A matrix between two orders, made once. */
function between(make: (family: NodeFamily, from: number, to: number) => Float64Array) {
  const tables = tabulated((): Float64Array[] => []);
  return (family: NodeFamily, from: number, to: number) =>
    (tables(family, from)[to] ??= make(family, from, to));
}

const interpolation = between((family, from, to) =>
  interpolationMatrix(ruleOf(family, from).nodes, ruleOf(family, to).nodes),
);

/** Drops the Legendre modes that `to` nodes cannot hold. */
export const truncation = between((family, from, to) => {
  const [analysis, synthesis] = [legendreMatrix(family, from), synthesisMatrix(family, to)];
  return new Float64Array(to * from).map((_, i) => {
    let sum = 0;
    for (let mode = 0; mode < to; mode++)
      sum += synthesis[Math.floor(i / from) * to + mode] * analysis[mode * from + (i % from)];
    return sum;
  });
});

function onEachPatch(
  from: Grid,
  to: Grid,
  values: Float64Array,
  matrixOf: typeof interpolation,
): Float64Array {
  const result = new Float64Array(2 * to.size);
  for (let patch = 0; patch < from.patches.length; patch++) {
    const orderU = from.orders[2 * patch];
    const orderV = from.orders[2 * patch + 1];
    const inU = matrixOf(from.nodes, orderU, to.orders[2 * patch]);
    const inV = matrixOf(from.nodes, orderV, to.orders[2 * patch + 1]);
    mapElement(
      { inU, inV, orderU, orderV },
      values,
      from.offsets[patch],
      result,
      to.offsets[patch],
    );
  }
  return result;
}

/** The grid of the same patches at other orders. */
export const withGridOrders = (
  { patches, nodes, orders }: Grid,
  change: (order: number) => number,
): Grid =>
  createGrid(patches, {
    nodes,
    order: (_, i) => [change(orders[2 * i]), change(orders[2 * i + 1])],
  });

/** The same polynomials at the nodes of `to`. */
export const changeOrders = (from: Grid, to: Grid, values: Float64Array): Float64Array =>
  onEachPatch(from, to, values, interpolation);

/** The area element at each node. */
function jacobiansOf({ nodes, orders, offsets, weights }: Grid): Float64Array {
  const jacobians = weights.slice();
  for (let patch = 0, node = 0; node < offsets[offsets.length - 1]; patch++) {
    const inU = ruleOf(nodes, orders[2 * patch]).weights;
    for (const inV of ruleOf(nodes, orders[2 * patch + 1]).weights)
      for (let i = 0; i < inU.length; i++) jacobians[node++] /= inU[i] * inV;
  }
  return jacobians;
}

/** Values on the lower grid `to` with the same integrals, by area, against each of its polynomials. */
export function project(from: Grid, to: Grid, values: Float64Array): Float64Array {
  const projected = onEachPatch(from, to, weighted(values, jacobiansOf(from)), truncation);
  return weighted(
    projected,
    jacobiansOf(to).map((jacobian) => 1 / jacobian),
  );
}
