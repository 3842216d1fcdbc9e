import { includeBox, invalidArgument, vectorFrom } from '@scatterwave/support';
import { evenBreaks, samplePoints } from './evaluate.js';
import { patchesOf } from './surface.js';
import type { Bounds, Patch, Surface, Vec3 } from './types.js';

/** Boxes are stored flat, six numbers each: the lowest corner, then the highest. */
export function emptyBox(): Float64Array {
  return new Float64Array(6).fill(Infinity, 0, 3).fill(-Infinity, 3);
}

/** A bound on the sum of a coordinate's second derivatives along u and along v. */
function bendOf({ degreeU, degreeV, coefficients }: Patch, axis: number): number {
  let bend = 0;
  for (let j = 0, k = axis; j <= degreeV; j++) {
    // |T_i''| ≤ i² (i² - 1) / 3
    for (let i = 0; i <= degreeU; i++, k += 3) {
      bend += (Math.abs(coefficients[k]) * (i * i * (i * i - 1) + j * j * (j * j - 1))) / 3;
    }
  }
  return bend;
}

/**
 * Writes a box that encloses the patch to `boxes` from `at`: the range of a grid of samples, widened
 * by the largest error that linear interpolation between them can make. Returns the widest margin.
 */
export function enclose(patch: Patch, boxes: Float64Array, at: number, intervals = 8): number {
  const { degreeU, degreeV, coefficients: c } = patch;
  if (degreeU === 1 && degreeV === 1) {
    for (let axis = 0; axis < 3; axis++) {
      const bottom = c[axis] - c[6 + axis];
      const top = c[axis] + c[6 + axis];
      const halfBottom = Math.abs(c[3 + axis] - c[9 + axis]);
      const halfTop = Math.abs(c[3 + axis] + c[9 + axis]);
      boxes[at + axis] = Math.min(bottom - halfBottom, top - halfTop);
      boxes[at + 3 + axis] = Math.max(bottom + halfBottom, top + halfTop);
    }
    return 0;
  }
  const us = evenBreaks(degreeU === 1 ? 1 : intervals);
  const vs = evenBreaks(degreeV === 1 ? 1 : intervals);
  const points = samplePoints(patch, us, vs);
  let widest = 0;
  for (let axis = 0; axis < 3; axis++) {
    let low = Infinity;
    let high = -Infinity;
    for (let k = axis; k < 3 * us.length * vs.length; k += 3) {
      low = Math.min(low, points[k]);
      high = Math.max(high, points[k]);
    }
    const margin = bendOf(patch, axis) / (2 * intervals * intervals);
    boxes[at + axis] = low - margin;
    boxes[at + 3 + axis] = high + margin;
    widest = Math.max(widest, margin);
  }
  return widest;
}

/**
 * Writes the range of a patch along a direction to `box[at]` and `box[at + 3]`: that of its bilinear
 * part, widened by the sizes of the other terms. It is close on a piece that is nearly flat.
 */
export function encloseAlong(patch: Patch, direction: Vec3, box: Float64Array, at: number): void {
  const { coefficients: c } = patch;
  const row = 3 * (patch.degreeU + 1);
  const x = direction[0];
  const y = direction[1];
  const z = direction[2];
  let margin = 0;
  for (let first = 0; first < c.length; first += row) {
    for (let k = first <= row ? first + 6 : first; k < first + row; k += 3) {
      margin += Math.abs(c[k] * x + c[k + 1] * y + c[k + 2] * z);
    }
  }
  const middle = c[0] * x + c[1] * y + c[2] * z;
  const alongU = c[3] * x + c[4] * y + c[5] * z;
  const alongV = c[row] * x + c[row + 1] * y + c[row + 2] * z;
  const twist = c[row + 3] * x + c[row + 4] * y + c[row + 5] * z;
  const halfBottom = Math.abs(alongU - twist);
  const halfTop = Math.abs(alongU + twist);
  box[at] = middle - margin + Math.min(-alongV - halfBottom, alongV - halfTop);
  box[at + 3] = middle + margin + Math.max(halfBottom - alongV, alongV + halfTop);
}

/** The longest side of a box. */
export function boxSize(boxes: Float64Array, at: number): number {
  return Math.max(
    boxes[at + 3] - boxes[at],
    boxes[at + 4] - boxes[at + 1],
    boxes[at + 5] - boxes[at + 2],
  );
}

/** Each of these takes thousands of samples, and a job asks for the bounds of a body several times. */
const fineBoxes = new WeakMap<Patch, { readonly intervals: number; readonly box: Float64Array }>();

function fineBox(patch: Patch, intervals: number): Float64Array {
  const known = fineBoxes.get(patch);
  if (known?.intervals === intervals) return known.box;
  const box = new Float64Array(6);
  enclose(patch, box, 0, intervals);
  fineBoxes.set(patch, { intervals, box });
  return box;
}

/**
 * A box that encloses a surface or a patch. It is exact for flat faces; otherwise it is wider than
 * the tightest by at most about 0.1% of a surface's size, or 1% of a patch's.
 */
export function bounds(shape: Surface | Patch): Bounds {
  const patches = patchesOf(shape);
  if (patches.length === 0) throw invalidArgument('The surface has no patches; give at least one.');
  const boxes = new Float64Array(6 * patches.length);
  const rough = emptyBox();
  const margins = patches.map((patch, index) => {
    const margin = enclose(patch, boxes, 6 * index);
    includeBox(rough, 0, boxes, 6 * index);
    return margin;
  });
  const allowed = ('patches' in shape ? 2e-4 : 5e-3) * boxSize(rough, 0);
  const widest = margins.reduce((most, margin) => Math.max(most, margin));
  // The surface reaches to within the widest margin of the rough box, so a patch further in sets no side.
  const isOutermost = (at: number) =>
    rough.some((side, k) => Math.abs(side - boxes[at + k]) <= widest);
  const box = emptyBox();
  patches.forEach((patch, index) => {
    if (margins[index] > allowed && isOutermost(6 * index)) {
      const intervals = Math.min(256, Math.ceil(8 * Math.sqrt(margins[index] / allowed)));
      boxes.set(fineBox(patch, intervals), 6 * index);
    }
    includeBox(box, 0, boxes, 6 * index);
  });
  return { min: vectorFrom(box, 0), max: vectorFrom(box, 3) };
}
