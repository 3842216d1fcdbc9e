// Cuts a patch into cells, each so close to a flat quadrilateral that a target has one closest
// point on it and on each of its lines. Most patches are one cell.
//
// A cell is integrated line by line: t runs along a line and s across the lines. Both span
// [-1, 1]. Unless the patch is `transposed`, t follows u and s follows v.
import { invalidArgument } from '@scatterwave/support';
import { CELL_HEADER } from './batch.js';
import { areaDegree, isFacet, type LineShape } from './cell-shape.js';
import { fail } from './errors.js';
import type { Integrals } from './options.js';
import { Facet, halfOf, type Measured, Piece } from './pieces.js';
import { MAX_CELL_DEGREE } from './rules.js';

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
function isHalved(piece: Measured, alongU: boolean, share: number, integrals: Integrals): boolean {
  const { u, v } = piece.shape;
  if (halfOf(alongU ? piece.u : piece.v) <= MIN_HALF) return false;
  if ((alongU ? piece.degreeU : piece.degreeV) > MAX_CELL_DEGREE) return true;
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

/** Writes the cells of patches one after another, as a `Batch` holds them. */
export class CellWriter {
  /** Of the last patch: whether its lines follow v, and whether single precision meets the tolerance. */
  transposed = false;
  singlePrecision = false;
  /** The cells so far. */
  count = 0;
  private numbers = new Float64Array(1024);
  private length = 0;
  private readonly facet = new Facet();
  private readonly decay: number;

  constructor(private readonly integrals: Integrals) {
    this.decay = -Math.log(integrals.tolerance);
  }

  /** Gives the cells so far, and starts to write over them. */
  take(): Float64Array {
    const written = this.numbers.subarray(0, this.length);
    this.count = this.length = 0;
    return written;
  }

  add(index: number): void {
    const { integrals } = this;
    const patch = integrals.grid.patches[index];
    const whole = isFacet(patch) ? this.facet.moveTo(patch) : Piece.of(patch);
    const { u, v, jacobian } = whole.shape;
    const wavelengths = (integrals.wavenumber * Math.max(u.halfLength, v.halfLength)) / Math.PI;
    if (wavelengths > MAX_WAVELENGTHS) {
      throw invalidArgument(
        `Patch ${index} is ${wavelengths.toPrecision(3)} wavelengths long, and the limit is ${MAX_WAVELENGTHS}. Split it, or check the wavenumber's unit.`,
      );
    }
    this.transposed = whole.transposed;
    this.singlePrecision = !integrals.polar;
    if (isHalved(whole, true, 1, integrals) || isHalved(whole, false, 1, integrals)) {
      this.addParts(whole instanceof Piece ? whole : Piece.of(patch), index);
    } else if (jacobian > 0) {
      this.addCell(whole, index);
    }
  }

  private addParts(whole: Piece, index: number): void {
    const { integrals, count: first } = this;
    const pending = [whole];
    for (let piece = pending.shift(); piece; piece = pending.shift()) {
      const share = piece.shape.jacobian / whole.shape.jacobian;
      const alongU = isHalved(piece, true, share, integrals);
      const alongV = isHalved(piece, false, share, integrals);
      if ((alongU || alongV) && this.count - first + pending.length < MAX_CELLS) {
        pending.push(...piece.parts(alongU, alongV));
      } else if (Math.max(piece.degreeU, piece.degreeV) > MAX_CELL_DEGREE) {
        throw fail('TOO_LARGE', `Patch ${index} is too intricate to integrate. Split it first.`);
      } else if (piece.shape.jacobian > 0) {
        this.addCell(piece, index);
      }
    }
  }

  private addCell(piece: Measured, index: number): void {
    const { tolerance, polar } = this.integrals;
    const { shape, transposed, growth } = piece;
    const { size, powers, termsS, termsT } = piece.series();
    const at = this.extend(CELL_HEADER + powers.length);
    const { numbers } = this;
    const across = transposed ? shape.u : shape.v;
    const along = transposed ? shape.v : shape.u;
    const width = shape.jacobian / (size * size);
    const allowed = polar ? 0 : tolerance * width;
    this.setAxis(at, piece, transposed, index, taylorDegree(termsS, allowed));
    this.setAxis(at + 6, piece, !transposed, index, taylorDegree(termsT, allowed));
    // Where lines fan out towards a corner with little area, the target has more singularities
    // nearby than the tangents show.
    const pinched = along.fan > 0.1 && across.areaTerms[1] + along.areaTerms[1] > 0.3;
    if (pinched) numbers[at + 4] += 0.4 * this.decay;
    const smoothCount = numbers[at + 4];
    let farthest = 0;
    for (let axis = 0; axis < 3; axis++) {
      numbers[at + 16 + axis] = piece.origin[axis];
      farthest = Math.max(farthest, Math.abs(numbers[at + 16 + axis]));
    }
    numbers[at + 12] = along.halfLength / size;
    // Gauss nodes crowd towards the logarithm as the square of their number, and cover the rest.
    numbers[at + 13] = Math.min(0.01, tolerance * (8 + 0.1 * smoothCount * smoothCount));
    numbers[at + 14] = 1e-14 * (1 + farthest / size);
    numbers[at + 15] = size;
    numbers.set(powers, at + CELL_HEADER);
    const skew = ((pinched ? 10 : 1) * across.halfLength * along.halfLength) / shape.jacobian;
    this.singlePrecision &&=
      SINGLE_ERROR * (skew + (growth[0] + growth[1]) / size / 20 / width) < tolerance;
    this.count++;
  }

  private setAxis(at: number, piece: Measured, isU: boolean, index: number, taylor: number): void {
    const { numbers, decay } = this;
    const { grid, wavenumber, tolerance } = this.integrals;
    const range = isU ? piece.u : piece.v;
    const lines = isU ? piece.shape.u : piece.shape.v;
    const half = halfOf(range);
    const phase = wavenumber * lines.halfLength;
    // Fitted to the Gauss rules that integrate a resolved density times exp(i phase t).
    const wave = 0.35 * phase + 0.5 * Math.cbrt(decay * decay * phase);
    const density = 0.5 * (grid.orders[isU ? 2 * index : 2 * index + 1] - 1) * Math.sqrt(half);
    const geometry = 0.5 * areaDegree(lines, tolerance);
    // A bent line has further singularities of the kernel, about 1 / bend away.
    const bent = decay / (2 * Math.log(2 + 2 / (lines.bend + 1e-9)));
    const resolved = density + wave + Math.min(geometry, 0.5);
    numbers[at] = isU ? piece.degreeU : piece.degreeV;
    numbers[at + 1] = taylor;
    numbers[at + 2] = range[0] + half;
    numbers[at + 3] = half;
    numbers[at + 4] = 0.5 + Math.sqrt(resolved * resolved + geometry * geometry + bent * bent);
    numbers[at + 5] = lines.bend;
  }

  /** Makes room for more numbers, and gives the place of the first. */
  private extend(more: number): number {
    this.length += more;
    if (this.length > this.numbers.length) {
      const larger = new Float64Array(4 * this.length);
      larger.set(this.numbers);
      this.numbers = larger;
    }
    return this.length - more;
  }
}
