import { lobattoNodes } from '@scatterwave/chebyshev';
import { type Patch, patchesFromFunction, patchFromGrid } from '@scatterwave/geometry-patches';
import type { Vec3 } from '@scatterwave/support';
import { FaceList, type RawMesh } from '../faces.js';
import { limits } from '../limits.js';
import { narrowBytes } from '../text/decode.js';
import { Scanner } from '../text/scanner.js';

/** GoTools class numbers. */
const [SPLINE_CURVE, SPLINE_SURFACE] = [100, 200];
/** Rational pieces are fitted to this fraction of their size. */
const FIT_TOLERANCE = 1e-11;
/** Weights further apart than this crowd a whole piece into a corner of its parameters. */
const WEIGHT_RATIO = 1e4;

interface SplineBasis {
  readonly degree: number;
  readonly count: number;
  readonly knots: Float64Array;
}

interface Spline {
  readonly bases: readonly SplineBasis[];
  /** wx, wy, wz, w for each control point, with the first parameter fastest. */
  readonly controls: Float64Array;
}

/** Reads the NURBS surfaces of a GoTools file: a patch for each knot span, a group for each surface. */
export function readG2(bytes: Uint8Array, name: string): RawMesh {
  const scanner = new Scanner(narrowBytes(bytes), name);
  const list = new FaceList(name);
  let surfaces = 0;
  let spanCount = 0;
  while (!scanner.atEnd()) {
    const type = scanner.integer('the class of an object, such as 200');
    if (type !== SPLINE_SURFACE && type !== SPLINE_CURVE) {
      scanner.fail(
        `objects of class ${type} are not supported. Export untrimmed spline surfaces (class 200), or a STEP file.`,
        'UNSUPPORTED_CONTENT',
      );
    }
    scanner.integer('the major version');
    scanner.integer('the minor version');
    const colours = scanner.checkCount(
      scanner.integer('the number of colour values'),
      'colour values',
      2,
    );
    for (let i = 0; i < colours; i++) scanner.number('a colour value');
    const spline = readSpline(scanner, type === SPLINE_SURFACE ? 2 : 1);
    if (type === SPLINE_CURVE) continue;
    surfaces++;
    const [spansU, spansV] = spline.bases.map(spans);
    spanCount += spansU.length * spansV.length;
    scanner.checkLimit(spanCount, 'knot spans', limits.curvedPatches);
    for (const spanV of spansV) {
      for (const spanU of spansU) {
        for (const patch of spanPatches(spline, spanU, spanV, scanner))
          list.addPatch(patch, surfaces);
      }
    }
  }
  return { faces: list.finish(), separateFaces: true };
}

function readSpline(scanner: Scanner, parameters: number): Spline {
  if (scanner.integer('the dimension') !== 3) scanner.unexpected('the dimension 3');
  const rational = scanner.integer('0 or 1 for rational');
  if (rational !== 0 && rational !== 1) scanner.unexpected('0 or 1 for rational');
  const bases = Array.from({ length: parameters }, () => readBasis(scanner));
  const count = bases.reduce((product, basis) => product * basis.count, 1);
  const controls = new Float64Array(4 * scanner.checkCount(count, 'control points', 6));
  for (let at = 0; at < controls.length; at += 4) {
    for (let axis = 0; axis < 3; axis++) controls[at + axis] = scanner.coordinate();
    controls[at + 3] = rational ? scanner.coordinate() : 1;
    if (controls[at + 3] < limits.smallestModel) scanner.unexpected('a positive weight');
  }
  return { bases, controls };
}

function readBasis(scanner: Scanner): SplineBasis {
  const count = scanner.checkCount(
    scanner.integer('the number of control points'),
    'control points',
    2,
  );
  const degree = scanner.integer('the order') - 1;
  if (degree < 1 || degree >= count)
    scanner.unexpected(`an order from 2 to the ${count} control points`);
  scanner.checkLimit(degree, 'spline degrees', limits.splineDegree);
  const knots = new Float64Array(count + degree + 1);
  for (let i = 0; i < knots.length; i++) {
    knots[i] = scanner.number('a knot');
    if (knots[i] < knots[i - 1] || Math.abs(knots[i]) > limits.largestCoordinate) {
      scanner.unexpected('a knot no smaller than the one before');
    }
  }
  if (knots[count] - knots[degree] < limits.smallestModel)
    scanner.fail('the knots span nothing. Export again.');
  return { degree, count, knots };
}

