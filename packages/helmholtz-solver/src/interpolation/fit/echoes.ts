// The spread of delays and the noise that explain some solves best.
import { clamp } from '@scatterwave/support';
import { better, type Echoes, type Observations, type Trial, tryOn } from './covariance.js';
import { minimise } from './simplex.js';

/** Where the search starts, in units of the longest delay that even solves could tell from others. */
const FIRST_DELAYS = [-0.6, -0.3, 0, 0.3, 0.6, 1, 1.5];
const FIRST_SPREADS = [0.1, 0.35, 0.7];
/** Some tail is always allowed for, since a few solves cannot show that there is none. */
const LEAST_TAIL = 1e-6;
/** Louder noise would explain a resonance away, since the noise of a solve grows with its size. */
const MOST_NOISE = 0.05;
/** The shortest burst and decay: over the solves, a third of a radian. */
const SHORTEST = 0.15;
/** A change of the cost by 1 is what chance gives. */
const ECHO_SEARCH = { steps: 60, flatness: 0.3 };

const reachOf = ({ places }: Observations) => (Math.PI * (places.length - 1)) / 2;

/** The best of a few guesses, with no resonances. `noise` is what the solves are likely to have. */
export function guessEchoes(observations: Observations, noise: number): Trial | undefined {
  const reach = reachOf(observations);
  const trials = FIRST_DELAYS.flatMap((delay) =>
    FIRST_SPREADS.flatMap((spread) => {
      const scaled = { delay: delay * reach, spread: spread * reach, decay: 0.3 * reach };
      const echoes = { ...scaled, tail: 0.01, noise };
      return tryOn(observations, { echoes, resonances: [] }) ?? [];
    }),
  );
  return trials.length > 0 ? trials.reduce(better) : undefined;
}

/** Keeps the resonances as they are, beside the noise. */
export function refineEchoes(observations: Observations, start: Trial): Trial {
  const { echoes: first, resonances } = start.covariance;
  const reach = reachOf(observations);
  const covarianceAt = ([delay, ...logs]: readonly number[]) => {
    const [spread, tail, decay, free] = logs.map(Math.exp);
    const noise = Math.min(free, MOST_NOISE);
    const echoes: Echoes = {
      delay,
      spread: clamp(spread, SHORTEST, 4 * reach),
      tail: clamp(tail, LEAST_TAIL, 1 / LEAST_TAIL),
      decay: clamp(decay, SHORTEST, 4 * reach),
      noise,
    };
    const gain = (noise / first.noise) ** 2;
    return { echoes, resonances: resonances.map((one) => ({ ...one, power: gain * one.power })) };
  };
  const { at } = minimise(
    (guess) => tryOn(observations, covarianceAt(guess))?.cost ?? Infinity,
    [first.delay, ...[first.spread, first.tail, first.decay, first.noise].map(Math.log)],
    { ...ECHO_SEARCH, strides: [0.1 * reach, -0.5, -2, -0.7, -1] },
  );
  return better(start, tryOn(observations, covarianceAt(at)));
}
