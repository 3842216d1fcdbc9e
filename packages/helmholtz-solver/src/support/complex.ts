import { invalid } from '@scatterwave/support';

/** A complex number: a real number, `[re, im]` or `{ re, im }`. */
export type ComplexInput =
  number | readonly [re: number, im: number] | { readonly re: number; readonly im: number };

export interface Complex {
  readonly re: number;
  readonly im: number;
}

export const complex = (re: number, im = 0): Complex => ({ re, im });
export const ZERO = complex(0);
export const ONE = complex(1);
export const modulus = (z: Complex): number => Math.hypot(z.re, z.im);
export const isZero = (z: Complex): boolean => z.re === 0 && z.im === 0;
export const times = (a: Complex, b: Complex): Complex =>
  complex(a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re);

export function checkComplex(name: string, value: unknown): Complex {
  let parts: unknown[] = [];
  if (typeof value === 'number') parts = [value, 0];
  else if (Array.isArray(value)) parts = value;
  else if (typeof value === 'object' && value !== null && 're' in value && 'im' in value) {
    parts = [value.re, value.im];
  }
  if (parts.length === 2 && parts.every(Number.isFinite)) {
    return complex(parts[0] as number, parts[1] as number);
  }
  throw invalid(name, value, 'a finite number, [re, im] or { re, im }');
}

/** y += factor x, over whole vectors of re, im pairs. Returns y. */
export function addMultiple(y: Float64Array, factor: Complex, x: Float64Array): Float64Array {
  const { re, im } = factor;
  for (let i = 0; i < y.length; i += 2) {
    y[i] += re * x[i] - im * x[i + 1];
    y[i + 1] += re * x[i + 1] + im * x[i];
  }
  return y;
}

/** Each complex value times its real weight, as a new vector. */
export function weighted(values: Float64Array, weights: Float64Array): Float64Array {
  const result = new Float64Array(values.length);
  for (let i = 0; i < result.length; i++) result[i] = values[i] * weights[i >> 1];
  return result;
}

/** Σ |z|² of a vector of re, im pairs. */
export function squaredNorm(values: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += values[i] * values[i];
  return sum;
}

/** Σ weight |z|²: the square of the L² norm, for the weights of a quadrature rule. */
export function squaredIntegral(values: Float64Array, weights: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += weights[i >> 1] * values[i] * values[i];
  return sum;
}

/** The sum of real numbers. */
export function sumOf(values: ArrayLike<number>): number {
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += values[i];
  return sum;
}

/** |z| of pair number `index`. */
export const modulusAt = (values: Float64Array, index: number): number =>
  Math.sqrt(values[2 * index] ** 2 + values[2 * index + 1] ** 2);

/** a - b, as a new vector. */
export const minus = (a: Float64Array, b: Float64Array): Float64Array =>
  addMultiple(a.slice(), complex(-1), b);

/** The rms of |z|. */
export const rmsOf = (values: Float64Array) =>
  values.length && Math.sqrt((2 * squaredNorm(values)) / values.length);

/** An error over a size. No error is 0 whatever the size, and one that is not a number never passes. */
export function relativeTo(error: number, size: number): number {
  if (error === 0) return 0;
  return Number.isNaN(error / size) ? Infinity : error / size;
}
