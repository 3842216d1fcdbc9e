import { box } from '@scatterwave/geometry-patches';
import { createRandom, mieSphere, relativeError } from '@scatterwave/test-fixtures';
import { describe, expect, it } from 'vitest';
import { loadSolution, planeWave, pointSources } from '../src/index.js';
import { ball, codes, DIRECTION, RHO_C, shell, solve, withSolver } from './support.js';

const solveFor = (options, outputs, incident = planeWave(DIRECTION)) =>
  withSolver(options, (solver) => solver.solve(incident, { outputs }));
const series = (boundary, wavenumber, incident = { planeWave: DIRECTION }) =>
  mieSphere({ wavenumber, boundary, incident });

describe('a single point on a hard sphere', () => {
  const random = createRandom(7);
  const anywhere = () => {
    const [z, angle] = [2 * random() - 1, 2 * Math.PI * random()];
    return [Math.sqrt(1 - z * z) * Math.cos(angle), Math.sqrt(1 - z * z) * Math.sin(angle), z];
  };
  it.each([
    [0.1, [0.8, -0.6, 0]], // where the scattered dipole has its null
    [0.1, anywhere()],
    [1, Array(3).fill(Math.sqrt(1 / 3))], // where three patches meet
    [3, anywhere()],
    [6.4, [1, 0, 0]],
    [10, [0.48, 0.36, 0.8]], // in the shadow
  ])('meets the tolerance at ka = %f', async (wavenumber, point) => {
    const points = Float64Array.from(point);
    const solution = await solveFor({ bodies: [ball('hard')], wavenumber }, { points });
    const [{ scattered, total }, exact] = [
      await solution.field(points),
      series('hard', wavenumber),
    ];
    expect(relativeError(scattered, exact.scattered(points))).toBeLessThan(1e-3);
    expect(relativeError(total, exact.total(points))).toBeLessThan(1e-3);
    expect([solution.converged, solution.warnings]).toEqual([true, []]);
    expect(solution.fieldErrorEstimate).toBeLessThan(1e-3);
  });
});

describe('a point on a hard box', () => {
  it.each([
    ['a face', [0.1, -0.2, 0.25]],
    ['an edge', [0.5, 0.1, 0.25]],
    ['a corner', [0.5, -0.4, 0.25]],
  ])('on %s agrees with a much tighter solve', async (_, point) => {
    const bodies = [{ surface: box({ size: [1, 0.8, 0.5] }), boundary: 'hard' }];
    const at = async (tolerance) => {
      const solution = await solveFor({ bodies, wavenumber: 2, tolerance }, { points: [point] });
      expect(solution.converged).toBe(true);
      return solution.field([point]);
    };
    const [loose, tight] = [await at(1e-2), await at(5e-4)];
    expect(relativeError(loose.scattered, tight.scattered)).toBeLessThan(1e-2);
    expect(relativeError(loose.total, tight.total)).toBeLessThan(1e-2);
  });
});

describe('in the shadow of a soft sphere', () => {
  const options = { bodies: [ball('soft')], wavenumber: 8, tolerance: 1e-2 };
  const source = [0, 0, -1.3];
  const exact = series('soft', 8, { pointSource: source });
  const depthAt = (point) =>
    -20 * Math.log10(Math.hypot(...exact.total(point)) * Math.hypot(point[0], point[2] + 1.3));

  it('the total field meets the tolerance, beside a point that is lit', async () => {
    const [dark, lit] = [Float64Array.of(1.05, 0, 0.3), Float64Array.of(0, 0, -2)];
    expect(depthAt(dark)).toBeGreaterThan(25);
    const points = [...dark, ...lit];
    const solution = await solveFor(options, { points }, pointSources([source]));
    const { total } = await solution.field(points);
    const floor = 0.01 / Math.hypot(1.05, 1.6) / Math.hypot(...exact.total(dark));
    expect(relativeError(total.subarray(0, 2), exact.total(dark))).toBeLessThan(
      1e-2 * Math.max(1, floor),
    );
    expect(solution.converged).toBe(true);
  });

  it('a point more than 40 dB down is warned of, and one on the wall is exact', async () => {
    const dark = Float64Array.of(0.3, 0, 0.97);
    expect(depthAt(dark)).toBeGreaterThan(45);
    const solution = await solveFor(options, { points: dark }, pointSources([source]));
    expect([solution.converged, codes(solution)]).toEqual([true, ['DEEP_SHADOW']]);
    expect([...(await solution.field([0, 0, 1])).total]).toEqual([0, 0]);
    expect((await solution.assess({ points: [0, 0, 1] })).converged).toBe(true);
  });
});

