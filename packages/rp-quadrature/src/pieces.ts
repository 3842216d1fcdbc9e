// Rectangles of a patch's parameters, with all that the quadrature needs of them and that does not
// depend on the wavenumber, the orders or the tolerance. Those of curved patches are kept from call to call.
import { type Interval, type Patch, subPatch } from '@scatterwave/geometry-patches';
import { normFrom } from '@scatterwave/support';
import { blankShape, type CellShape, measureCell, measureFacet } from './cell-shape.js';
import { MAX_CELL_DEGREE } from './rules.js';

/** Row n holds the coefficients of the powers in T_n. */
const CHEBYSHEV_POWERS = [[1], [0, 1]];
while (CHEBYSHEV_POWERS.length <= MAX_CELL_DEGREE) {
  const [older, last] = CHEBYSHEV_POWERS.slice(-2);
  CHEBYSHEV_POWERS.push([0, ...last].map((value, m) => 2 * value - (older[m] ?? 0)));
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

/** About what a piece takes, apart from the coefficients of its patch and its series. */
const PIECE_BYTES = 1200;
/** All pieces are forgotten once they take this much. */
const KEPT_BYTES = 64e6;

let kept = new WeakMap<Patch, Piece>();
let keptBytes = 0;

const WHOLE: Interval = [-1, 1];

export const halfOf = (range: Interval): number => (range[1] - range[0]) / 2;

function cut(range: Interval, halves: boolean): Interval[] {
  if (!halves) return [range];
  const middle = range[0] + halfOf(range);
  return [
    [range[0], middle],
    [middle, range[1]],
  ];
}

/** Parallel lines have the simplest singularities; a triangle's are parallel to its base. */
const isTransposed = ({ u, v }: CellShape): boolean => v.fan < u.fan - 0.01;

/** What a cell is made from. */
export interface Measured {
  /** The rectangle `u` × `v` as a patch of its own. */
  readonly patch: Patch;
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

  constructor(public patch: Patch) {}

  moveTo(patch: Patch): this {
    this.patch = patch;
    this.transposed = isTransposed(measureFacet(patch, this.shape));
    return this;
  }

  series(): PowerSeries {
    const { own, shape, transposed } = this;
    const { coefficients } = this.patch;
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
  readonly shape: CellShape;
  readonly transposed: boolean;
  readonly growth: readonly [number, number];
  private knownSeries: PowerSeries | undefined = undefined;
  private knownParts: (readonly Piece[] | undefined)[] | undefined = undefined;

  private constructor(
    readonly patch: Patch,
    readonly u: Interval,
    readonly v: Interval,
    private readonly whole: Piece | undefined,
  ) {
    this.shape = measureCell(patch);
    this.transposed = whole?.transposed ?? isTransposed(this.shape);
    this.growth = powerGrowth(patch);
    keptBytes += PIECE_BYTES + 2 * patch.coefficients.byteLength;
  }

  /** A whole patch, which is one of `count`. */
  static of(patch: Patch, count: number): Piece {
    const known = kept.get(patch);
    if (known) return known;
    if (keptBytes > KEPT_BYTES) [kept, keptBytes] = [new WeakMap(), 0];
    const piece = new Piece(patch, WHOLE, WHOLE, undefined);
    // Of too many patches, each would be forgotten before its next use.
    if (count * PIECE_BYTES < KEPT_BYTES) kept.set(patch, piece);
    return piece;
  }

  /** The two or four pieces that halving gives. */
  parts(alongU: boolean, alongV: boolean): readonly Piece[] {
    const whole = this.whole ?? this;
    const way = Number(alongU) + 2 * Number(alongV);
    this.knownParts ??= [];
    this.knownParts[way] ??= cut(this.v, alongV).flatMap((v) =>
      cut(this.u, alongU).map((u) => new Piece(subPatch(whole.patch, { u, v }), u, v, whole)),
    );
    return this.knownParts[way];
  }

  series(): PowerSeries {
    if (this.knownSeries) return this.knownSeries;
    const { patch, shape, transposed } = this;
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
