import { checkInteger, describe, invalidArgument } from '@scatterwave/support';
import { checkPatchCount } from '../checks.js';
import { splitPatch } from '../split.js';
import { checkSurface } from '../surface.js';
import type { Surface } from '../types.js';
import { SIDES } from './edges.js';
import { type Crease, findCreases } from './find.js';

/** Options of `gradeTowardsCreases`. */
export interface GradeOptions {
  /** The number of strips cut along each crease, from 0 to 20. */
  readonly levels: number;
  /** How much closer to the crease each cut is than the last, at most 1/2. Default 1/4. */
  readonly ratio?: number;
  /** The edges to grade towards. Default: `findCreases(surface)`. */
  readonly creases?: readonly Pick<Crease, 'patch' | 'side'>[];
  /** How far points and tangents may move, relative to each piece's size. Default 1e-14. */
  readonly tolerance?: number;
}

/**
 * Cuts the patches on creases into strips that narrow geometrically towards them, where fields are
 * singular. The last strip is ratio^levels of its patch wide. Pieces follow their patches' order.
 */
export function gradeTowardsCreases(surface: Surface, options: GradeOptions): Surface {
  const { patches, groups } = checkSurface(surface);
  const { levels, ratio = 0.25, tolerance } = options;
  checkInteger('levels', levels, 0, 20);
  if (!(ratio > 0 && ratio <= 0.5 && ratio ** levels >= 1e-13)) {
    throw invalidArgument(
      `ratio is ${describe(ratio)} with ${levels} levels; give one above 0 and at most 0.5, with ratio^levels at least 1e-13.`,
    );
  }
  const sides = new Uint8Array(patches.length);
  for (const { patch, side } of options.creases ?? findCreases(surface)) {
    checkInteger("A crease's patch", patch, 0, patches.length - 1);
    if (!SIDES.includes(side)) {
      throw invalidArgument(`A crease's side is ${describe(side)}; use ${SIDES.join(', ')}.`);
    }
    sides[patch] |= 1 << SIDES.indexOf(side);
  }
  // By the two bits that say whether the low and the high end of a parameter are on a crease.
  const cuts = Array.from({ length: levels }, (_, level) => 1 - 2 * ratio ** (level + 1));
  const breaks = [0, 1, 2, 3].map((ends) => {
    const inner = [...(ends & 1 ? cuts.map((x) => -x) : []), ...(ends & 2 ? cuts : [])];
    return [...new Set([-1, ...inner, 1])].sort((a, b) => a - b);
  });
  checkPatchCount(
    sides.reduce(
      (sum, bits) => sum + (breaks[bits & 3].length - 1) * (breaks[bits >> 2].length - 1),
      0,
    ),
    'ask for fewer levels',
  );
  const pieces = patches.flatMap((patch, k) =>
    sides[k]
      ? splitPatch(patch, { u: breaks[sides[k] & 3], v: breaks[sides[k] >> 2], tolerance })
      : patch,
  );
  return { patches: pieces, groups };
}
