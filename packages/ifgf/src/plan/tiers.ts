// The levels whose boxes are small enough to exchange spherical waves, and the tables that move those.
import type { Coaxial, Memory, Tier } from '../scheme.js';
import { Across, LARGEST_UNSCALED, type Table, tablesBetween } from '../waves/coaxial.js';
import { MAX_TRANSLATED_ORDER, RANKS, Truncation } from '../waves/truncation.js';
import { COST, translationCost } from './costs.js';
import { MAX_WAVE_DAMPING, type SumSpec } from './parameters.js';

/** Boxes that touch are at most √3 sides apart. */
export const NEAREST_SQUARE = 4;
/** Centres are within √ this many sides of one another wherever a translation is considered. */
export const FARTHEST_SQUARE = 43;
/** Only pairs nearer than this can need more degrees than their boxes keep, and be split for it. */
const SAFE_SQUARE = 8;
/** The error of a pair's field, in tolerances. Fitted to the clouds of the sweep. */
const PAIR_ERROR = 1;
/** The same for what its table leaves out. */
const RANK_ERROR = 0.2;
/** Boxes of up to this rank need not be split for the sake of their order. */
const USUAL_RANK = 3;

/** A level's tables take time and memory as order³. Past this |k| × side, the points must outweigh them. */
const ALWAYS_AFFORDABLE = 30;
const CUBED_ORDER_PER_POINT = 3;

export class TierDesign implements Tier {
  /** The degrees that each box keeps. */
  readonly order: number;
  readonly isPossible: boolean;
  /** If so, only translations can use its expansions. */
  readonly isScaled: boolean;
  /** The work of a typical translation, in pairs of points. */
  readonly typicalPairs: number;
  /** By square, the highest order that is asked for. Each table goes that far. */
  readonly used = new Int32Array(FARTHEST_SQUARE + 1);
  private readonly truncation: Truncation;
  private readonly orders = new Uint8Array((FARTHEST_SQUARE + 1) * RANKS * RANKS);

  constructor(
    { wavenumber, dipoles, tolerance, sourceCount, targetCount }: SumSpec,
    readonly side: number,
  ) {
    const size = Math.hypot(wavenumber.re, wavenumber.im) * side;
    // The tables work the size out anew, and may round it the other way.
    this.isScaled = size > LARGEST_UNSCALED * (1 - 1e-9);
    this.truncation = new Truncation(size, dipoles, PAIR_ERROR * tolerance);
    this.order =
      wavenumber.im * side < MAX_WAVE_DAMPING
        ? Math.max(
            this.truncation.orderFor(NEAREST_SQUARE, USUAL_RANK, USUAL_RANK),
            this.truncation.orderFor(SAFE_SQUARE, RANKS - 1, RANKS - 1),
          )
        : Number.POSITIVE_INFINITY;
    const affordable =
      size < ALWAYS_AFFORDABLE ||
      this.order ** 3 < CUBED_ORDER_PER_POINT * (sourceCount + targetCount);
    this.isPossible = affordable && this.order <= MAX_TRANSLATED_ORDER;
    this.typicalPairs = translationCost(this.truncation.orderFor(SAFE_SQUARE, 3, 3)) / COST.pair;
  }

  orderFor(square: number, sourceRank: number, targetRank: number): number {
    const key = (square * RANKS + sourceRank) * RANKS + targetRank;
    this.orders[key] ||= Math.min(
      this.truncation.orderFor(square, sourceRank, targetRank),
      square < SAFE_SQUARE ? MAX_TRANSLATED_ORDER + 1 : this.order,
    );
    return this.orders[key];
  }
}

/** What a table does, where it is not the square of a distance across a level. */
export const UP = 0;
export const DOWN = 1;

/** The designs of the levels of one octree, each made when it is first asked for. */
export class Tiers {
  private readonly designs: TierDesign[] = [];
  private readonly wanted: { level: number; kind: number }[] = [];
  private readonly numbers = new Map<number, number>();

  constructor(
    private readonly spec: SumSpec,
    private readonly rootSide: number,
  ) {}

  at(level: number): TierDesign {
    this.designs[level] ??= new TierDesign(this.spec, this.rootSide / 2 ** level);
    return this.designs[level];
  }

  /** The number of a table. `level` is the child's, for UP and DOWN. */
  tableFor(level: number, kind: number): number {
    const key = level * (FARTHEST_SQUARE + 1) + kind;
    if (!this.numbers.has(key)) this.numbers.set(key, this.wanted.push({ level, kind }) - 1);
    return this.numbers.get(key) as number;
  }

  *tables(single: boolean, memory: Memory): Generator<number, Coaxial[]> {
    const Type = single ? Float32Array : Float64Array;
    const keep = (table: Table): Coaxial => {
      const buffer = new memory(Type.BYTES_PER_ELEMENT * table.factors.length);
      const factors = new Type(buffer as ArrayBuffer);
      factors.set(table.factors);
      return { ...table, factors };
    };
    const across: Across[] = [];
    const between: Coaxial[][] = [];
    const tables: Coaxial[] = [];
    for (const { level, kind } of this.wanted) {
      const { side, order, used } = this.at(level);
      const { wavenumber, tolerance } = this.spec;
      const size = { re: wavenumber.re * side, im: wavenumber.im * side };
      if (kind >= NEAREST_SQUARE) {
        across[level] ??= new Across(size, order, RANK_ERROR * tolerance);
        tables.push(keep(across[level].tableFor(Math.sqrt(kind), used[kind])));
      } else {
        between[level] ??= tablesBetween(size, order, this.at(level - 1).order).map(keep);
        tables.push(between[level][kind]);
      }
      yield 1;
    }
    return tables;
  }
}
