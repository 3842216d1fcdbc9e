import { checkInteger, checkPositive, describe, invalidArgument } from '@scatterwave/support';
import { checkInterval, checkPatchCount, checkTolerance } from './checks.js';
import { evenBreaks } from './evaluate.js';
import { makePatch } from './patch.js';
import { FULL_PRECISION, truncatePatch } from './truncate.js';
import type { Interval, Patch } from './types.js';

/**
 * The matrix whose column i holds the Chebyshev coefficients of T_i(middle + half x). Built by the
 * three-term recurrence, its small entries keep their relative accuracy, so that a small piece has
 * no floor of noise and truncates to a low degree.
 */
function restrictionMatrix(degree: number, from: number, to: number): Float64Array {
  const count = degree + 1;
  const middle = (from + to) / 2;
  const half = (to - from) / 2;
  const columns = new Float64Array(count * count);
  columns[0] = 1;
  columns[count] = middle;
  columns[count + 1] = half;
  for (let i = 2; i < count; i++) {
    const at = i * count;
    for (let k = 0; k < i; k++) {
      const c = columns[at - count + k];
      // 2 x T_k = T_(k+1) + T_|k-1|
      columns[at + k] += 2 * middle * c - columns[at - 2 * count + k];
      columns[at + k + 1] += half * c;
      columns[at + Math.abs(k - 1)] += half * c;
    }
  }
  return columns;
}

/** Applies a restriction matrix to the `count` triples that lie `stride` apart from `first`. */
function multiplyLine(
  columns: Float64Array,
  count: number,
  coefficients: Float64Array,
  result: Float64Array,
  first: number,
  stride: number,
): void {
  for (let k = 0, to = first; k < count; k++, to += stride) {
    let x = 0;
    let y = 0;
    let z = 0;
    for (let i = count - 1, from = first + i * stride; i >= k; i--, from -= stride) {
      const factor = columns[i * count + k];
      x += factor * coefficients[from];
      y += factor * coefficients[from + 1];
      z += factor * coefficients[from + 2];
    }
    result[to] = x;
    result[to + 1] = y;
    result[to + 2] = z;
  }
}

/** Those of the lower and the upper half, by degree: searches need them again and again. */
const halvingMatrices: readonly Float64Array[][] = [[], []];

function matrixFor(degree: number, from: number, to: number): Float64Array {
  if (to - from !== 1 || (from !== -1 && from !== 0)) return restrictionMatrix(degree, from, to);
  halvingMatrices[from + 1][degree] ??= restrictionMatrix(degree, from, to);
  return halvingMatrices[from + 1][degree];
}

/** The part of a patch where one parameter runs between two values, at the same degrees. */
export function restrict(patch: Patch, along: 'u' | 'v', from: number, to: number): Patch {
  if (from === -1 && to === 1) return patch;
  return restrictInto(new Float64Array(patch.coefficients.length), patch, along, from, to);
}

function restrictInto(
  result: Float64Array,
  patch: Patch,
  along: 'u' | 'v',
  from: number,
  to: number,
): Patch {
  const { degreeU, degreeV, coefficients } = patch;
  const count = (along === 'u' ? degreeU : degreeV) + 1;
  const stride = along === 'u' ? 3 : 3 * (degreeU + 1);
  const columns = matrixFor(count - 1, from, to);
  for (let block = 0; block < result.length; block += count * stride) {
    for (let line = block; line < block + stride; line += 3) {
      multiplyLine(columns, count, coefficients, result, line, stride);
    }
  }
  return makePatch(degreeU, degreeV, result, patch.group);
}

let scratch = new Float64Array(0);

/** `restrict` and then `truncatePatch`, without the large array in between. */
export function truncatedPart(
  patch: Patch,
  along: 'u' | 'v',
  from: number,
  to: number,
  tolerance: number,
): Patch {
  if (from === -1 && to === 1) return truncatePatch(patch, tolerance);
  const { length } = patch.coefficients;
  if (scratch.length < length) scratch = new Float64Array(length);
  const part = restrictInto(scratch.subarray(0, length), patch, along, from, to);
  const lowered = truncatePatch(part, tolerance);
  if (lowered !== part) return lowered;
  return makePatch(part.degreeU, part.degreeV, part.coefficients.slice(), part.group);
}

/** Options of `subPatch`. */
export interface SubPatchOptions {
  /** The range of u to keep, within [-1, 1]. Default: all of it. */
  readonly u?: Interval;
  /** Likewise for v. */
  readonly v?: Interval;
  /** How far points and tangents may move, relative to the piece's size. Default 1e-14. */
  readonly tolerance?: number;
}

/** A rectangle of a patch's parameters as a patch of its own, of as low degrees as will do. */
export function subPatch(patch: Patch, options: SubPatchOptions): Patch {
  const { u = [-1, 1], v = [-1, 1], tolerance } = options;
  return splitPatch(patch, { u: checkInterval('u', u), v: checkInterval('v', v), tolerance })[0];
}

/** Options of `splitPatch`. */
export interface SplitOptions {
  /** A number of equal parts, or their ascending ends: [-1, 0.5, 1] makes two. Default 1. */
  readonly u?: number | ArrayLike<number>;
  /** Likewise for v. */
  readonly v?: number | ArrayLike<number>;
  /** How far points and tangents may move, relative to each piece's size. Default 1e-14. */
  readonly tolerance?: number;
}

/** The pieces of a patch on a grid of its parameters, with u running fastest. */
export function splitPatch(patch: Patch, options: SplitOptions): Patch[] {
  const { u = 1, v = 1, tolerance = FULL_PRECISION } = options;
  checkTolerance(tolerance);
  const us = breaksOf('u', u);
  const vs = breaksOf('v', v);
  checkPatchCount((us.length - 1) * (vs.length - 1), 'ask for fewer parts');
  const pieces: Patch[] = [];
  for (let j = 1; j < vs.length; j++) {
    const strip = restrict(patch, 'v', vs[j - 1], vs[j]);
    for (let i = 1; i < us.length; i++) {
      pieces.push(truncatedPart(strip, 'u', us[i - 1], us[i], tolerance));
    }
  }
  return pieces;
}

function breaksOf(name: string, parts: number | ArrayLike<number>): number[] {
  if (typeof parts === 'number') {
    checkPatchCount(checkPositive(name, parts), 'ask for fewer parts');
    return evenBreaks(checkInteger(name, parts, 1, 2 ** 23));
  }
  const breaks = Array.from(parts);
  const inOrder = breaks.every(
    (x, k) => Math.abs(x) <= 1 + 1e-12 && (k === 0 || x > breaks[k - 1]),
  );
  if (breaks.length < 2 || !inOrder) {
    throw invalidArgument(`${name} is ${describe(breaks)}; give ascending values from -1 to 1.`);
  }
  return breaks;
}
