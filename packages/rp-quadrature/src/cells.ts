// Cuts a patch into cells, each so close to a flat quadrilateral that a target has one closest
// point on it and on each of its lines. Most patches are one cell.
//
// A cell is integrated line by line: t runs along a line and s across the lines. Both span
// [-1, 1]. Unless the patch is `transposed`, t follows u and s follows v.
import { type Patch, subPatch } from '@scatterwave/geometry-patches';
import { invalidArgument } from '@scatterwave/support';
import { areaDegree, type CellShape, type LineShape, measureCell } from './cell-shape.js';
import { fail } from './errors.js';
import type { Integrals } from './options.js';
import { MAX_CELL_DEGREE } from './rules.js';

/** One parameter of a cell. */
export interface CellAxis {
  readonly degree: number;
  /** Taylor terms beyond this degree are negligible, about any point of the cell. */
  readonly taylorDegree: number;
  /** The patch's parameter is `centre + half * (the cell's)`. */
  readonly centre: number;
  readonly half: number;
  /** Gauss nodes needed along the whole cell when the target is far away. */
  readonly smoothCount: number;
  /** Curvature, in units of the half-length. */
  readonly bend: number;
}

export interface Cell {
  readonly s: CellAxis;
  readonly t: CellAxis;
  /** The length of the lines relative to the length across them, at most 1. */
  readonly thinness: number;
  /** For a target on the cell, the line integrals' logarithm is resolved down to this step in s. */
  readonly logCutoff: number;
  /** Whether single precision meets the tolerance. */
  readonly singlePrecision: boolean;
  /** Heights above the cell below this are rounding errors. In units of `size`. */
  readonly noise: number;
  /** The cell is `origin + size * Σ powers[3 (i (t.degree + 1) + j) + axis] s^i t^j`. */
  readonly size: number;
  readonly origin: Float64Array;
  readonly powers: Float64Array;
}

// A cell is halved beyond any of these limits.
const MAX_BEND = 0.42;
const MAX_FAN = 0.4;
const MAX_POWER_GROWTH = 300;
/** Relative size of the area element's sixth Chebyshev term: a decay of 3 per degree. */
const MAX_AREA_TERM = 3 ** -6;

// These end the halving around a point where the parametrisation is singular.
const MAX_CELLS = 256;
const MIN_HALF = 2 ** -16;

/** The relative error of single-precision integrals over a square. */
const SINGLE_ERROR = 1.5e-6;

/** One node a wavelength at the highest order: far too few, and the rules end soon after. */
const MAX_WAVELENGTHS = 32;

type Range = readonly [number, number];

interface Rectangle {
  readonly u: Range;
  readonly v: Range;
  readonly patch: Patch;
  readonly shape: CellShape;
}

const halfOf = (range: Range) => (range[1] - range[0]) / 2;

/** Row n holds the coefficients of the powers in T_n. */
const CHEBYSHEV_POWERS = [[1], [0, 1]];
while (CHEBYSHEV_POWERS.length <= MAX_CELL_DEGREE) {
  const [older, last] = CHEBYSHEV_POWERS.slice(-2);
  CHEBYSHEV_POWERS.push([0, ...last].map((value, m) => 2 * value - (older[m] ?? 0)));
}

/** The terms along u and v in powers about a corner can be this much larger than the patch. */
function powerGrowth({ coefficients, degreeU, degreeV }: Patch, size: number): [number, number] {
  // T_n(3), which bounds the Taylor terms of T_n about 1 at a step of 2.
  const rate = 3 + Math.sqrt(8);
  const growth: [number, number] = [0, 0];
  for (let j = 0, at = 0, alongV = 0.5; j <= degreeV; j++, alongV *= rate) {
    for (let i = 0, both = alongV; i <= degreeU; i++, both *= rate, at += 3) {
      if (i < 2 && j < 2) continue;
      const term = Math.abs(coefficients[at]) + Math.abs(coefficients[at + 1]);
      growth[i > j ? 0 : 1] += (both * (term + Math.abs(coefficients[at + 2]))) / size;
    }
  }
  return growth;
}

