// Drives an interpolation with exact fields in place of solves, spoilt by noise as solves are.
import { createRandom } from '@scatterwave/test-fixtures';
import { createInterpolation } from '../src/index.js';

export const evenly = (from, to, count) =>
  Array.from({ length: count }, (_, i) => from + ((to - from) * i) / (count - 1));

/** A solution with the fields of `exact`, each times 1 + an error of size `noise` that varies in space. */
export function pretend(exact, wavenumber, noise) {
  const random = createRandom(Math.round(1e6 * wavenumber) % 2 ** 31);
  const [a, b, c, phase] = [0, 1, 2, 3].map(() => 6 * random() - 3);
  const size = noise * (0.5 + random());
  const spoilt = (field) => async (places) => {
    const values = field(places);
    return values.map((x, i) => {
      const at = 3 * (i >> 1);
      const turn = phase + a * places[at] + b * places[at + 1] + c * places[at + 2];
      const other = i % 2 ? values[i - 1] : -values[i + 1];
      return x + size * (x * Math.cos(turn) + other * Math.sin(turn));
    });
  };
  return {
    wavenumber,
    converged: true,
    errorEstimate: noise,
    farField: spoilt(exact.farField),
    scattered: spoilt(exact.scattered),
    power: async () => ({ radiated: 1, surface: 0 }),
  };
}

/** `solve` gives a solution for a wavenumber, or nothing for a failure. */
export async function runSweep(problem, options, solve) {
  const interpolation = createInterpolation(problem, options);
  const solved = [];
  for (let next = await interpolation.next(); next.length > 0; next = await interpolation.next()) {
    for (const index of next) {
      solved.push(index);
      const solution = await solve(options.wavenumbers[index], index);
      if (solution) await interpolation.add(index, [await interpolation.sample(solution)]);
    }
  }
  return { interpolation, solved };
}

/**
 * `exact` with resonances: each adds `strength` width / (k - place + i width) of a monopole at `source`
 * to the far field, and its root to the field at the walls within 0.5 of there, as a cavity does.
 */
export function withResonances(exact, k, resonances) {
  const add = (values, places, termOf) => {
    for (const resonance of resonances) {
      const { place, width, strength } = resonance;
      const square = (k - place) ** 2 + width ** 2;
      const [re, im] = [k - place, -width].map((x) => (strength * width * x) / square);
      for (let i = 0; i < values.length / 2; i++) {
        const [size, path] = termOf(places.subarray(3 * i, 3 * i + 3), resonance);
        values[2 * i] += size * (re * Math.cos(k * path) - im * Math.sin(k * path));
        values[2 * i + 1] += size * (re * Math.sin(k * path) + im * Math.cos(k * path));
      }
    }
    return values;
  };
  return {
    farField: (directions) =>
      add(exact.farField(directions), directions, ([x, y, z], { source }) => [
        1,
        source[2] - x * source[0] - y * source[1] - z * source[2],
      ]),
    scattered: (points) =>
      add(exact.scattered(points), points, (point, { source, width, strength }) => [
        Math.hypot(...source.map((x, axis) => x - point[axis])) < 0.5
          ? Math.sqrt((4 * Math.PI) / (k * width * strength))
          : 1,
        source[2],
      ]),
  };
}
