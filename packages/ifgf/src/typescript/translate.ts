// Moves expansions from one centre to another: turn the way between the centres into the z axis, shift
// along that, and turn back.
import { BOX_PAIR, type Coaxial, type Evaluation, LINE, type Scheme, SHIFT } from '../scheme.js';
import { WHOLE } from '../waves/coaxial.js';
import { momentCount } from '../waves/expansion.js';
import { firstOrder, placeOf } from '../waves/rotation.js';

/** Writes the cosine and sine of each multiple of an angle. */
function findMultiples(order: number, cos: number, sin: number, into: Float64Array): void {
  into[0] = 1;
  into[1] = 0;
  for (let m = 1; m <= order; m++) {
    into[2 * m] = into[2 * m - 2] * cos - into[2 * m - 1] * sin;
    into[2 * m + 1] = into[2 * m - 2] * sin + into[2 * m - 1] * cos;
  }
}

/** About z, by an angle times `sign`. */
function turn(order: number, multiples: Float64Array, sign: number, terms: Float64Array): void {
  for (let m = 1; m <= order; m++) {
    const cos = multiples[2 * m];
    const sin = sign * multiples[2 * m + 1];
    for (let l = m; l <= order; l++) {
      const at = 2 * (l * l + 2 * m - 1);
      const re = terms[at];
      const im = terms[at + 1];
      terms[at] = re * cos + terms[at + 2] * sin;
      terms[at + 1] = im * cos + terms[at + 3] * sin;
      terms[at + 2] = terms[at + 2] * cos - re * sin;
      terms[at + 3] = terms[at + 3] * cos - im * sin;
    }
  }
}

/** Exchanges y and z. The whole swap is symmetric, so a block's columns are its mirror's rows. */
function swap(order: number, swaps: Float64Array, from: Float64Array, to: Float64Array): void {
  for (let l = 0, entry = 0; l <= order; l++) {
    for (let block = 0; block < 4; block++) {
      const sine = block >> 1;
      const odd = block & 1;
      const first = firstOrder(l, sine, odd);
      const start = 2 * (l * l + placeOf(first, sine));
      // The cosines of orders 0 and 2 are three places apart, and all others four.
      const second = start + (first === 0 ? 6 : 8);
      const end = 2 * (l + 1) * (l + 1);
      for (let m = firstOrder(l, odd, sine); m <= l; m += 2) {
        let re = swaps[entry] * from[start];
        let im = swaps[entry++] * from[start + 1];
        for (let at = second; at < end; at += 8) {
          re += swaps[entry] * from[at];
          im += swaps[entry++] * from[at + 1];
        }
        to[2 * (l * l + placeOf(m, odd))] = re;
        to[2 * (l * l + placeOf(m, odd)) + 1] = im;
      }
    }
  }
}

/** The terms of order m, through the matrix whose rows start at `start`, `rowLength` apart. */
function multiply(
  factors: Float64Array,
  start: number,
  rowLength: number,
  m: number,
  fromOrder: number,
  toOrder: number,
  from: Float64Array,
  to: Float64Array,
): void {
  const place = 2 * placeOf(m, 0);
  for (let n = m; n <= toOrder; n++) {
    let cosRe = 0;
    let cosIm = 0;
    let sinRe = 0;
    let sinIm = 0;
    for (let l = m, entry = start + 2 * (n - m); l <= fromOrder; l++, entry += rowLength) {
      const re = factors[entry];
      const im = factors[entry + 1];
      const at = 2 * l * l + place;
      cosRe += re * from[at] - im * from[at + 1];
      cosIm += re * from[at + 1] + im * from[at];
      sinRe += re * from[at + 2] - im * from[at + 3];
      sinIm += re * from[at + 3] + im * from[at + 2];
    }
    // Order 0 has no sine. What is written in its place, order 1 writes over.
    const at = 2 * n * n + place;
    to[at] = cosRe;
    to[at + 1] = cosIm;
    to[at + 2] = sinRe;
    to[at + 3] = sinIm;
  }
}