/** Which parameters of a piece should be halved. `share` is its part of the patch's area. */
function splitsOf(piece: Rectangle, transposed: boolean, share: number, integrals: Integrals) {
  const { u, v } = piece.shape;
  const growth = powerGrowth(piece.patch, u.halfLength + v.halfLength);
  if (piece.patch.degreeU > MAX_CELL_DEGREE) growth[0] = Infinity;
  if (piece.patch.degreeV > MAX_CELL_DEGREE) growth[1] = Infinity;
  // The paper's rule spans the whole patch; only rounding errors can force a cut.
  if (integrals.polar) return growth.map((value) => value > 1e6);
  const rough = ({ areaTerms }: LineShape) =>
    Math.max(0, ...areaTerms.slice(6)) > Math.max(MAX_AREA_TERM, integrals.tolerance / share);
  return [
    u.bend > MAX_BEND ||
      growth[0] > MAX_POWER_GROWTH ||
      rough(u) ||
      (transposed && v.fan > MAX_FAN),
    v.bend > MAX_BEND ||
      growth[1] > MAX_POWER_GROWTH ||
      rough(v) ||
      (!transposed && u.fan > MAX_FAN),
  ];
}

function toPowers({ coefficients, degreeU, degreeV }: Patch, transposed: boolean): Float64Array {
  const [degreeS, degreeT] = transposed ? [degreeU, degreeV] : [degreeV, degreeU];
  const [stepS, stepT] = transposed ? [3, 3 * (degreeU + 1)] : [3 * (degreeU + 1), 3];
  const row = 3 * (degreeT + 1);
  const powers = new Float64Array(coefficients.length);
  for (let i = 0; i <= degreeS; i++) {
    for (let n = 0; n <= degreeT; n++) {
      for (let j = n % 2; j <= n; j += 2) {
        // The constant stays out, so that a small cell far from the origin keeps its digits.
        const factor = i + n > 0 ? CHEBYSHEV_POWERS[n][j] : 0;
        for (let axis = 0; axis < 3; axis++) {
          powers[i * row + 3 * j + axis] += factor * coefficients[i * stepS + n * stepT + axis];
        }
      }
    }
  }
  for (let i = 0; i <= degreeS; i++) {
    for (let at = 0; at < row; at++) {
      let total = 0;
      for (let n = i; n <= degreeS; n += 2) total += CHEBYSHEV_POWERS[n][i] * powers[n * row + at];
      powers[i * row + at] = total;
    }
  }
  return powers;
}

/**
 * For each power of s and of t, the sum of the sizes of its terms. The series is cut in t first,
 * after which a power of t can reach 3^j, so those of s are weighted by that.
 */
function termSizes(powers: Float64Array, degreeS: number, degreeT: number): [number[], number[]] {
  const alongS = new Array<number>(degreeS + 1).fill(0);
  const alongT = new Array<number>(degreeT + 1).fill(0);
  for (let i = 0, at = 0; i <= degreeS; i++) {
    for (let j = 0, reach = 1; j <= degreeT; j++, reach *= 3, at += 3) {
      const size = Math.sqrt(powers[at] ** 2 + powers[at + 1] ** 2 + powers[at + 2] ** 2);
      alongS[i] += size * reach;
      alongT[j] += size;
    }
  }
  return [alongS, alongT];
}

/** The least degree whose Taylor polynomial errs by under `allowed` anywhere on the cell. */
function taylorDegree(terms: number[], allowed: number): number {
  const degree = terms.length - 1;
  // Shifting the absolute values to 1 bounds the terms about any point.
  for (let low = 0; low < degree; low++) {
    for (let j = degree - 1; j >= low; j--) terms[j] += terms[j + 1];
  }
  let kept = degree;
  for (let tail = 0; kept > 1; kept--) {
    tail += terms[kept] * 2 ** kept;
    if (tail > allowed) break;
  }
  return kept;
}

function axisOf(
  range: Range,
  lines: LineShape,
  degree: number,
  order: number,
  integrals: Integrals,
) {
  const { wavenumber, tolerance } = integrals;
  const half = halfOf(range);
  const decay = -Math.log(tolerance);
  const phase = wavenumber * lines.halfLength;
  // Fitted to the Gauss rules that integrate a resolved density times exp(i phase t).
  const wave = 0.35 * phase + 0.5 * Math.cbrt(decay * decay * phase);
  const density = 0.5 * (order - 1) * Math.sqrt(half);
  const geometry = 0.5 * areaDegree(lines, tolerance);
  // A bent line has further singularities of the kernel, about 1 / bend away.
  const bent = decay / (2 * Math.log(2 + 2 / (lines.bend + 1e-9)));
  const smoothCount = 0.5 + Math.hypot(density + wave + Math.min(geometry, 0.5), geometry, bent);
  return {
    degree,
    taylorDegree: degree,
    centre: range[0] + half,
    half,
    smoothCount,
    bend: lines.bend,
  };
}

