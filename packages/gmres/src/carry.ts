// From one operator to a nearby one: a few directions go over, and their images are formed anew.

import { Basis, type VectorContext } from './basis.js';
import { leastHarmonicRitz } from './harmonic-ritz.js';
import { type Kept, NOTHING_KEPT, SearchSpace } from './search-space.js';
import type { Vector } from './types.js';
import { NEGLIGIBLE } from './vectors.js';

/**
 * An eigenvalue below this share of the usual |A M z| is worth its product. Measured on boundary
 * integral equations: four of a duct's at about 0.1 saved no step, and a cavity's one saved 7 to 11.
 */
const OUTLIER = 0.03;
/** Their products are made at once, in double precision, so this bounds the memory. */
const MOST_CARRIED = 16;
/** A direction that a map leaves this near the earlier ones is mostly rounding. */
const DEPENDENT = 1e-6;

/** Spans the harmonic Ritz vectors that are worth a product. */
export async function outliersOf(kept: Kept, context: VectorContext): Promise<Float64Array[]> {
  if (kept.directions.length === 0) return [];
  const space = new SearchSpace(kept, context);
  const limit = OUTLIER * (kept.usualNorm || Infinity); // With no step taken, all came as outliers.
  // No eigenvalue lies below the least singular value.
  if (kept.inverseNorm * limit < 1) return [];
  const outliers: Float64Array[] = [];
  for (const y of await leastHarmonicRitz(space, { most: MOST_CARRIED, limit })) {
    const vector = new Float64Array(kept.directions[0].length);
    await space.combine(y, vector);
    outliers.push(vector);
  }
  return outliers;
}

/** The space of `vectors` for the operator that `multiply` applies in place. Overwrites them. */
export async function formImages(
  vectors: readonly Float64Array[],
  multiply: (vectors: Float64Array[]) => Promise<void>,
  context: VectorContext,
): Promise<Kept> {
  const independent = new Basis(context);
  const products: Float64Array[] = [];
  for (const vector of vectors) {
    const { before, after } = await independent.orthogonalise(vector);
    if (after <= DEPENDENT * before) continue;
    await independent.push(vector, after);
    products.push(vector);
  }
  if (products.length === 0) return NOTHING_KEPT;
  await multiply(products);

  const images = new Basis(context);
  const directions: Vector[] = [];
  const columns: Float64Array[] = [];
  for (const [j, direction] of independent.contents.vectors.entries()) {
    const { coefficients, before, after } = await images.orthogonalise(products[j]);
    if (after <= NEGLIGIBLE * before) continue;
    await images.push(products[j], after);
    directions.push(direction);
    columns.push(Float64Array.of(...coefficients, after, 0));
  }
  const kept = { ...NOTHING_KEPT, directions, images: images.contents, columns };
  if (directions.length === 0) return kept;
  return { ...kept, inverseNorm: await new SearchSpace(kept, context).measureInverse(products[0]) };
}
