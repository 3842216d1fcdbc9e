import { box, revolution } from '@scatterwave/geometry-patches';
import { mieSphere, pointSourceField, relativeError } from '@scatterwave/test-fixtures';
import { expect, it } from 'vitest';
import { createSweep, estimateProblem, planeWave } from '../src/index.js';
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

/** A box whose walls move as a source inside would move them, so that the field outside is that source's. */
function sweptBox(source, tolerance) {
  let exact = pointSourceField({ positions: source, wavenumber: 0 });
  let k = 0;
  const velocity = (points, normals) => {
    const flux = exact.normalDerivative(points, normals);
    return flux.map((_, i) => (i % 2 ? -flux[i - 1] : flux[i + 1]) / (k * RHO_C));
  };
  const bodies = [{ surface: box({ size: [1, 1, 1] }), boundary: { velocity } }];
  const sweep = createSweep({ bodies, tolerance, threads: 1 });
  return async (wavenumber, outputs, points) => {
    [k, exact] = [wavenumber, pointSourceField({ positions: source, wavenumber })];
    const unguided = (await sweep.estimate(k)).unknowns;
    const solver = await sweep.solverAt(k);
    const first = solver.info.unknowns;
    const solution = await solver.solve(undefined, { outputs });
    solver.dispose();
    expect(solution.converged).toBe(true);
    expect(relativeError(await solution.scattered(points), exact.value(points))).toBeLessThan(
      tolerance,
    );
    return { unguided, first, last: solution.unknowns };
  };
}

it('saves nodes where the last frequency was quiet, and refines when that part is read', async () => {
  const solveAt = sweptBox([0, 0, 0.3], 1e-2);
  await solveAt(20, {}, shell(1000));
  const { first, unguided } = await solveAt(22, {}, shell(1000));
  expect(first).toBeLessThan(0.8 * unguided);
  const points = Float64Array.of(0.1, 0.2, -0.501, 0.5, 0.5, -0.5);
  await solveAt(24, { points }, points);
});

it('starts from the refinement that the last frequency needed, but not far from it', async () => {
  const solveAt = sweptBox([0.1, 0, 0.42], 1e-3);
  const runs = [];
  for (const wavenumber of [1, 1.1, 0.2])
    runs.push(await solveAt(wavenumber, { points: shell(2) }, shell(2)));
  expect(runs[0].last).toBeGreaterThan(runs[0].first);
  expect(runs[1].first).toBeGreaterThanOrEqual(runs[0].last);
  expect(runs[2].first).toBe(runs[2].unguided);
});

it('follows a resonator through its peak, where two orders can agree by chance', async () => {
  const profile = [
    [0, -5],
    [5, -5],
    [5, 5],
    [1.5, 5],
    [1.5, 3.5],
    [3.5, 3.5],
    [3.5, -3.5],
    [0, -3.5],
  ];
  const surface = revolution({ profile: profile.map(([r, z]) => [r / 100, z / 100]) });
  const sweep = createSweep({
    bodies: [{ surface, boundary: 'hard' }],
    tolerance: 3e-2,
    threads: 1,
  });
  // The backscatter, by a dense solve along the profile with 8 layers at each corner.
  for (const [frequency, ...exact] of [
    [480, -0.006369, 0.021728],
    [465, 0.021979, 0.060304],
    [455, 0.036395, -0.062212],
    [451.5, 0.009901, -0.044031],
    [448, 0.001383, -0.032264],
  ]) {
    const solver = await sweep.solverAt((2 * Math.PI * frequency) / 343);
    const outputs = {
      farField: [
        [0, 0, 1],
        [1, 0, 0],
      ],
    };
    const solution = await solver.solve(planeWave([0, 0, -1]), { outputs });
    solver.dispose();
    expect(relativeError(await solution.farField([0, 0, 1]), exact)).toBeLessThan(3e-2);
    expect(solution.unknowns).toBeLessThan(6000);
  }
});