function toCell(
  piece: Rectangle,
  transposed: boolean,
  orders: Uint8Array,
  integrals: Integrals,
): Cell {
  const { patch, shape } = piece;
  const u = axisOf(piece.u, shape.u, patch.degreeU, orders[0], integrals);
  const v = axisOf(piece.v, shape.v, patch.degreeV, orders[1], integrals);
  const [s, t] = transposed ? [u, v] : [v, u];
  const [across, along] = transposed ? [shape.u, shape.v] : [shape.v, shape.u];
  const size = Math.max(across.halfLength, along.halfLength);
  const origin = patch.coefficients.subarray(0, 3);
  const powers = toPowers(patch, transposed);
  for (let at = 0; at < powers.length; at++) powers[at] /= size;
  const width = shape.jacobian / size ** 2;
  const allowed = integrals.polar ? 0 : integrals.tolerance * width;
  // Where lines fan out towards a corner with little area, the target has more singularities
  // nearby than the tangents show.
  const pinched = along.fan > 0.1 && across.areaTerms[1] + along.areaTerms[1] > 0.3;
  if (pinched) s.smoothCount -= 0.4 * Math.log(integrals.tolerance);
  const [termsS, termsT] = termSizes(powers, s.degree, t.degree);
  s.taylorDegree = taylorDegree(termsS, allowed);
  t.taylorDegree = taylorDegree(termsT, allowed);
  const [growthU, growthV] = powerGrowth(patch, size);
  const skew = ((pinched ? 10 : 1) * across.halfLength * along.halfLength) / shape.jacobian;
  const farthest = Math.max(Math.abs(origin[0]), Math.abs(origin[1]), Math.abs(origin[2]));
  return {
    s,
    t,
    thinness: along.halfLength / size,
    // Gauss nodes crowd towards the logarithm as the square of their number, and cover the rest.
    logCutoff: Math.min(0.01, integrals.tolerance * (8 + 0.1 * s.smoothCount ** 2)),
    singlePrecision:
      !integrals.polar &&
      SINGLE_ERROR * (skew + (growthU + growthV) / 20 / width) < integrals.tolerance,
    noise: 1e-14 * (1 + farthest / size),
    size,
    origin,
    powers,
  };
}

/** The cells of a patch, and whether their lines follow v. */
export function cellsOf(
  integrals: Integrals,
  index: number,
): { transposed: boolean; cells: Cell[] } {
  const patch = integrals.grid.patches[index];
  const orders = integrals.grid.orders.subarray(2 * index, 2 * index + 2);
  const whole = measureCell(patch);
  const wavelengths =
    (integrals.wavenumber * Math.max(whole.u.halfLength, whole.v.halfLength)) / Math.PI;
  if (wavelengths > MAX_WAVELENGTHS) {
    throw invalidArgument(
      `Patch ${index} is ${wavelengths.toPrecision(3)} wavelengths long, and the limit is ${MAX_WAVELENGTHS}. Split it, or check the wavenumber's unit.`,
    );
  }
  // Parallel lines have the simplest singularities; a triangle's are parallel to its base.
  const transposed = whole.v.fan < whole.u.fan - 0.01;
  const pending: Rectangle[] = [{ u: [-1, 1], v: [-1, 1], patch, shape: whole }];
  const cells: Cell[] = [];
  for (let piece = pending.shift(); piece; piece = pending.shift()) {
    const splits = splitsOf(piece, transposed, piece.shape.jacobian / whole.jacobian, integrals);
    const [us, vs] = [piece.u, piece.v].map((range, axis): Range[] => {
      const half = halfOf(range);
      if (!splits[axis] || half <= MIN_HALF) return [range];
      return [
        [range[0], range[0] + half],
        [range[0] + half, range[1]],
      ];
    });
    if (us.length * vs.length === 1 || cells.length + pending.length >= MAX_CELLS) {
      if (Math.max(piece.patch.degreeU, piece.patch.degreeV) > MAX_CELL_DEGREE) {
        throw fail('TOO_LARGE', `Patch ${index} is too intricate to integrate. Split it first.`);
      }
      if (piece.shape.jacobian > 0) cells.push(toCell(piece, transposed, orders, integrals));
      continue;
    }
    for (const v of vs) {
      for (const u of us) {
        const part = subPatch(patch, { u, v });
        pending.push({ u, v, patch: part, shape: measureCell(part) });
      }
    }
  }
  return { transposed, cells };
}
