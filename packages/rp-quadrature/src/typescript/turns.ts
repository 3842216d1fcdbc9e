// Cosine and sine together from a table and a short series: a few times faster than Math's.
const STEPS = 512;
const STEP = (2 * Math.PI) / STEPS;
const COSINES = Float64Array.from({ length: STEPS }, (_, i) => Math.cos(i * STEP));

/** Writes the cosine and the sine of `phase`, which is from 0 to 1e7, to `result`. */
export function cosineAndSine(phase: number, result: Float64Array): void {
  const index = (phase * (1 / STEP) + 0.5) | 0;
  const x = phase - index * STEP;
  const square = x * x;
  const cosine = 1 - square * (1 / 2 - square * (1 / 24));
  const sine = x * (1 - square * (1 / 6 - square * (1 / 120)));
  const re = COSINES[index & (STEPS - 1)];
  const im = COSINES[(index - STEPS / 4) & (STEPS - 1)];
  result[0] = re * cosine - im * sine;
  result[1] = re * sine + im * cosine;
}
