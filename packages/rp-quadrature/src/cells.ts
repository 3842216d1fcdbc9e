// Cuts a patch into cells, each so close to a flat quadrilateral that a target has one closest
// point on it and on each of its lines. Most patches are one cell.
//
// A cell is integrated line by line: t runs along a line and s across the lines. Both span
// [-1, 1]. Unless the patch is `transposed`, t follows u and s follows v.
import type { Interval } from '@scatterwave/geometry-patches';
import { invalidArgument } from '@scatterwave/support';
import { areaDegree, type LineShape } from './cell-shape.js';
import { fail } from './errors.js';
import type { Integrals } from './options.js';
import { halfOf, Piece } from './pieces.js';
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

function isRough({ areaTerms }: LineShape, allowed: number): boolean {
  for (let degree = 6; degree < areaTerms.length; degree++) {
    if (areaTerms[degree] > Math.max(MAX_AREA_TERM, allowed)) return true;
  }
  return false;
}

/** Whether a piece should be halved along a parameter. `share` is its part of the patch's area. */
function isHalved(piece: Piece, alongU: boolean, share: number, integrals: Integrals): boolean {
  const { u, v } = piece.shape;
  if (halfOf(alongU ? piece.u : piece.v) <= MIN_HALF) return false;
  if ((alongU ? piece.patch.degreeU : piece.patch.degreeV) > MAX_CELL_DEGREE) return true;
  const growth = piece.growth[alongU ? 0 : 1] / (u.halfLength + v.halfLength);
  // The paper's rule spans the whole patch; only rounding errors can force a cut.
  if (integrals.polar) return growth > 1e6;
  const lines = alongU ? u : v;
  return (
    lines.bend > MAX_BEND ||
    growth > MAX_POWER_GROWTH ||
    isRough(lines, integrals.tolerance / share) ||
    (alongU === piece.transposed && (alongU ? v : u).fan > MAX_FAN)
  );
}

/** The least degree whose Taylor polynomial errs by under `allowed`, given bounds on its terms. */
function taylorDegree(terms: readonly number[], allowed: number): number {
  let kept = terms.length - 1;
  for (let tail = 0; kept > 1; kept--) {
    tail += terms[kept];
    if (tail > allowed) break;
  }
  return kept;
}

function axisOf(
  range: Interval,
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
  const resolved = density + wave + Math.min(geometry, 0.5);
  const smoothCount = 0.5 + Math.sqrt(resolved * resolved + geometry * geometry + bent * bent);
  return {
    degree,
    taylorDegree: degree,
    centre: range[0] + half,
    half,
    smoothCount,
    bend: lines.bend,
  };
}

function toCell(piece: Piece, index: number, integrals: Integrals): Cell {
  const { patch, shape, transposed, growth } = piece;
  const { orders } = integrals.grid;
  const u = axisOf(piece.u, shape.u, patch.degreeU, orders[2 * index], integrals);
  const v = axisOf(piece.v, shape.v, patch.degreeV, orders[2 * index + 1], integrals);
  const s = transposed ? u : v;
  const t = transposed ? v : u;
  const across = transposed ? shape.u : shape.v;
  const along = transposed ? shape.v : shape.u;
  const { size, origin, powers, termsS, termsT } = piece.series();
  const width = shape.jacobian / (size * size);
  const allowed = integrals.polar ? 0 : integrals.tolerance * width;
  // Where lines fan out towards a corner with little area, the target has more singularities
  // nearby than the tangents show.
  const pinched = along.fan > 0.1 && across.areaTerms[1] + along.areaTerms[1] > 0.3;
  if (pinched) s.smoothCount -= 0.4 * Math.log(integrals.tolerance);
  s.taylorDegree = taylorDegree(termsS, allowed);
  t.taylorDegree = taylorDegree(termsT, allowed);
  const skew = ((pinched ? 10 : 1) * across.halfLength * along.halfLength) / shape.jacobian;
  const farthest = Math.max(Math.abs(origin[0]), Math.abs(origin[1]), Math.abs(origin[2]));
  return {
    s,
    t,
    thinness: along.halfLength / size,
    // Gauss nodes crowd towards the logarithm as the square of their number, and cover the rest.
    logCutoff: Math.min(0.01, integrals.tolerance * (8 + 0.1 * s.smoothCount * s.smoothCount)),
    singlePrecision:
      !integrals.polar &&
      SINGLE_ERROR * (skew + (growth[0] + growth[1]) / size / 20 / width) < integrals.tolerance,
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
  const { patches } = integrals.grid;
  const root = Piece.of(patches[index], patches.length);
  const whole = root.shape;
  const wavelengths =
    (integrals.wavenumber * Math.max(whole.u.halfLength, whole.v.halfLength)) / Math.PI;
  if (wavelengths > MAX_WAVELENGTHS) {
    throw invalidArgument(
      `Patch ${index} is ${wavelengths.toPrecision(3)} wavelengths long, and the limit is ${MAX_WAVELENGTHS}. Split it, or check the wavenumber's unit.`,
    );
  }
  const pending = [root];
  const cells: Cell[] = [];
  for (let piece = pending.shift(); piece; piece = pending.shift()) {
    const share = piece.shape.jacobian / whole.jacobian;
    const alongU = isHalved(piece, true, share, integrals);
    const alongV = isHalved(piece, false, share, integrals);
    if ((alongU || alongV) && cells.length + pending.length < MAX_CELLS) {
      pending.push(...piece.parts(alongU, alongV));
    } else if (Math.max(piece.patch.degreeU, piece.patch.degreeV) > MAX_CELL_DEGREE) {
      throw fail('TOO_LARGE', `Patch ${index} is too intricate to integrate. Split it first.`);
    } else if (piece.shape.jacobian > 0) {
      cells.push(toCell(piece, index, integrals));
    }
  }
  return { transposed: root.transposed, cells };
}
