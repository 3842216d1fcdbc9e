// Rectangles of a patch's parameters, with all that the quadrature needs of them and that does not
// depend on the wavenumber, the orders or the tolerance. Those of curved patches are kept from call to call.
import { type Interval, type Patch, splitPatch, subPatch } from '@scatterwave/geometry-patches';
import { normFrom, type Vec3, vectorFrom } from '@scatterwave/support';
import { blankShape, type CellShape, measureCell, measureFacet } from './cell-shape.js';
import { MAX_CELL_DEGREE } from './rules.js';

/** Row n holds the coefficients of the powers in T_n. */
const CHEBYSHEV_POWERS = new Float64Array((MAX_CELL_DEGREE + 1) ** 2);
CHEBYSHEV_POWERS[0] = CHEBYSHEV_POWERS[MAX_CELL_DEGREE + 2] = 1;
for (let n = 2, row = MAX_CELL_DEGREE + 1; n < row; n++) {
  for (let at = n * row + (n % 2); at <= n * row + n; at += 2) {
    const lower = at > n * row ? CHEBYSHEV_POWERS[at - row - 1] : 0;
    CHEBYSHEV_POWERS[at] = 2 * lower - CHEBYSHEV_POWERS[at - 2 * row];
  }
}

/** How large the terms along u and along v can be, in powers about a corner. */
function powerGrowth({ coefficients, degreeU, degreeV }: Patch): [number, number] {
  // T_n(3), which bounds the Taylor terms of T_n about 1 at a step of 2.
  const rate = 3 + Math.sqrt(8);
  const growth: [number, number] = [0, 0];
  for (let j = 0, at = 0, alongV = 0.5; j <= degreeV; j++, alongV *= rate) {
    for (let i = 0, both = alongV; i <= degreeU; i++, both *= rate, at += 3) {
      if (i < 2 && j < 2) continue;
      const term = Math.abs(coefficients[at]) + Math.abs(coefficients[at + 1]);
      growth[i > j ? 0 : 1] += both * (term + Math.abs(coefficients[at + 2]));
    }
  }
  return growth;
}

/** Turns the `degree` + 1 Chebyshev terms, which are triples `stride` apart from `first`, into powers. */
function lineToPowers(terms: Float64Array, first: number, stride: number, degree: number): void {
  for (let i = 0, to = first; i <= degree; i++, to += stride) {
    let x = 0;
    let y = 0;
    let z = 0;
    for (let n = i, from = to; n <= degree; n += 2, from += 2 * stride) {
      const factor = CHEBYSHEV_POWERS[n * (MAX_CELL_DEGREE + 1) + i];
      x += factor * terms[from];
      y += factor * terms[from + 1];
      z += factor * terms[from + 2];
    }
    terms[to] = x;
    terms[to + 1] = y;
    terms[to + 2] = z;
  }
}

function toPowers({ coefficients, degreeU, degreeV }: Patch, transposed: boolean): Float64Array {
  const degreeS = transposed ? degreeU : degreeV;
  const degreeT = transposed ? degreeV : degreeU;
  const row = 3 * (degreeT + 1);
  const powers = new Float64Array(coefficients.length);
  for (let j = 0, from = 0; j <= degreeV; j++) {
    for (let i = 0; i <= degreeU; i++) {
      const to = transposed ? i * row + 3 * j : from;
      for (let axis = 0; axis < 3; axis++) powers[to + axis] = coefficients[from++];
    }
  }
  // The constant stays out, so that a small cell far from the origin keeps its digits.
  powers.fill(0, 0, 3);
  for (let i = 0; i <= degreeS; i++) lineToPowers(powers, i * row, 3, degreeT);
  for (let j = 0; j <= degreeT; j++) lineToPowers(powers, 3 * j, row, degreeS);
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
      const size = normFrom(powers, at);
      alongS[i] += size * reach;
      alongT[j] += size;
    }
  }
  return [alongS, alongT];
}

/** From the sizes of a polynomial's terms to bounds on its Taylor terms, anywhere on the cell. */
function boundTerms(terms: number[]): number[] {
  // Shifting the absolute values to 1 bounds the terms about any point.
  for (let low = 0; low < terms.length - 1; low++) {
    for (let j = terms.length - 2; j >= low; j--) terms[j] += terms[j + 1];
  }
  for (let j = 1, step = 2; j < terms.length; j++, step *= 2) terms[j] *= step;
  return terms;
}

/** A piece in powers of s and t, as `Cell` describes them, with bounds on its Taylor terms. */
export interface PowerSeries {
  size: number;
  readonly powers: Float64Array;
  readonly termsS: readonly number[];
  readonly termsT: readonly number[];
}

/** About what a piece takes, apart from its series. */
const PIECE_BYTES = 1200;
const KEPT_BYTES = 64e6;
/** A full shelf stays while at least one patch is found on it for every so many that are not. */
const MISSES_PER_HIT = 3;

/**
 * The pieces that are kept. Every pass goes through the patches in one order, so a full shelf that
 * made room would lose each piece just before its next use. It takes no more until it is of little use.
 */
class Shelf {
  readonly pieces = new WeakMap<Patch, Piece>();
  bytes = 0;
  /** The misses that it may have once it is full. */
  credit = 0;
}

let shelf = new Shelf();

const WHOLE: Interval = [-1, 1];

export const halfOf = (range: Interval): number => (range[1] - range[0]) / 2;

const endsOf = (range: Interval, halves: boolean): readonly number[] =>
  halves ? [range[0], range[0] + halfOf(range), range[1]] : range;

