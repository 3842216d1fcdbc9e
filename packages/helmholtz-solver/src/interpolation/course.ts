// One series over the knots of a band, without its delays and its trend.
import { clamp } from '@scatterwave/support';
import { squaredNorm } from '../support/complex.js';
import { inner } from './fit/hermitian.js';
import { delayed, type Measure, type Series } from './series.js';

/** From the absorption of a small body over its scattering, to the far field of a quadrupole. */
const TRENDS = [-4, 3] as const;

/** One series at one knot. */
export interface Entry {
  readonly wavenumber: number;
  readonly values: Float64Array;
  readonly measures: readonly Measure[];
  readonly error: number;
}

/** The whole power of the wavenumber that sizes follow. A median of slopes ignores resonances. */
function trendOf(entries: readonly Entry[], sizes: readonly number[]): number {
  const slopes = entries
    .flatMap(({ wavenumber }, j) =>
      entries
        .slice(0, j)
        .map((other, i) => Math.log(sizes[j] / sizes[i]) / Math.log(wavenumber / other.wavenumber)),
    )
    .filter(Number.isFinite)
    .sort((a, b) => a - b);
  return clamp(Math.round(slopes[slopes.length >> 1] ?? 0), ...TRENDS);
}

export class Course {
  /** 1 for each value that is a number at every knot. */
  readonly isKnown: Uint8Array;
  /** For each knot, the values over `trendAt`, without their delays, and 0 where unknown. */
  readonly rows: readonly Float64Array[];
  /** For each knot and value, the square in `rows` of an error that, at all values, would count as 1. */
  readonly allowances: readonly Float64Array[];
  private readonly trend: number;

  constructor(
    readonly series: Series,
    readonly delays: Float64Array,
    readonly entries: readonly Entry[],
  ) {
    this.isKnown = Uint8Array.from(delays, (_, i) =>
      Number(entries.every(({ values }) => Number.isFinite(values[2 * i] + values[2 * i + 1]))),
    );
    const known = entries.map(({ values }) => values.map((x, i) => (this.isKnown[i >> 1] ? x : 0)));
    this.trend = trendOf(
      entries,
      known.map((values) => Math.sqrt(squaredNorm(values))),
    );
    this.rows = entries.map(({ wavenumber }, j) =>
      delayed(known[j], delays, -wavenumber, 1 / this.trendAt(wavenumber)),
    );
    this.allowances = entries.map(({ wavenumber, measures }) => {
      const weights = new Float64Array(delays.length);
      for (const measure of measures)
        for (let i = 0; i < weights.length; i++) weights[i] = Math.max(weights[i], measure[i]);
      const count = weights.reduce((sum, weight) => sum + Number(weight > 0), 0);
      const scale = count * this.trendAt(wavenumber) ** 2;
      return weights.map((weight, i) => (weight && this.isKnown[i] ? 1 / (scale * weight) : 0));
    });
  }

  trendAt(wavenumber: number): number {
    return (wavenumber / this.entries[0].wavenumber) ** this.trend;
  }

  /**
   * Adds the inner products of the rows to the lower half of a matrix, and the squares of their levels
   * to a list. Each value counts as much as its measures make of it.
   */
  addTo(products: Float64Array, squaredLevels: Float64Array): void {
    const { allowances } = this;
    const size = allowances.length;
    const weights = allowances[0].map((_, i) => {
      const meanLog = allowances.reduce((sum, own) => sum + Math.log(own[i]), 0) / size;
      return Number.isFinite(meanLog) ? Math.exp(-meanLog) / this.isKnown.length : 0;
    });
    this.rows.forEach((row, j) => {
      squaredLevels[j] += weights.reduce((sum, weight, i) => sum + weight * allowances[j][i], 0);
      const weighted = row.map((x, i) => x * weights[i >> 1]);
      for (let column = 0; column <= j; column++) {
        const { re, im } = inner(this.rows[column], weighted);
        products[2 * (j * size + column)] += re;
        products[2 * (j * size + column) + 1] += im;
      }
    });
  }
}
