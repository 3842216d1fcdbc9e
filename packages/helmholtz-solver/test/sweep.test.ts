import { mieSphere, relativeError } from '@scatterwave/test-fixtures';
import { expect, it } from 'vitest';
import { createSweep, estimateProblem, planeWave } from '../src/index.js';
import { ball, DIRECTION, DIRECTIONS } from './support.js';

const problem = { bodies: [ball('hard')], threads: 1 };

it('gives the series at each wavenumber, in any order and with solvers open together', async () => {
  const sweep = createSweep(problem);
  await sweep.estimate(1);
  const wavenumbers = [4, 1, 0.05, 1];
  const solvers = await Promise.all(wavenumbers.map((wavenumber) => sweep.solverAt(wavenumber)));
  for (const [i, wavenumber] of wavenumbers.entries()) {
    const solution = await solvers[i].solve(planeWave(DIRECTION));
    solvers[i].dispose();
    const exact = mieSphere({ wavenumber, boundary: 'hard', incident: { planeWave: DIRECTION } });
    expect(
      relativeError(await solution.farField(DIRECTIONS), exact.farField(DIRECTIONS)),
    ).toBeLessThan(1e-3);
  }
});

it('sizes a wavenumber as a problem of its own, and goes on after one that is too large', async () => {
  const sweep = createSweep(problem);
  await expect(sweep.solverAt(1e5)).rejects.toMatchObject({ code: 'TOO_LARGE' });
  expect(await sweep.estimate(7)).toEqual(await estimateProblem({ ...problem, wavenumber: 7 }));
});

it('refuses a wavenumber among its options, and a bad one in a call', async () => {
  expect(() => createSweep({ ...problem, wavenumber: 1 })).toThrow(/unknown key "wavenumber"/);
  await expect(createSweep(problem).solverAt(-1)).rejects.toThrow(/wavenumber/);
});