/** Parallel lines have the simplest singularities; a triangle's are parallel to its base. */
const isTransposed = ({ u, v }: CellShape): boolean => v.fan < u.fan - 0.01;

/** What a cell is made from. */
export interface Measured {
  /** Of the rectangle `u` × `v` as a patch of its own. */
  readonly degreeU: number;
  readonly degreeV: number;
  /** It starts with that patch's constant term. */
  readonly origin: ArrayLike<number>;
  readonly u: Interval;
  readonly v: Interval;
  readonly shape: CellShape;
  /** Whether t follows v, on every piece of the patch. */
  readonly transposed: boolean;
  /** As `powerGrowth` gives it, in metres. */
  readonly growth: readonly [number, number];
  series(): PowerSeries;
}

/** One whole facet at a time. Measuring it again is quicker than looking it up. */
export class Facet implements Measured {
  readonly degreeU = 1;
  readonly degreeV = 1;
  origin: Float64Array = new Float64Array(12);
  readonly u = WHOLE;
  readonly v = WHOLE;
  readonly shape = blankShape();
  readonly growth = [0, 0] as const;
  transposed = false;
  // No term of the first degree is ever dropped, so their sizes do not matter.
  private readonly own: PowerSeries = {
    size: 0.5,
    powers: new Float64Array(12),
    termsS: [0, 0],
    termsT: [0, 0],
  };

  moveTo(patch: Patch): this {
    this.origin = patch.coefficients;
    this.transposed = isTransposed(measureFacet(patch, this.shape));
    return this;
  }

  series(): PowerSeries {
    const { own, shape, transposed, origin: coefficients } = this;
    const size = Math.max(shape.u.halfLength, shape.v.halfLength);
    for (let axis = 0; axis < 3; axis++) {
      own.powers[(transposed ? 6 : 3) + axis] = coefficients[3 + axis] / size;
      own.powers[(transposed ? 3 : 6) + axis] = coefficients[6 + axis] / size;
      own.powers[9 + axis] = coefficients[9 + axis] / size;
    }
    own.size = size;
    return own;
  }
}

export class Piece implements Measured {
  readonly degreeU: number;
  readonly degreeV: number;
  readonly origin: Vec3;
  readonly shape: CellShape;
  readonly transposed: boolean;
  readonly growth: readonly [number, number];
  /** Let go once the series or the parts are made, since it is as large as they are. */
  private patch: Patch | undefined;
  private knownSeries: PowerSeries | undefined = undefined;
  private knownParts: (readonly Piece[] | undefined)[] | undefined = undefined;

  private constructor(
    private readonly whole: Patch,
    private readonly keptOn: Shelf | undefined,
    patch = whole,
    readonly u = WHOLE,
    readonly v = WHOLE,
    transposed?: boolean,
  ) {
    this.patch = patch;
    this.degreeU = patch.degreeU;
    this.degreeV = patch.degreeV;
    this.origin = vectorFrom(patch.coefficients, 0);
    this.shape = measureCell(patch);
    this.transposed = transposed ?? isTransposed(this.shape);
    this.growth = powerGrowth(patch);
    if (keptOn) keptOn.bytes += PIECE_BYTES;
  }

  /** A whole patch. */
  static of(patch: Patch): Piece {
    const known = shelf.pieces.get(patch);
    const isFull = shelf.bytes > KEPT_BYTES;
    if (isFull) shelf.credit += known ? MISSES_PER_HIT : -1;
    if (known) return known;
    if (isFull && shelf.credit >= 0) return new Piece(patch, undefined);
    if (isFull) shelf = new Shelf();
    const piece = new Piece(patch, shelf);
    shelf.pieces.set(patch, piece);
    shelf.credit++;
    return piece;
  }

  /** The two or four pieces that halving gives. */
  parts(alongU: boolean, alongV: boolean): readonly Piece[] {
    const way = Number(alongU) + 2 * Number(alongV);
    this.knownParts ??= [];
    if (this.knownParts[way]) return this.knownParts[way];
    const { whole, keptOn, transposed } = this;
    const [us, vs] = [endsOf(this.u, alongU), endsOf(this.v, alongV)];
    this.patch = undefined;
    this.knownParts[way] = splitPatch(whole, { u: us, v: vs }).map((part, index) => {
      const [i, j] = [index % (us.length - 1), Math.floor(index / (us.length - 1))];
      return new Piece(whole, keptOn, part, [us[i], us[i + 1]], [vs[j], vs[j + 1]], transposed);
    });
    return this.knownParts[way];
  }

  series(): PowerSeries {
    if (this.knownSeries) return this.knownSeries;
    const { whole, u, v, shape, transposed } = this;
    const patch = this.patch ?? (u === WHOLE ? whole : subPatch(whole, { u, v }));
    this.patch = undefined;
    if (this.keptOn) this.keptOn.bytes += patch.coefficients.byteLength;
    const size = Math.max(shape.u.halfLength, shape.v.halfLength);
    const powers = toPowers(patch, transposed);
    for (let at = 0; at < powers.length; at++) powers[at] /= size;
    const [termsS, termsT] = transposed
      ? termSizes(powers, patch.degreeU, patch.degreeV)
      : termSizes(powers, patch.degreeV, patch.degreeU);
    this.knownSeries = {
      size,
      powers,
      termsS: boundTerms(termsS),
      termsT: boundTerms(termsT),
    };
    return this.knownSeries;
  }
}
