import { sphere } from '@scatterwave/geometry-patches';
import { fibonacciDirections, mieSphere, relativeError } from '@scatterwave/test-fixtures';
import { describe, expect, test } from 'vitest';
import { createInterpolation, planeWave } from '../src/index.js';
import { evenly, pretend, runSweep, withResonances } from './pretended-sweeps.js';

const directions = fibonacciDirections(30);
const wave = { planeWave: [0, 0, 1] };
const seriesFor =
  (boundary, center = [0, 0, 0]) =>
  (wavenumber) =>
    mieSphere({ wavenumber, boundary, center, incident: wave });
const ball = (boundary, tolerance) => ({
  bodies: [{ surface: sphere({ radius: 1 }), boundary }],
  tolerance,
});
const optionsFor = (wavenumbers) => ({
  wavenumbers,
  incidents: [planeWave(wave.planeWave)],
  outputs: { farField: directions },
});

/** Sweeps with solves that are wrong by a fifth of the tolerance, and compares all results with `exact`. */
async function expectWithin(problem, wavenumbers, exact) {
  const { tolerance } = problem;
  const { interpolation, solved } = await runSweep(problem, optionsFor(wavenumbers), (k) =>
    pretend(exact(k), k, tolerance / 5),
  );
  for (const [index, k] of wavenumbers.entries()) {
    const run = await interpolation.at(index);
    const error = relativeError(run.farField, exact(k).farField(directions));
    expect(error, `at k = ${k}`).toBeLessThan(tolerance);
    expect(error, `at k = ${k}`).toBeLessThan(2.5 * run.errorEstimate);
    expect([run.converged, run.interpolated]).toEqual([true, !solved.includes(index)]);
  }
  return solved;
}

describe('an interpolated sweep is within its tolerance of the series', () => {
  test.each([1e-2, 1e-5])('for a hard sphere at %f', async (tolerance) => {
    const solved = await expectWithin(
      ball('hard', tolerance),
      evenly(0.5, 8, 200),
      seriesFor('hard'),
    );
    expect(solved.length).toBeLessThan(45);
  });

  test('over three decades', async () => {
    const wavenumbers = evenly(-2, 1, 150).map((power) => 10 ** power);
    const solved = await expectWithin(ball('soft', 1e-3), wavenumbers, seriesFor('soft'));
    expect(solved.length).toBeLessThan(40);
  });

  test('for a body far from the origin, at no more cost', async () => {
    const center = [40, -30, 20];
    const bodies = [{ surface: sphere({ radius: 1, center }), boundary: 'soft' }];
    const solved = await expectWithin(
      { bodies, tolerance: 1e-2 },
      evenly(1, 5, 200),
      seriesFor('soft', center),
    );
    expect(solved.length).toBeLessThan(20);
  });

  test('with resonances narrower than the step of the list, strong and weak', async () => {
    const resonances = [
      { place: 1.7312, width: 2e-3, strength: 0.5, source: [0, 0, 1] },
      { place: 2.4171, width: 3e-4, strength: 0.3, source: [1, 0, 0] },
      { place: 2.49, width: 2e-2, strength: 0.05, source: [0, 0.6, -0.8] },
    ];
    const exact = (k) => withResonances(seriesFor('hard')(k), k, resonances);
    const solved = await expectWithin(ball('hard', 1e-2), evenly(1, 3, 201), exact);
    expect(solved.length).toBeLessThan(45);
  });

  test('by solving everything where the list is too coarse', async () => {
    const wavenumbers = [3, 4.5, 6.5, 8, 11, 13.5, 15, 18, 20];
    const solved = await expectWithin(ball('hard', 1e-3), wavenumbers, seriesFor('hard'));
    expect(solved).toHaveLength(wavenumbers.length);
  });

  test('in any order, and with repeats', async () => {
    const wavenumbers = evenly(1, 2, 41).map((_, i, all) => all[(17 * i) % 41]);
    const solved = await expectWithin(
      ball('soft', 1e-2),
      [...wavenumbers, ...wavenumbers],
      seriesFor('soft'),
    );
    expect(solved.length).toBeLessThan(30);
  });
});

test('nothing is interpolated beside a solve that failed or missed, nor beyond the last good one', async () => {
  const wavenumbers = evenly(1, 2, 60);
  const { interpolation, solved } = await runSweep(
    ball('soft', 1e-2),
    { ...optionsFor(wavenumbers), required: [20] },
    (k, index) =>
      index < 55 && {
        ...pretend(seriesFor('soft')(k), k, index === 20 ? 0.5 : 1e-3),
        converged: index !== 20,
      },
  );
  expect(solved).toEqual(expect.arrayContaining([19, 20, 21, 54, 55, 56, 57, 58, 59]));
  expect(solved.length).toBeLessThan(25);
  expect(await interpolation.at(20)).toMatchObject({ interpolated: false, converged: false });
  await expect(interpolation.at(57)).rejects.toThrow(/never added/);
  const { farField } = await interpolation.at(22);
  expect(
    relativeError(farField, seriesFor('soft')(wavenumbers[22]).farField(directions)),
  ).toBeLessThan(1e-2);
});

test('misuse is refused', async () => {
  const problem = ball('soft', 1e-2);
  const create = (options) => () => createInterpolation(problem, options);
  expect(create({ wavenumbers: [] })).toThrow(/wavenumbers/);
  expect(create({ wavenumbers: [1, -2] })).toThrow(/wavenumbers\[1\]/);
  expect(create({ wavenumbers: [1], required: [1] })).toThrow(/required\[0\]/);
  expect(create({ wavenumbers: [1], output: {} })).toThrow(/unknown key/);

  const interpolation = createInterpolation(problem, optionsFor(evenly(1, 2, 30)));
  const solution = pretend(seriesFor('soft')(1), 1, 1e-3);
  const sample = await interpolation.sample(solution);
  await expect(interpolation.add(0, [sample])).rejects.toThrow(/next\(\)/);
  await interpolation.next();
  await expect(interpolation.at(0)).rejects.toThrow(/not done/);
  await expect(interpolation.add(0, [])).rejects.toThrow(/a list of 1/);
  await expect(interpolation.add(29, [sample])).rejects.toThrow(/wavenumber 1,/);
  const foreign = await createInterpolation(problem, { wavenumbers: [1] }).sample(solution);
  await expect(interpolation.add(0, [foreign])).rejects.toMatchObject({ code: 'INVALID_DATA' });
});
