import { invalidArgument } from '@scatterwave/support';
import { fail } from './errors.js';
import type { Complex, InnerProduct, Vector } from './types.js';

/** Relative to |A|, what orthogonalisation in double precision leaves of a dependent vector. */
export const NEGLIGIBLE = 16 * Number.EPSILON;

export function euclideanInnerProduct(a: Vector, b: Float64Array): Complex {
  let re = 0;
  let im = 0;
  for (let i = 0; i < b.length; i += 2) {
    re += a[i] * b[i] + a[i + 1] * b[i + 1];
    im += a[i] * b[i + 1] - a[i + 1] * b[i];
  }
  return { re, im };
}

/** The weights behind each function that `weightedInnerProduct` has made. */
export const weightsOf = new WeakMap<InnerProduct, Float64Array>();

/**
 * The inner product Σ w_i conj(a_i) b_i, with one positive weight for each complex unknown.
 * With quadrature weights, GMRES minimises the residual in the L2 norm of the continuous problem.
 */
export function weightedInnerProduct(weights: Float64Array): InnerProduct {
  if (!(weights instanceof Float64Array)) throw invalidArgument('weights must be a Float64Array.');
  const bad = weights.findIndex((weight) => !(weight > 0 && weight < Infinity));
  if (bad >= 0)
    throw invalidArgument(`weights[${bad}] is ${weights[bad]}; give positive finite weights.`);
  const innerProduct: InnerProduct = (a, b) => {
    if (b.length !== 2 * weights.length) {
      throw invalidArgument(
        `There are ${weights.length} weights for ${b.length / 2} unknowns; give one each.`,
      );
    }
    let re = 0;
    let im = 0;
    for (let n = 0, i = 0; n < weights.length; n++, i += 2) {
      re += weights[n] * (a[i] * b[i] + a[i + 1] * b[i + 1]);
      im += weights[n] * (a[i] * b[i + 1] - a[i + 1] * b[i]);
    }
    return { re, im };
  };
  weightsOf.set(innerProduct, weights);
  return innerProduct;
}

export async function norm(x: Float64Array, innerProduct: InnerProduct): Promise<number> {
  const value = Math.sqrt((await innerProduct(x, x)).re);
  if (Number.isFinite(value)) return value;
  throw fail(
    'NOT_FINITE',
    `A vector has norm ${value}; check the operator, the preconditioner and the inner product for NaN or overflow.`,
  );
}

/** y += (re + i im) x */
export function addScaled(y: Float64Array, re: number, im: number, x: Vector): void {
  for (let i = 0; i < y.length; i += 2) {
    y[i] += re * x[i] - im * x[i + 1];
    y[i + 1] += re * x[i + 1] + im * x[i];
  }
}
