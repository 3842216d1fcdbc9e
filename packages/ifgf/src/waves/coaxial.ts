// Translations of spherical-wave expansions along z, which keep the orders m apart. The recurrences
// are those of Gumerov and Duraiswami (2003), rescaled to the functions of expansion.ts.
//
// With R_l = J_l Y_lm, a = √(l² - m²) and b = a / (4l² - 1), the slope of R_l along z is
//   a_l R_(l-1) - k² b_(l+1) R_(l+1).
// Two tables follow from this, and from its like for ∂x ± i ∂y, which steps from m to m + 1:
//   across:   G(x + d z, y) = Σ R_n(x) T_nl R_l(y)      T_n0 = (-1)^n H_n(1 / d) exp(ikd) / d
//   regular:  R_n(y + d z)  = Σ U_nl R_l(y)             U_n0 = J_n(k² d²) d^n
// They are stable for n ≥ l, and symmetry gives the rest.
import { findInner, findOuter } from './expansion.js';
import { CrossApproximation, termSizes } from './low-rank.js';

/** A wavenumber times the side of a box. */
export interface Size {
  readonly re: number;
  readonly im: number;
}

/** Past this |k| × side, the terms of an expansion would outgrow the range of single precision. */
export const LARGEST_UNSCALED = 50;

/**
 * So larger boxes keep their moments times these, and their local expansions over these. Only tables
 * ever read or write them.
 */
function scalesOf({ re, im }: Size, order: number): Float64Array {
  const size = Math.hypot(re, im);
  const scales = new Float64Array(order + 1).fill(1);
  for (let l = 1; l <= order && size > LARGEST_UNSCALED; l++) {
    scales[l] = scales[l - 1] * Math.max(1, size / (2 * l + 1));
  }
  return scales;
}

/**
 * For each order m: for each degree of the input from m up, and then of the output, a re, im pair. An
 * order with a rank has two such matrices in its place, to that many values and from them.
 */
export interface Table {
  readonly fromOrder: number;
  readonly toOrder: number;
  /** By order m, or WHOLE. The orders past its end pass nothing on. */
  readonly ranks: Int32Array;
  readonly factors: Float64Array;
}

export const WHOLE = -1;

function wholeTable(fromOrder: number, toOrder: number): Table {
  const ranks = new Int32Array(Math.min(fromOrder, toOrder) + 1).fill(WHOLE);
  const count = ranks.reduce((sum, _, m) => sum + 2 * (fromOrder + 1 - m) * (toOrder + 1 - m), 0);
  return { fromOrder, toOrder, ranks, factors: new Float64Array(count) };
}

/** The entries of one order m with n ≥ l, for l up to `low` and n up to `high`. */
class Triangle {
  readonly values: Float64Array;
  /** Room for the re, im pairs of one l. */
  readonly stride: number;
  private readonly top: number;
  private readonly a: Float64Array;
  private readonly b: Float64Array;
  readonly squareRe: number;
  readonly squareIm: number;

  constructor(
    private readonly across: boolean,
    size: Size,
    distance: number,
    private readonly low: number,
    high: number,
  ) {
    this.top = low + high;
    this.stride = 2 * this.top + 4;
    this.values = new Float64Array(this.stride * (low + 1));
    this.a = new Float64Array(this.top + 2);
    this.b = new Float64Array(this.top + 2);
    const { re, im } = size;
    this.squareRe = re * re - im * im;
    this.squareIm = 2 * re * im;
    const { values } = this;
    const square = distance * distance;
    if (across) findOuter(this.top, re, im, 1 / distance, values);
    else findInner(this.top, this.squareRe * square, this.squareIm * square, values);
    const amplitude = Math.exp(-im * distance) / distance;
    let factorRe = across ? amplitude * Math.cos(re * distance) : 1;
    let factorIm = across ? amplitude * Math.sin(re * distance) : 0;
    for (let at = 0; at <= 2 * this.top; at += 2) {
      const value = values[at];
      values[at] = value * factorRe - values[at + 1] * factorIm;
      values[at + 1] = value * factorIm + values[at + 1] * factorRe;
      factorRe *= across ? -1 : distance;
      factorIm = -factorIm;
    }
  }

