import {
  fejer,
  gaussLegendre,
  interpolationMatrix,
  legendreBasis,
  type QuadratureRule,
} from '@scatterwave/chebyshev';
import type { Grid, NodeFamily } from '@scatterwave/rp-quadrature';

/** Makes each value of a function of a node family and a whole number only once. */
export function tabulated<T>(make: (family: NodeFamily, key: number) => T) {
  const tables: Record<NodeFamily, T[]> = { gauss: [], chebyshev: [] };
  return (family: NodeFamily, key: number): T => (tables[family][key] ??= make(family, key));
}

export const ruleOf = tabulated(
  (family, order): QuadratureRule => (family === 'gauss' ? gaussLegendre : fejer)(order),
);

/** Takes nodal values to Legendre coefficients whose squares sum to the mean square. */
export const legendreMatrix = tabulated((family, order): Float64Array => {
  const { nodes, weights } = ruleOf('gauss', order);
  const toGauss = interpolationMatrix(ruleOf(family, order).nodes, nodes);
  const matrix = new Float64Array(order * order);
  const basis = new Float64Array(order);
  for (let i = 0; i < order; i++) {
    legendreBasis(nodes[i], order, basis);
    for (let mode = 0; mode < order; mode++) {
      const factor = (Math.sqrt(2 * mode + 1) * basis[mode] * weights[i]) / 2;
      for (let j = 0; j < order; j++) matrix[mode * order + j] += factor * toGauss[i * order + j];
    }
  }
  return matrix;
});

/** The inverse of `legendreMatrix`. */
export const synthesisMatrix = tabulated((family, order): Float64Array => {
  const matrix = new Float64Array(order * order);
  ruleOf(family, order).nodes.forEach((node, i) => {
    legendreBasis(node, order, matrix.subarray(i * order, (i + 1) * order));
  });
  return matrix.map((value, i) => value * Math.sqrt(2 * (i % order) + 1));
});

/** Room for the complex values of one element, whose orders are at most 32. */
const elementValues = () => new Float64Array(2 * 32 * 32);
const [HALFWAY, MODES] = [elementValues(), elementValues()];

/** A row-major matrix for u and one for v, with the columns of each. */
export interface ElementMap {
  readonly inU: Float64Array;
  readonly inV: Float64Array;
  readonly orderU: number;
  readonly orderV: number;
}

/**
 * Maps the complex values of one element, which start at node `first`, into `result` from node `to`.
 * It allocates nothing, which on small facets would be most of the cost.
 */
export function mapElement(
  { inU, inV, orderU, orderV }: ElementMap,
  values: Float64Array,
  first: number,
  result: Float64Array,
  to: number,
): void {
  const rowsU = inU.length / orderU;
  const rowsV = inV.length / orderV;
  for (let j = 0, at = 0; j < orderV; j++) {
    for (let row = 0; row < rowsU; row++) {
      let re = 0;
      let im = 0;
      for (let i = 0, from = 2 * (first + j * orderU); i < orderU; i++, from += 2) {
        re += inU[row * orderU + i] * values[from];
        im += inU[row * orderU + i] * values[from + 1];
      }
      HALFWAY[at++] = re;
      HALFWAY[at++] = im;
    }
  }
  for (let row = 0, at = 2 * to; row < rowsV; row++) {
    for (let i = 0; i < 2 * rowsU; i++) {
      let sum = 0;
      for (let j = 0; j < orderV; j++) sum += inV[row * orderV + j] * HALFWAY[2 * j * rowsU + i];
      result[at++] = sum;
    }
  }
}

/** The mean square that each Legendre degree holds, in u and in v, of a density on one patch. */
export function modeEnergies(
  { nodes, orders, offsets }: Grid,
  patch: number,
  density: Float64Array,
): readonly [u: number[], v: number[]] {
  const orderU = orders[2 * patch];
  const orderV = orders[2 * patch + 1];
  const map = {
    inU: legendreMatrix(nodes, orderU),
    inV: legendreMatrix(nodes, orderV),
    orderU,
    orderV,
  };
  mapElement(map, density, offsets[patch], MODES, 0);
  const inU: number[] = [];
  const inV: number[] = [];
  for (let j = 0, at = 0; j < orderV; j++) {
    for (let i = 0; i < orderU; i++, at += 2) {
      const energy = MODES[at] * MODES[at] + MODES[at + 1] * MODES[at + 1];
      inU[i] = j === 0 ? energy : inU[i] + energy;
      inV[j] = i === 0 ? energy : inV[j] + energy;
    }
  }
  return [inU, inV];
}
