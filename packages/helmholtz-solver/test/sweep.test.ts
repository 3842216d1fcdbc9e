import { box } from '@scatterwave/geometry-patches';
import { mieSphere, pointSourceField, relativeError } from '@scatterwave/test-fixtures';
import { expect, it } from 'vitest';
import { createSweep, estimateProblem, planeWave, pointSources } from '../src/index.js';
import { ball, DIRECTION, DIRECTIONS, RHO_C, shell } from './support.js';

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

async function solveAt(sweep, wavenumber, incident, outputs) {
  const solver = await sweep.solverAt(wavenumber);
  const first = solver.info.unknowns;
  const solution = await solver.solve(incident, { outputs });
  solver.dispose();
  return { first, solution };
}

it('saves nodes where the last frequency was quiet, and refines when that changes', async () => {
  const options = { bodies: [ball('soft')], tolerance: 1e-2, threads: 1 };
  const sweep = createSweep(options);
  await solveAt(sweep, 16, planeWave(DIRECTION), {});
  const { first, solution } = await solveAt(sweep, 18, planeWave(DIRECTION), {});
  expect(first).toBeLessThan(
    0.9 * (await estimateProblem({ ...options, wavenumber: 18 })).unknowns,
  );
  const exact = mieSphere({ wavenumber: 18, boundary: 'soft', incident: { planeWave: DIRECTION } });
  expect(
    relativeError(await solution.farField(DIRECTIONS), exact.farField(DIRECTIONS)),
  ).toBeLessThan(1e-2);

  // The source is now on the side that was quiet, and the field is read there.
  const [source, points] = [DIRECTION.map((x) => 1.5 * x), shell(1.001)];
  const lit = await solveAt(sweep, 19, pointSources([source]), { planes: [points] });
  const series = mieSphere({ wavenumber: 19, boundary: 'soft', incident: { pointSource: source } });
  expect(lit.solution.converged).toBe(true);
  expect(
    relativeError(await lit.solution.scattered(points), series.scattered(points)),
  ).toBeLessThan(1e-2);
});

it('starts from the refinement that the last frequency needed, but not far from it', async () => {
  // The walls of a box move as a source inside would move them, so the field outside is that source's.
  const positions = Float64Array.of(0.1, 0, 0.42);
  let wavenumber = 0;
  const velocity = (points, normals) => {
    const flux = pointSourceField({ positions, wavenumber }).normalDerivative(points, normals);
    return flux.map((_, i) => (i % 2 ? -flux[i - 1] : flux[i + 1]) / (wavenumber * RHO_C));
  };
  const options = {
    bodies: [{ surface: box({ size: [1, 1, 1] }), boundary: { velocity } }],
    threads: 1,
  };
  const sweep = createSweep(options);
  const runs = [];
  for (wavenumber of [1, 1.1, 0.2]) {
    const run = await solveAt(sweep, wavenumber, undefined, { points: shell(2) });
    const exact = pointSourceField({ positions, wavenumber }).value(shell(2));
    expect(relativeError(await run.solution.scattered(shell(2)), exact)).toBeLessThan(1e-3);
    runs.push(run);
  }
  expect(runs[0].solution.unknowns).toBeGreaterThan(runs[0].first);
  expect(runs[1].first).toBeGreaterThanOrEqual(runs[0].solution.unknowns);
  expect(runs[2].first).toBe((await estimateProblem({ ...options, wavenumber: 0.2 })).unknowns);
});