/** The knots at which a span starts. Knots that differ only by rounding count as one. */
function spans({ degree, count, knots }: SplineBasis): number[] {
  const least = 1e-10 * (knots[count] - knots[degree]);
  return Array.from({ length: count - degree }, (_, i) => degree + i).filter(
    (i) => knots[i + 1] - knots[i] > least,
  );
}

/** The B-splines that live on a span, at x in [-1, 1] across it, by the Cox-de Boor recurrence. */
function basisValues({ degree, knots }: SplineBasis, span: number, x: number): number[] {
  const offset = ((x + 1) / 2) * (knots[span + 1] - knots[span]);
  const values = [1];
  for (let p = 1; p <= degree; p++) {
    let carried = 0;
    for (let i = 0; i < p; i++) {
      const [low, high] = [knots[span - p + 1 + i], knots[span + 1 + i]];
      const rising = (knots[span] - low + offset) / (high - low);
      [values[i], carried] = [carried + (1 - rising) * values[i], rising * values[i]];
    }
    values.push(carried);
  }
  return values;
}

function spanPatches(
  { bases: [alongU, alongV], controls }: Spline,
  spanU: number,
  spanV: number,
  scanner: Scanner,
): Patch[] {
  const local: Float64Array[] = [];
  for (let j = spanV - alongV.degree; j <= spanV; j++) {
    for (let i = spanU - alongU.degree; i <= spanU; i++)
      local.push(controls.subarray(4 * (j * alongU.count + i)));
  }
  // Working from a control point keeps rounding in proportion to the span, wherever it lies.
  const origin = [0, 1, 2].map((axis) => local[0][axis] / local[0][3]);
  const weights = local.map((control) => control[3]);
  const shifted = local.map((control) => origin.map((x, axis) => control[axis] - x * control[3]));
  const evaluate = (u: number, v: number): Vec3 => {
    const [inU, inV] = [basisValues(alongU, spanU, u), basisValues(alongV, spanV, v)];
    let [x, y, z, w] = [0, 0, 0, 0];
    for (let k = 0; k < weights.length; k++) {
      const factor = inU[k % inU.length] * inV[Math.floor(k / inU.length)];
      x += factor * shifted[k][0];
      y += factor * shifted[k][1];
      z += factor * shifted[k][2];
      w += factor * weights[k];
    }
    return [x / w, y / w, z / w];
  };

  const ratio = Math.max(...weights) / Math.min(...weights);
  if (ratio > WEIGHT_RATIO) {
    scanner.fail(
      `neighbouring weights of this surface differ by more than a factor of ${WEIGHT_RATIO}. Check them, or refit it.`,
      'UNSUPPORTED_CONTENT',
    );
  }
  const patches =
    ratio < 1 + 1e-13
      ? [polynomialPatch(evaluate, alongU.degree, alongV.degree)]
      : patchesFromFunction(evaluate, { tolerance: FIT_TOLERANCE });
  for (const { coefficients } of patches) {
    for (let axis = 0; axis < 3; axis++) coefficients[axis] += origin[axis];
  }
  return patches;
}

function polynomialPatch(
  evaluate: (u: number, v: number) => Vec3,
  degreeU: number,
  degreeV: number,
): Patch {
  const [nodesU, nodesV] = [lobattoNodes(degreeU + 1), lobattoNodes(degreeV + 1)];
  const points = new Float64Array(
    [...nodesV].flatMap((v) => [...nodesU].flatMap((u) => evaluate(u, v))),
  );
  return patchFromGrid({ points, countU: degreeU + 1, countV: degreeV + 1, nodesU, nodesV });
}
