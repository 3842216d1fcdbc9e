// Finds poles in what the echoes leave unexplained, and moves them to where they explain most.
import { type Complex, squaredNorm, times } from '../../support/complex.js';
import {
  better,
  type Observations,
  type Resonance,
  shapeOf,
  type Trial,
  tryOn,
} from './covariance.js';
import { Cholesky, inner, inners } from './hermitian.js';
import { minimise } from './simplex.js';

/** Where a pole is looked for: along each gap between solves, and below it, in units of the gap. */
const FIRST_PLACES = [0.15, 0.5, 0.85];
const FIRST_WIDTHS = [0.03, 0.6];
/** A change of the cost by 1 is what chance gives. */
const FLAT = 0.05;
const SEARCH_STEPS = 40;
const NEWTON_STEPS = 12;
/** Keeps two poles that have met from making the Newton step singular. */
const DAMPING = 1e-6;

/** What one more pole would gain, at its best power: Tipping and Faul (2003), with the scale free. */
function gainOf({ places }: Observations, trial: Trial, pole: Complex) {
  const { size } = trial.factor;
  const shape = trial.factor.whiten(shapeOf(pole, places));
  const length = squaredNorm(shape);
  const along = squaredNorm(inners(shape, trial.whitened())) / length / trial.scale;
  const across = (size - along) / (size - 1);
  if (!(along > across && across > 0)) return { gain: 0, power: 0 };
  return {
    gain: -Math.log(along) - (size - 1) * Math.log(across),
    power: (along / across - 1) / length,
  };
}

/** The trial with the pole that gains most, if any gains at all. `hints` are places worth a look. */
export function addResonance(
  observations: Observations,
  trial: Trial,
  hints: readonly Complex[],
): Trial | undefined {
  const { places } = observations;
  const costOf = ([re, im]: readonly number[]) => -gainOf(observations, trial, { re, im }).gain;
  const guesses = places.slice(1).flatMap((end, i) => {
    const gap = end - places[i];
    return FIRST_PLACES.flatMap((place) =>
      FIRST_WIDTHS.map((width) => {
        const at = [places[i] + place * gap, -width * gap];
        return { at, gap, cost: costOf(at) };
      }),
    );
  });
  for (const { re, im } of hints)
    guesses.push({ at: [re, im], gap: Math.abs(im), cost: costOf([re, im]) });
  const guess = guesses.reduce((best, other) => (other.cost < best.cost ? other : best));
  const [re, im] = minimise(costOf, guess.at, {
    strides: [0.1 * guess.gap, -0.1 * guess.gap],
    steps: SEARCH_STEPS,
    flatness: FLAT,
  }).at;
  const { power } = gainOf(observations, trial, { re, im });
  if (!(power > 0)) return undefined;
  const { echoes, resonances } = trial.covariance;
  return tryOn(observations, { echoes, resonances: [...resonances, { re, im, power }] });
}

/** The derivative of a resonance's shape by its pole, which is its square. */
export function slopeOf(pole: Resonance, places: readonly number[]): Float64Array {
  const shape = shapeOf(pole, places);
  return shape.map((x, i) => (i % 2 ? 2 * x * shape[i - 1] : x * x - shape[i + 1] ** 2));
}

/**
 * The Gauss-Newton step of all poles, and MacKay's fixed point for their powers. `doubts` holds the
 * variance of each pole times the square of its residue, at a scale of 1.
 */
export function stepOf({ places }: Observations, trial: Trial) {
  const { covariance, factor, scale } = trial;
  const whitened = trial.whitened();
  const parts = covariance.resonances.map((pole) => {
    const [own, slope] = [shapeOf, slopeOf].map((of) => factor.whiten(of(pole, places)));
    const residue = inners(own, whitened).map((x) => pole.power * x);
    const power = squaredNorm(residue) / (scale * pole.power * squaredNorm(own));
    return { slope, residue, power };
  });
  const count = parts.length;
  const [normal, gradient] = [new Float64Array(2 * count * count), new Float64Array(2 * count)];
  parts.forEach((one, row) => {
    const { re, im } = inner(one.residue, inners(one.slope, whitened));
    gradient.set([re, im], 2 * row);
    parts.forEach((other, column) => {
      const entry = times(inner(one.slope, other.slope), inner(one.residue, other.residue));
      const damping = row === column ? 1 + DAMPING : 1;
      normal.set([damping * entry.re, entry.im], 2 * (row * count + column));
    });
  });
  const inverse = Cholesky.of(normal, count);
  return {
    moves: inverse?.solve(gradient) ?? new Float64Array(2 * count),
    powers: parts.map(({ power }) => power),
    doubts: parts.map(({ residue, slope }, n) =>
      inverse ? squaredNorm(residue) * inverse.inverseColumn(n)[2 * n] : 1 / squaredNorm(slope),
    ),
  };
}

/** Keeps the echoes as they are. */
export function refineResonances(observations: Observations, start: Trial): Trial {
  let trial = start;
  for (let step = 0; step < NEWTON_STEPS; step++) {
    const { echoes, resonances } = trial.covariance;
    const { moves, powers } = stepOf(observations, trial);
    const before = trial;
    for (const share of [1, 0.4, 0.1, 0]) {
      const moved = resonances.map(({ re, im }, n) => ({
        re: re + share * moves[2 * n],
        im: im + share * moves[2 * n + 1],
        power: powers[n],
      }));
      trial = better(trial, tryOn(observations, { echoes, resonances: moved }));
      if (trial !== before) break;
    }
    if (before.cost - trial.cost < FLAT) break;
  }
  return trial;
}