/** The values between the two matrices of an order wait in `between`, as if they were degrees. */
function shiftAlongZ(
  table: Coaxial,
  fromOrder: number,
  toOrder: number,
  from: Float64Array,
  between: Float64Array,
  to: Float64Array,
): void {
  const factors = table.factors as Float64Array;
  for (let m = 0, start = 0; m <= toOrder; m++) {
    const rank = m < table.ranks.length ? table.ranks[m] : 0;
    const inputs = table.fromOrder + 1 - m;
    const rowLength = 2 * (table.toOrder + 1 - m);
    if (rank === WHOLE) {
      multiply(factors, start, rowLength, m, fromOrder, toOrder, from, to);
      start += rowLength * inputs;
    } else {
      multiply(factors, start, 2 * rank, m, fromOrder, m + rank - 1, from, between);
      start += 2 * rank * inputs;
      multiply(factors, start, rowLength, m, m + rank - 1, toOrder, between, to);
      start += rowLength * rank;
    }
  }
}

export class TranslateStage {
  private readonly terms: Float64Array;
  private readonly other: Float64Array;
  private readonly between: Float64Array;
  private readonly azimuth: Float64Array;
  private readonly tilt: Float64Array;
  private readonly pool: Float64Array;

  constructor(
    private readonly scheme: Scheme,
    private readonly evaluation: Evaluation,
  ) {
    const order = Math.max(...scheme.tiers.map((tier) => tier.order));
    this.terms = new Float64Array(2 * momentCount(order));
    this.other = this.terms.slice();
    this.between = this.terms.slice();
    this.azimuth = new Float64Array(2 * order + 2);
    this.tilt = this.azimuth.slice();
    this.pool = evaluation.expansions as Float64Array;
  }

  run([firstLine, endLine, firstShift, endShift]: Int32Array): void {
    const { shifts, pairs, coaxials, lines } = this.scheme;
    const end = this.evaluation.densities * lines;
    for (let base = 0; base < end; base += lines) {
      this.pool.fill(0, (base + firstLine) * LINE, (base + endLine) * LINE);
    }
    for (let shift = firstShift; shift < endShift; shift++) {
      const [table, fromOrder, toOrder, firstPair, endPair] = shifts.subarray(SHIFT * shift);
      for (let at = BOX_PAIR * firstPair; at < BOX_PAIR * endPair; at += BOX_PAIR) {
        const to = firstLine + (pairs[at + 1] >> 12);
        this.aim(Math.max(fromOrder, toOrder), pairs[at + 1]);
        for (let base = 0; base < end; base += lines) {
          this.move(coaxials[table], fromOrder, toOrder, base + pairs[at], base + to);
        }
      }
    }
  }

  private aim(order: number, way: number): void {
    const x = (way & 15) - 8;
    const y = ((way >> 4) & 15) - 8;
    const z = ((way >> 8) & 15) - 8;
    const flat = Math.sqrt(x * x + y * y);
    const length = Math.sqrt(x * x + y * y + z * z);
    findMultiples(order, flat > 0 ? x / flat : 1, flat > 0 ? y / flat : 0, this.azimuth);
    findMultiples(order, z / length, -flat / length, this.tilt);
  }

  private move(table: Coaxial, fromOrder: number, toOrder: number, from: number, to: number): void {
    const { pool, terms, other, azimuth, tilt } = this;
    const { swaps } = this.scheme;
    for (let i = 2 * momentCount(fromOrder) - 1; i >= 0; i--) terms[i] = pool[from * LINE + i];
    turn(fromOrder, azimuth, 1, terms);
    swap(fromOrder, swaps, terms, other);
    turn(fromOrder, tilt, 1, other);
    swap(fromOrder, swaps, other, terms);
    shiftAlongZ(table, fromOrder, toOrder, terms, this.between, other);
    swap(toOrder, swaps, other, terms);
    turn(toOrder, tilt, -1, terms);
    swap(toOrder, swaps, terms, other);
    turn(toOrder, azimuth, -1, other);
    for (let i = 2 * momentCount(toOrder) - 1; i >= 0; i--) pool[to * LINE + i] += other[i];
  }
}
