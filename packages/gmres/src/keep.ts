// What is kept of a cycle. None of it costs a product.

import { allocate, Basis, combine } from './basis.js';
import { leastHarmonicRitz } from './harmonic-ritz.js';
import type { Rotation } from './least-squares.js';
import type { Kept, SearchSpace } from './search-space.js';
import { factorise, multiply } from './small.js';
import type { Vector } from './types.js';

/** Each costs up to three orthogonalisations to find and form, which bounds how many can pay. */
export const MOST_RITZ_VECTORS = 32;
/** A large space that overflows by little loses less with its last steps than with all but its Ritz vectors. */
const LEAST_SHARE = 0.75;

/** At most `maxVectors` directions. It takes over the space's arrays, which ends the space's use. */
export async function keep(space: SearchSpace, maxVectors: number): Promise<Kept> {
  const { size, steps, kept, inverseNorm } = space;
  if (steps === 0) return { ...kept, inverseNorm };
  if (size <= maxVectors) return leading(space, size);
  if (maxVectors > MOST_RITZ_VECTORS && maxVectors >= LEAST_SHARE * size)
    return leading(space, maxVectors);
  return deflated(space, Math.min(maxVectors, MOST_RITZ_VECTORS));
}

/** The first directions as they are. Their images are [C V] Q, one rotation at a time. */
async function leading(space: SearchSpace, count: number): Promise<Kept> {
  const { kept, recycled, problem, context, inverseNorm, usualNorm } = space;
  const { vectors } = space.basis.contents;
  const images = new Basis(context, kept.images);
  const rest = Float64Array.from(vectors[recycled]);
  const image = new Float64Array(rest.length);
  for (let j = recycled; j < count; j++) {
    rotateVectors(problem.rotations[j - recycled], rest, vectors[j + 1], image);
    await images.push(image, 1);
    await context.pause();
  }
  return {
    directions: space.directions.slice(0, count),
    images: images.contents,
    columns: problem.columns.slice(0, count),
    inverseNorm,
    usualNorm,
  };
}

/** (image, rest) ← (c rest + s next, conj(c) next - s rest) */
function rotateVectors(rotation: Rotation, rest: Float64Array, next: Vector, image: Float64Array) {
  const { re, im } = rotation.cosine;
  const { sine } = rotation;
  for (let i = 0; i < rest.length; i += 2) {
    const aRe = rest[i];
    const aIm = rest[i + 1];
    const bRe = next[i];
    const bIm = next[i + 1];
    image[i] = re * aRe - im * aIm + sine * bRe;
    image[i + 1] = re * aIm + im * aRe + sine * bIm;
    rest[i] = re * bRe + im * bIm - sine * aRe;
    rest[i + 1] = re * bIm - im * bRe - sine * aIm;
  }
}

/** The harmonic Ritz vectors Z Y of least modulus. With R Y = Q' R', their images are [C V] Q Q'. */
async function deflated(space: SearchSpace, most: number): Promise<Kept> {
  const { problem, context, inverseNorm, usualNorm } = space;
  const { vectors } = space.basis.contents;
  const ys = await leastHarmonicRitz(space, { most });
  const products = ys.map((y) => multiply(problem.columns, y));
  const columns = factorise(products);
  const directions: Vector[] = [];
  const images = new Basis(context);
  const work = new Float64Array(vectors[0].length);
  for (const [j, y] of ys.entries()) {
    await space.combine(y, work);
    directions.push(allocate(work.length, context));
    directions[j].set(work);
    await combine(vectors, problem.rotateBack(products[j]), work, context);
    await images.push(work, 1);
  }
  return { directions, images: images.contents, columns, inverseNorm, usualNorm };
}
