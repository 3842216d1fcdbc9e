// Berrut and Trefethen, "Barycentric Lagrange interpolation", SIAM Review 46 (2004).

import { invalidArgument } from '@scatterwave/support';
import { checkCount, MAX_NODES } from './checks.js';

const RESCALE_BITS = 200;
const RESCALE = 2 ** RESCALE_BITS;

/** The barycentric weights of distinct `nodes`, scaled so that the largest has magnitude 1. */
function barycentricWeights(nodes: ArrayLike<number>): Float64Array {
  const count = nodes.length;
  checkCount('The node count', count, 1, MAX_NODES);
  const products = new Float64Array(count);
  // Products of a thousand differences leave the range of doubles, so exponents are kept apart.
  const exponents = new Int32Array(count);
  for (let k = 0; k < count; k++) {
    if (!Number.isFinite(nodes[k])) {
      throw invalidArgument(`Node ${k} is ${nodes[k]}; give finite nodes.`);
    }
    let product = 1;
    for (let j = 0; j < count; j++) {
      if (j === k) continue;
      if (nodes[j] === nodes[k]) {
        throw invalidArgument(`Nodes ${k} and ${j} are both ${nodes[k]}; give distinct nodes.`);
      }
      product *= nodes[k] - nodes[j];
      if (Math.abs(product) > RESCALE) {
        product /= RESCALE;
        exponents[k]++;
      } else if (Math.abs(product) < 1 / RESCALE) {
        product *= RESCALE;
        exponents[k]--;
      }
    }
    products[k] = product;
  }
  const lowest = exponents.reduce((a, b) => Math.min(a, b));
  const weights = products.map((product, k) => RESCALE ** (lowest - exponents[k]) / product);
  const largest = weights.reduce((a, b) => Math.max(a, Math.abs(b)), 0);
  return weights.map((weight) => weight / largest);
}

/**
 * The Lagrange polynomials of `nodes` at `x`, written to `out`. `weights` are the
 * nodes' `barycentricWeights`. Accuracy falls quickly for `x` well outside the nodes' range.
 */
function lagrangeBasis(
  nodes: ArrayLike<number>,
  weights: ArrayLike<number>,
  x: number,
  out: Float64Array,
): void {
  const count = nodes.length;
  let sum = 0;
  for (let k = 0; k < count; k++) {
    const term = weights[k] / (x - nodes[k]);
    if (Math.abs(term) === Infinity || x === nodes[k]) {
      out.fill(0, 0, count);
      out[k] = 1;
      return;
    }
    out[k] = term;
    sum += term;
  }
  for (let k = 0; k < count; k++) out[k] /= sum;
}

/** The row-major `to.length` × `from.length` matrix that interpolates between two node sets. */
export function interpolationMatrix(from: ArrayLike<number>, to: ArrayLike<number>): Float64Array {
  const weights = barycentricWeights(from);
  const matrix = new Float64Array(to.length * from.length);
  for (let row = 0; row < to.length; row++) {
    lagrangeBasis(from, weights, to[row], matrix.subarray(row * from.length));
  }
  return matrix;
}

/** The row-major square matrix from values at `nodes` to their interpolant's slopes there. */
export function differentiationMatrix(nodes: ArrayLike<number>): Float64Array {
  const count = nodes.length;
  const weights = barycentricWeights(nodes);
  const matrix = new Float64Array(count * count);
  for (let row = 0; row < count; row++) {
    let sum = 0;
    for (let k = 0; k < count; k++) {
      if (k === row) continue;
      matrix[row * count + k] = weights[k] / weights[row] / (nodes[row] - nodes[k]);
      sum += matrix[row * count + k];
    }
    // Making each row sum to zero is more accurate than the diagonal's closed form.
    matrix[row * count + row] = -sum;
  }
  return matrix;
}
