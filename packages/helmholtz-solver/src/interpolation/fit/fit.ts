// Kriging with a covariance of greatest likelihood. Poles in the covariance follow the idea of Bect,
// Georg, Römer and Schöps, "Rational kernel-based interpolation for complex-valued frequency
// response functions".
import { type Complex, squaredNorm } from '../../support/complex.js';
import { covarianceWith, type Observations, type Resonance, type Trial } from './covariance.js';
import { guessEchoes, refineEchoes } from './echoes.js';
import { Cholesky, inner, inners } from './hermitian.js';
import { addResonance, refineResonances, slopeOf, stepOf } from './resonances.js';

/** A pole must lower the cost by the first, and by the second over the number of independent values. */
const POLE_PRICE = { always: 1, alone: 5 };
/** Each pole takes up this many solves, and the echoes the second number. */
const SOLVES_TAKEN = { byPole: 2, byEchoes: 3 };
/** Inner products in double precision hide what is smaller than this share of the values. */
const LEAST_NOISE = 1e-7;

/** How many values with independent courses the solves hold, in effect. */
function independentValues(trial: Trial): number {
  const { scale, factor } = trial;
  const whitened = trial.whitened();
  const squares = whitened.reduce((sum, column) => sum + squaredNorm(inners(column, whitened)), 0);
  const spanned = (scale * factor.size) ** 2 / squares;
  // m independent courses over n solves span about 1 / (1/m + 1/n) dimensions.
  return Math.max(1, 1 / Math.max(1 / spanned - 1 / factor.size, 1 / factor.size ** 2));
}

const takenBy = ({ covariance }: Trial) =>
  SOLVES_TAKEN.byEchoes + SOLVES_TAKEN.byPole * covariance.resonances.length;

function likeliest(observations: Observations, noise: number, hints: readonly Complex[]) {
  const guess = guessEchoes(observations, noise);
  if (!guess) return undefined;
  let trial = refineEchoes(observations, guess);
  const most = (observations.places.length - SOLVES_TAKEN.byEchoes) / SOLVES_TAKEN.byPole;
  while (trial.covariance.resonances.length + 1 <= most) {
    let richer = addResonance(observations, trial, hints);
    if (!richer) break;
    // The echoes had grown to cover the pole, and show where it is only as they shrink again.
    for (let before = Infinity; before - richer.cost > POLE_PRICE.always; ) {
      before = richer.cost;
      richer = refineResonances(observations, refineEchoes(observations, richer));
    }
    const spare = observations.places.length / (observations.places.length - takenBy(richer) + 1);
    const price = POLE_PRICE.always + (spare * POLE_PRICE.alone) / independentValues(richer);
    if (trial.cost - richer.cost < price) break;
    trial = richer;
  }
  return trial;
}

/** Gives the values at any place from -1 to 1 as a combination of those of the solves. */
export class Fit {
  /** The factor by which variances are too low, because the covariance was chosen to suit the solves. */
  private readonly optimism: number;

  private constructor(
    private readonly places: readonly number[],
    private readonly trial: Trial,
    /** For each pole, what its uncertainty adds to a variance, over the square of its slope. */
    private readonly doubts: readonly number[],
  ) {
    this.optimism =
      places.length / Math.max(1, places.length - takenBy(trial) / independentValues(trial));
  }

  /**
   * `products` holds the lower half of the inner products of the solves' values, and is overwritten.
   * Noise below `noise` × `levels` is not worth explaining. Undefined if the values are not finite.
   */
  static of(
    places: readonly number[],
    products: Float64Array,
    levels: readonly number[],
    noise: number,
    hints: readonly Complex[],
  ): Fit | undefined {
    const size = places.length;
    for (const [i, level] of levels.entries()) {
      const diagonal = 2 * i * (size + 1);
      products[diagonal] += (noise * level) ** 2 + LEAST_NOISE ** 2 * products[diagonal];
    }
    const columns = Cholesky.of(products, size)?.columns();
    const typical = Math.min(...levels);
    const relative = levels.map((level) => level / typical);
    if (!columns) return undefined;
    const observations = { places, levels: relative, columns };
    const trial = likeliest(observations, noise, hints);
    if (!trial) return undefined;
    const { echoes, resonances } = trial.covariance;
    const covariance = { echoes: { ...echoes, noise: echoes.noise / typical }, resonances };
    return new Fit(places, { ...trial, covariance }, stepOf(observations, trial).doubts);
  }

  get resonances(): readonly Resonance[] {
    return this.trial.covariance.resonances;
  }

  /** A coefficient for each solve, and the variance of a new solve there about their combination. */
  at(place: number, level: number): { coefficients: Float64Array; variance: number } {
    const { covariance, factor } = this.trial;
    const { column, variance } = covarianceWith(covariance, this.places, place);
    const solved = factor.solve(column);
    let left = Math.max(0, variance - inner(column, solved).re);
    for (const [n, pole] of covariance.resonances.entries()) {
      const [re, im] = slopeOf(pole, [place]);
      const given = inner(solved, slopeOf(pole, this.places));
      left += this.doubts[n] * ((re - given.re) ** 2 + (im - given.im) ** 2);
    }
    return {
      coefficients: solved.map((x, i) => (i % 2 ? -x : x)),
      variance: this.optimism * (left + (covariance.echoes.noise * level) ** 2),
    };
  }

  /**
   * The coefficients that give by how much the other solves miss solve `index`, over the deviation
   * that is expected of that. Its square is what a variance must be multiplied by.
   */
  leavingOut(index: number): Float64Array {
    const column = this.trial.factor.inverseColumn(index);
    const deviation = Math.sqrt(column[2 * index]);
    return column.map((x, i) => (i % 2 ? -x : x) / deviation);
  }
}