  /** Call it for each m in turn. */
  moveTo(m: number): void {
    const { a, b } = this;
    if (m > 0) this.raiseOrder(m);
    for (let l = m; l < a.length; l++) {
      a[l] = Math.sqrt(l * l - m * m);
      b[l] = a[l] / (4 * l * l - 1);
    }
    for (let l = m; l < this.low; l++) this.raiseDegree(m, l);
  }

  private raiseOrder(m: number): void {
    const { values, stride, across, squareRe, squareIm } = this;
    const scale = 1 / Math.sqrt(2 * m * (2 * m - 1));
    const step = across ? 2 : -2;
    for (let n = m; n <= this.top - m; n++) {
      const at = (m - 1) * stride + 2 * n;
      const more = Math.sqrt((n + m - 1) * (n + m)) * scale;
      const less = Math.sqrt((n - m + 1) * (n - m + 2)) * scale;
      const plain = across ? less : more;
      const waved = (across ? more : less) / ((2 * n + 1) * (2 * n + 1 - step));
      const re = waved * values[at - step];
      const im = waved * values[at - step + 1];
      values[at + stride] = plain * values[at + step] + squareRe * re - squareIm * im;
      values[at + stride + 1] = plain * values[at + step + 1] + squareRe * im + squareIm * re;
    }
  }

  private raiseDegree(m: number, l: number): void {
    const { values, stride, across, a, b, squareRe, squareIm } = this;
    const scale = 1 / a[l + 1];
    const step = across ? 2 : -2;
    // b is 0 at l = m, where there is no degree below.
    const below = l > m ? stride : 0;
    const own = b[l];
    for (let n = l + 1; n < this.top - l; n++) {
      const at = l * stride + 2 * n;
      const plain = across ? -a[n + 1] : a[n];
      const waved = across ? b[n] : -b[n + 1];
      const re = waved * values[at - step] + own * values[at - below];
      const im = waved * values[at - step + 1] + own * values[at - below + 1];
      values[at + stride] = (plain * values[at + step] + squareRe * re - squareIm * im) * scale;
      values[at + stride + 1] =
        (plain * values[at + step + 1] + squareRe * im + squareIm * re) * scale;
    }
  }
}

/** Below this order, few matrices have a rank that saves any work. */
const LOWEST_FACTORED = 12;

/** Makes the tables from the moments of a box to the local expansion of another of its size. */
export class Across {
  private readonly shrink: Float64Array;
  /** The sizes of the terms, as they are and as they are kept. */
  private readonly sizes: Float64Array;
  private readonly keptSizes: Float64Array;
  private readonly cross: CrossApproximation;
  private readonly factors: Float64Array;

  /** `allowed` is the relative l2 error that low ranks may add to a field. */
  constructor(
    private readonly size: Size,
    highest: number,
    private readonly allowed: number,
  ) {
    this.shrink = scalesOf(size, highest).map((scale) => 1 / scale);
    this.sizes = termSizes(Math.hypot(size.re, size.im), highest);
    this.keptSizes = this.sizes.map((value, l) => value / this.shrink[l]);
    this.cross = new CrossApproximation(highest + 1);
    this.factors = wholeTable(highest, highest).factors;
  }

  /** For boxes `distance` sides apart along z. The next table writes over its factors. */
  tableFor(distance: number, order: number): Table {
    const { cross, factors, size } = this;
    const triangle = new Triangle(true, size, distance, order, order);
    const [shrink, sizes] = [this.shrink, this.sizes].map((all) => all.subarray(0, order + 1));
    // About half of the orders are left, each with a cosine and a sine.
    const allowed = ((this.allowed * Math.exp(-size.im * distance)) / distance) ** 2 / order;
    const ranks: number[] = [];
    let end = 0;
    for (let m = 0; m <= order; m++) {
      const count = order + 1 - m;
      triangle.moveTo(m);
      let rank = WHOLE;
      if (order >= LOWEST_FACTORED) {
        mirror(triangle, m, sizes, cross.matrix, 0);
        rank = cross.run(count, allowed, Math.floor(0.4 * count));
      }
      if (rank === 0 && m > 0) break;
      ranks.push(rank);
      if (rank === WHOLE) mirror(triangle, m, shrink, factors, end);
      else this.writeCrosses(m, count, rank, end);
      end += rank === WHOLE ? 2 * count * count : 4 * count * rank;
    }
    const table = { ranks: Int32Array.from(ranks), factors: factors.subarray(0, end) };
    return { fromOrder: order, toOrder: order, ...table };
  }

