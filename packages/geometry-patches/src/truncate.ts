import { normFrom } from '@scatterwave/support';
import { checkTolerance } from './checks.js';
import { makePatch } from './patch.js';
import type { Patch } from './types.js';

/** The tolerance at which only rounding noise is dropped. */
export const FULL_PRECISION = 1e-14;

/**
 * The patch with the lowest degrees whose points and tangents stay within `tolerance` of the given
 * ones, relative to the patch's size. Corners do not move, and collapsed edges stay collapsed.
 */
export function truncatePatch(patch: Patch, tolerance: number): Patch {
  checkTolerance(tolerance);
  if (patch.degreeU === 1 && patch.degreeV === 1) return patch;
  const c = patch.coefficients;
  const row = 3 * (patch.degreeU + 1);
  // Tangents are about as long as these terms of first order.
  const speedU = Math.max(normFrom(c, 3), normFrom(c, row + 3));
  const speedV = Math.max(normFrom(c, row), normFrom(c, row + 3));
  if (speedU === 0 || speedV === 0) return patch;
  const error = (i: number, j: number, along: 'u' | 'v') =>
    along === 'u'
      ? (4 * (i - 1)) / speedU + (2 * j * j) / speedV
      : (4 * (j - 1)) / speedV + (2 * i * i) / speedU;
  return lowerDegrees(patch, error, tolerance, 'sum');
}

let scratch: Float64Array = new Float64Array(0);

/**
 * Lowers degrees, the cheaper first, while the dropped coefficients' sizes times `weight` stay
 * within `budget`, in sum or each on its own. T_n is replaced by T_(n-2), not by zero: they agree
 * at ±1, and their slopes differ by at most 4 (n - 1).
 */
export function lowerDegrees(
  patch: Patch,
  weight: (i: number, j: number, along: 'u' | 'v') => number,
  budget: number,
  mode: 'sum' | 'each',
): Patch {
  const row = 3 * (patch.degreeU + 1);
  if (scratch.length < patch.coefficients.length) scratch = patch.coefficients.slice();
  const c = scratch;
  c.set(patch.coefficients);
  let { degreeU, degreeV } = patch;
  const cost = (along: 'u' | 'v') => {
    if ((along === 'u' ? degreeU : degreeV) === 1) return Infinity;
    let total = 0;
    for (let k = along === 'u' ? degreeV : degreeU; k >= 0; k--) {
      const i = along === 'u' ? degreeU : k;
      const j = along === 'u' ? k : degreeV;
      const term = normFrom(c, j * row + 3 * i) * weight(i, j, along);
      total = mode === 'sum' ? total + term : Math.max(total, term);
    }
    return total;
  };
  for (let left = budget; ; ) {
    const costU = cost('u');
    const costV = cost('v');
    if (!(Math.min(costU, costV) <= left)) break;
    if (mode === 'sum') left -= Math.min(costU, costV);
    if (costU <= costV) {
      for (let at = 3 * degreeU; at < (degreeV + 1) * row; at += row) {
        for (let axis = 0; axis < 3; axis++) c[at - 6 + axis] += c[at + axis];
      }
      degreeU--;
    } else {
      for (let k = 0; k < 3 * (degreeU + 1); k++)
        c[(degreeV - 2) * row + k] += c[degreeV * row + k];
      degreeV--;
    }
  }
  if (degreeU === patch.degreeU && degreeV === patch.degreeV) return patch;
  const width = 3 * (degreeU + 1);
  const coefficients = new Float64Array(width * (degreeV + 1));
  for (let j = 0; j <= degreeV; j++) {
    for (let k = 0; k < width; k++) coefficients[j * width + k] = c[j * row + k];
  }
  return makePatch(degreeU, degreeV, coefficients, patch.group);
}
