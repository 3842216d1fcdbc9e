// Measures how far a piece of a patch is from a flat parallelogram.
import { chebyshevNodes, coefficientMatrix } from '@scatterwave/chebyshev';
import { evaluateGrid, type Patch, type PatchGrid } from '@scatterwave/geometry-patches';
import { normFrom } from '@scatterwave/support';

/** The lines of a patch along one of its parameters. */
export interface LineShape {
  /** The mean of their half-lengths. */
  halfLength: number;
  /** The largest change of a tangent from the mean of its line, relative to that mean. */
  readonly bend: number;
  /** The sine of the largest angle between a line and the middle one; 1 past a right angle. */
  fan: number;
  /** Relative Chebyshev coefficients of the area element along them, degree by degree. */
  readonly areaTerms: number[];
}

export interface CellShape {
  readonly u: LineShape;
  readonly v: LineShape;
  /** The mean area element. */
  jacobian: number;
}

const SAMPLES = 8;
const NODES = chebyshevNodes(SAMPLES);
const TO_COEFFICIENTS = coefficientMatrix(NODES);
let samples: PatchGrid | undefined;

/** A facet is measured on its middle lines, and on those at the outer two of three Chebyshev nodes. */
const OUTER_LINE = Math.sqrt(3) / 2;

/** A facet is a flat quadrilateral or triangle with straight sides. Its area element is linear. */
export function isFacet({ degreeU, degreeV, coefficients: c }: Patch): boolean {
  if (degreeU > 1 || degreeV > 1) return false;
  const x = c[4] * c[8] - c[5] * c[7];
  const y = c[5] * c[6] - c[3] * c[8];
  const z = c[3] * c[7] - c[4] * c[6];
  const twist = x * c[9] + y * c[10] + z * c[11];
  const squared = x * x + y * y + z * z;
  return twist * twist <= 1e-16 * squared * Math.sqrt(squared);
}

/** `along` and `across` are the places of the linear terms among the coefficients. */
function measureFacetLines(c: Float64Array, along: number, across: number, lines: LineShape): void {
  const middle = normFrom(c, along);
  let total = middle;
  let cosine = 1;
  for (let side = -OUTER_LINE; side < 1; side += 2 * OUTER_LINE) {
    const x = c[along] + side * c[9];
    const y = c[along + 1] + side * c[10];
    const z = c[along + 2] + side * c[11];
    const length = Math.sqrt(x * x + y * y + z * z);
    const product = x * c[along] + y * c[along + 1] + z * c[along + 2];
    total += length;
    cosine = Math.min(cosine, product / (length * middle + Number.MIN_VALUE));
  }
  lines.halfLength = total / 3;
  lines.fan = cosine > 0 ? Math.sqrt(1 - cosine * cosine) : 1;
  lines.areaTerms[1] =
    spannedArea(c, along, 9) / (spannedArea(c, along, across) + Number.MIN_VALUE);
}

/** The area of the parallelogram of the vectors that start at `c[a]` and `c[b]`. */
function spannedArea(c: Float64Array, a: number, b: number): number {
  const x = c[a + 1] * c[b + 2] - c[a + 2] * c[b + 1];
  const y = c[a + 2] * c[b] - c[a] * c[b + 2];
  const z = c[a] * c[b + 1] - c[a + 1] * c[b];
  return Math.sqrt(x * x + y * y + z * z);
}

/** Something for `measureFacet` to write over. */
export function blankShape(): CellShape {
  const lines = () => ({ halfLength: 0.5, bend: 0, fan: 0.5, areaTerms: [1, 0.5] });
  return { u: lines(), v: lines(), jacobian: 0.25 };
}

export function measureFacet({ coefficients }: Patch, shape: CellShape): CellShape {
  measureFacetLines(coefficients, 3, 6, shape.u);
  measureFacetLines(coefficients, 6, 3, shape.v);
  shape.jacobian = spannedArea(coefficients, 3, 6);
  return shape;
}

function measureLines(tangents: Float64Array, jacobians: Float64Array, step: number): LineShape {
  const count = SAMPLES;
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
        term += TO_COEFFICIENTS[i * count + m] * jacobians[line * lineStep + m * step];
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
  if (isFacet(patch)) return measureFacet(patch, blankShape());
  samples = evaluateGrid(patch, NODES, NODES, samples);
  const { du, dv, jacobians } = samples;
  return {
    u: measureLines(du, jacobians, 1),
    v: measureLines(dv, jacobians, SAMPLES),
    jacobian: jacobians.reduce((total, value) => total + value) / jacobians.length,
  };
}

/** The degree past which the terms of the area element stay below `tolerance`. */
export function areaDegree({ areaTerms }: LineShape, tolerance: number): number {
  const last = areaTerms.length - 1;
  const negligible = Math.max(tolerance, 1e-13);
  const tail = Math.max(areaTerms[last], areaTerms[last - 1]);
  if (areaTerms.length < SAMPLES || tail <= negligible) {
    let degree = last;
    while (degree > 0 && areaTerms[degree] <= negligible) degree--;
    return degree;
  }
  // The terms are taken to go on falling at the rate seen so far.
  return ((last - 1) * Math.log(negligible)) / Math.log(Math.min(tail, 0.1));
}