  private writeCrosses(m: number, count: number, rank: number, start: number): void {
    const { factors, keptSizes } = this;
    const { columns, rows } = this.cross;
    for (let step = 0; step < rank; step++) {
      for (let i = 0; i < 2 * count; i++) {
        const size = keptSizes[m + (i >> 1)];
        factors[start + 2 * ((i >> 1) * rank + step) + (i & 1)] =
          columns[2 * count * step + i] / size;
        factors[start + 2 * count * (rank + step) + i] = rows[2 * count * step + i] / size;
      }
    }
  }
}

/** Writes a whole matrix, with each side scaled. T_nl is T_ln times (-1)^(n + l). */
function mirror(
  { values, stride }: Triangle,
  m: number,
  scales: Float64Array,
  into: Float64Array,
  start: number,
): void {
  const row = 2 * (scales.length - m);
  for (let l = m; l < scales.length; l++) {
    const diagonal = start + (l - m) * (row + 2);
    for (let i = 0, sign = 1; l + i < scales.length; i++, sign = -sign) {
      const re = values[l * stride + 2 * (l + i)] * scales[l] * scales[l + i];
      const im = values[l * stride + 2 * (l + i) + 1] * scales[l] * scales[l + i];
      into[diagonal + 2 * i] = re;
      into[diagonal + 2 * i + 1] = im;
      into[diagonal + row * i] = sign * re;
      into[diagonal + row * i + 1] = sign * im;
    }
  }
}

/**
 * Between a box and its parent, with z from the parent's centre to the child's: one table takes moments up to
 * the parent, and one takes a local expansion down to the child. `size` is the child's.
 */
export function tablesBetween(size: Size, childOrder: number, parentOrder: number): [Table, Table] {
  const tables = [
    wholeTable(childOrder, parentOrder),
    wholeTable(parentOrder, childOrder),
  ] as const;
  const [up, down] = tables.map(({ factors }) => factors);
  const low = Math.min(childOrder, parentOrder);
  const high = Math.max(childOrder, parentOrder);
  const triangle = new Triangle(false, size, Math.sqrt(3) / 2, low, high);
  const { values, stride, squareRe, squareIm } = triangle;
  const ofChild = scalesOf(size, childOrder);
  const ofParent = scalesOf({ re: 2 * size.re, im: 2 * size.im }, parentOrder);
  for (let m = 0, start = 0; m <= low; m++) {
    triangle.moveTo(m);
    const [children, parents] = [childOrder + 1 - m, parentOrder + 1 - m];
    for (let n = m; n <= parentOrder; n++) {
      // The parent's side is twice the unit. Past l = n, U_nl is U_ln times Π -k² / (4j² - 1).
      let factorRe = ofParent[n] / 2 ** n;
      let factorIm = 0;
      for (let l = m; l <= childOrder; l++) {
        if (l > n) {
          const before = factorRe;
          factorRe = (squareIm * factorIm - squareRe * before) / (4 * l * l - 1);
          factorIm = -(squareRe * factorIm + squareIm * before) / (4 * l * l - 1);
        }
        const at = n >= l ? l * stride + 2 * n : n * stride + 2 * l;
        const upAt = start + 2 * ((l - m) * parents + n - m);
        const downAt = start + 2 * ((n - m) * children + l - m);
        up[upAt] = (values[at] * factorRe - values[at + 1] * factorIm) / ofChild[l];
        up[upAt + 1] = (values[at] * factorIm + values[at + 1] * factorRe) / ofChild[l];
        down[downAt] = up[upAt] / 2;
        down[downAt + 1] = up[upAt + 1] / 2;
      }
    }
    start += 2 * children * parents;
  }
  return [...tables];
}