it('the surface field meets the tolerance at its samples, edges included', async () => {
  const solution = await solveFor({ bodies: [ball('hard')], wavenumber: 5 }, { surface: true });
  const { points, pressure } = await solution.surfaceField();
  expect(relativeError(pressure, series('hard', 5).total(points))).toBeLessThan(1e-3);
  expect(solution.converged).toBe(true);
});

it('a plane that grazes a body meets the tolerance', async () => {
  const points = Float64Array.from({ length: 300 }, (_, i) =>
    i % 3 === 2 ? 1 : ((Math.floor(i / (i % 3 ? 30 : 3)) % 10) - 4) / 50,
  );
  const solution = await solveFor({ bodies: [ball('hard')], wavenumber: 5 }, { planes: [points] });
  const { scattered } = await solution.field(points);
  expect(relativeError(scattered, series('hard', 5).scattered(points))).toBeLessThan(1e-3);
});

it('a saved solution says whether it serves for other outputs', async () => {
  const bodies = [{ surface: box({ size: [1, 1, 1] }), boundary: 'hard' }];
  const solved = await solveFor({ bodies, wavenumber: 2, tolerance: 3e-3 }, {});
  const solution = await loadSolution(solved.save(), { threads: 1 });
  expect((await solution.assess({ points: shell(3, 5) })).converged).toBe(true);
  const atCorner = await solution.assess({ points: [0.5, 0.5, 0.5] });
  expect([atCorner.converged, codes(atCorner)]).toEqual([false, ['FIELD_TOLERANCE_NOT_REACHED']]);
  await expect(solution.assess({ point: [] })).rejects.toThrow(/unknown key "point"/);
});

it('warns of a sound speed with no density, once that matters', async () => {
  const options = { wavenumber: 1, tolerance: 1e-2, medium: { soundSpeed: 1480 } };
  expect(codes(await solve({ ...options, bodies: [ball('hard')] }))).toEqual([]);
  expect(codes(await solve({ ...options, bodies: [ball({ velocity: 1 })] }))).toEqual([
    'ASSUMED_DENSITY',
  ]);
});

it('points on a tilted soft plane are exact, and ask for no refinement', async () => {
  const normal = [1, 2, 2].map((x) => x / 3);
  const plane = { point: normal.map((x) => -1.7 * x), normal, boundary: 'soft' };
  const points = [0.3, 1.1, 2.9].flatMap((t) => [2, -1, 0].map((x, i) => plane.point[i] + t * x));
  const options = { bodies: [ball('hard')], wavenumber: 2, tolerance: 1e-2, plane };
  const wave = planeWave([0, -0.6, -0.8]);
  const solution = await solveFor(options, { points }, wave);
  expect([solution.converged, solution.warnings]).toEqual([true, []]);
  expect(solution.unknowns).toBe((await solveFor(options, {}, wave)).unknowns);
  expect([...(await solution.field(points)).total]).toEqual(Array(6).fill(0));
});

it('a weak echo meets the tolerance by its own size', async () => {
  // A wall that matches the fluid sends little back.
  const boundary = { impedance: 0.8 * RHO_C };
  const options = { bodies: [ball(boundary)], wavenumber: 6 };
  const echo = await withSolver(options, (solver) => solver.monostatic(DIRECTION));
  const exact = series({ admittance: { re: 1 / 0.8, im: 0 } }, 6, {
    planeWave: DIRECTION.map((x) => -x),
  });
  const size = Math.hypot(...exact.farField(DIRECTION));
  expect(size).toBeLessThan(0.15);
  expect(relativeError(echo.farField, exact.farField(DIRECTION))).toBeLessThan(echo.errorEstimate);
  expect(echo.converged).toBe(true);
});
