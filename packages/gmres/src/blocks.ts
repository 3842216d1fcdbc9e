// Four basis vectors at a time: the long vectors are read once for all four, and so the time goes
// into arithmetic and not into waiting for memory.
import type { InnerProduct, Vector } from './types.js';
import { addScaled, euclideanInnerProduct, weightsOf } from './vectors.js';

export const BLOCK_SIZE = 4;

/** The inner product of each vector of the block with w, as re, im pairs. */
export async function blockProducts(
  block: readonly Vector[],
  w: Float64Array,
  innerProduct: InnerProduct,
): Promise<number[]> {
  const weights = weightsOf.get(innerProduct);
  if (block.length === BLOCK_SIZE && (weights || innerProduct === euclideanInnerProduct)) {
    return fourProducts(block[0], block[1], block[2], block[3], w, weights);
  }
  const products: number[] = [];
  for (const vector of block) {
    const { re, im } = await innerProduct(vector, w);
    products.push(re, im);
  }
  return products;
}

/** w += Σ factors_j block_j, where the factors are re, im pairs. */
export function addBlock(w: Float64Array, factors: Float64Array, block: readonly Vector[]): void {
  if (block.length === BLOCK_SIZE) addFour(w, factors, block[0], block[1], block[2], block[3]);
  else for (const [j, v] of block.entries()) addScaled(w, factors[2 * j], factors[2 * j + 1], v);
}

function fourProducts(
  a: Vector,
  b: Vector,
  c: Vector,
  d: Vector,
  w: Float64Array,
  weights: Float64Array | undefined,
): number[] {
  let aRe = 0;
  let aIm = 0;
  let bRe = 0;
  let bIm = 0;
  let cRe = 0;
  let cIm = 0;
  let dRe = 0;
  let dIm = 0;
  for (let i = 0; i < w.length; i += 2) {
    const weight = weights === undefined ? 1 : weights[i >>> 1];
    const re = weight * w[i];
    const im = weight * w[i + 1];
    let x = a[i];
    let y = a[i + 1];
    aRe += x * re + y * im;
    aIm += x * im - y * re;
    x = b[i];
    y = b[i + 1];
    bRe += x * re + y * im;
    bIm += x * im - y * re;
    x = c[i];
    y = c[i + 1];
    cRe += x * re + y * im;
    cIm += x * im - y * re;
    x = d[i];
    y = d[i + 1];
    dRe += x * re + y * im;
    dIm += x * im - y * re;
  }
  return [aRe, aIm, bRe, bIm, cRe, cIm, dRe, dIm];
}

function addFour(w: Float64Array, by: Float64Array, a: Vector, b: Vector, c: Vector, d: Vector) {
  const aRe = by[0];
  const aIm = by[1];
  const bRe = by[2];
  const bIm = by[3];
  const cRe = by[4];
  const cIm = by[5];
  const dRe = by[6];
  const dIm = by[7];
  for (let i = 0; i < w.length; i += 2) {
    let re = w[i];
    let im = w[i + 1];
    let x = a[i];
    let y = a[i + 1];
    re += aRe * x - aIm * y;
    im += aRe * y + aIm * x;
    x = b[i];
    y = b[i + 1];
    re += bRe * x - bIm * y;
    im += bRe * y + bIm * x;
    x = c[i];
    y = c[i + 1];
    re += cRe * x - cIm * y;
    im += cRe * y + cIm * x;
    x = d[i];
    y = d[i + 1];
    re += dRe * x - dIm * y;
    im += dRe * y + dIm * x;
    w[i] = re;
    w[i + 1] = im;
  }
}
