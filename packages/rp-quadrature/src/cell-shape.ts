// Measures how far a piece of a patch is from a flat parallelogram.
import { chebyshevNodes, coefficientMatrix } from '@scatterwave/chebyshev';
import { evaluateGrid, type Patch, type PatchGrid } from '@scatterwave/geometry-patches';

/** The lines of a patch along one of its parameters. */
export interface LineShape {
  /** The mean of their half-lengths. */
  readonly halfLength: number;
  /** The largest change of a tangent from the mean of its line, relative to that mean. */
  readonly bend: number;
  /** The sine of the largest angle between a line and the middle one; 1 past a right angle. */
  readonly fan: number;
  /** Relative Chebyshev coefficients of the area element along them, degree by degree. */
  readonly areaTerms: readonly number[];
}

export interface CellShape {
  readonly u: LineShape;
  readonly v: LineShape;
  /** The mean area element. */
  readonly jacobian: number;
}

const sampling = (count: number) => {
  const nodes = chebyshevNodes(count);
  const grid = undefined as PatchGrid | undefined;
  return { count, nodes, grid, toCoefficients: coefficientMatrix(nodes) };
};
const CURVED = sampling(8);
const FLAT = sampling(3);

/** A flat quadrilateral or triangle with straight sides has a linear area element. */
function isFlat({ degreeU, degreeV, coefficients: c }: Patch): boolean {
  if (degreeU > 1 || degreeV > 1) return false;
  const x = c[4] * c[8] - c[5] * c[7];
  const y = c[5] * c[6] - c[3] * c[8];
  const z = c[3] * c[7] - c[4] * c[6];
  const twist = x * c[9] + y * c[10] + z * c[11];
  return twist * twist <= 1e-16 * (x * x + y * y + z * z) ** 1.5;
}

function measureLines(
  tangents: Float64Array,
  jacobians: Float64Array,
  { count, toCoefficients }: typeof CURVED,
  step: number,
): LineShape {
  const lineStep = step === 1 ? count : 1;
  const means: number[] = [];
  const areaTerms: number[] = new Array(count).fill(0);
  let halfLength = 0;
  let bend = 0;
  for (let line = 0; line < count; line++) {
    let x = 0;
    let y = 0;
    let z = 0;
    for (let i = 0, at = 3 * line * lineStep; i < count; i++, at += 3 * step) {
      x += tangents[at] / count;
      y += tangents[at + 1] / count;
      z += tangents[at + 2] / count;
    }
    const length = Math.sqrt(x * x + y * y + z * z) + Number.MIN_VALUE;
    means.push(x / length, y / length, z / length);
    halfLength += length / count;
    for (let i = 0, at = 3 * line * lineStep; i < count; i++, at += 3 * step) {
      const change = (tangents[at] - x) ** 2 + (tangents[at + 1] - y) ** 2;
      bend = Math.max(bend, Math.sqrt(change + (tangents[at + 2] - z) ** 2) / length);
      let term = 0;
      for (let m = 0; m < count; m++) {
        term += toCoefficients[i * count + m] * jacobians[line * lineStep + m * step];
      }
      areaTerms[i] += Math.abs(term);
    }
  }
  let cosine = 1;
  for (let at = 0, middle = 3 * (count >> 1); at < means.length; at += 3) {
    const product = means[at] * means[middle] + means[at + 1] * means[middle + 1];
    cosine = Math.min(cosine, product + means[at + 2] * means[middle + 2]);
  }
  const mean = areaTerms[0] + Number.MIN_VALUE;
  const fan = Math.sqrt(1 - Math.max(cosine, 0) ** 2);
  return { halfLength, bend, fan, areaTerms: areaTerms.map((term) => term / mean) };
}

export function measureCell(patch: Patch): CellShape {
  const samples = isFlat(patch) ? FLAT : CURVED;
  samples.grid = evaluateGrid(patch, samples.nodes, samples.nodes, samples.grid);
  const { du, dv, jacobians } = samples.grid;
  return {
    u: measureLines(du, jacobians, samples, 1),
    v: measureLines(dv, jacobians, samples, samples.count),
    jacobian: jacobians.reduce((total, value) => total + value) / jacobians.length,
  };
}

/** The degree past which the terms of the area element stay below `tolerance`. */
export function areaDegree({ areaTerms }: LineShape, tolerance: number): number {
  const last = areaTerms.length - 1;
  const negligible = Math.max(tolerance, 1e-13);
  const tail = Math.max(areaTerms[last], areaTerms[last - 1]);
  if (areaTerms.length === FLAT.count || tail <= negligible) {
    return Math.max(
      0,
      areaTerms.findLastIndex((term) => term > negligible),
    );
  }
  // The terms are taken to go on falling at the rate seen so far.
  return ((last - 1) * Math.log(negligible)) / Math.log(Math.min(tail, 0.1));
}
