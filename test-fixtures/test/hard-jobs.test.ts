import { describe, expect, test } from 'vitest';
import { contains } from '../src/axisymmetric/outline.js';
import { solveAxisymmetric } from '../src/axisymmetric/solve.js';
import { magnitude } from '../src/complex.js';
import { brokenRules, errorsOf, hardJob, referenceOf, verdictOf } from '../src/hard-jobs/index.js';
import { rotated } from '../src/hard-jobs/pose.js';
import { mieSphere, relativeError } from '../src/index.js';

describe('generated jobs', () => {
  test('a seed gives one job, and another seed another', () => {
    expect(hardJob(3).job).toEqual(hardJob(3).job);
    expect(hardJob(13).job).not.toEqual(hardJob(3).job);
  });

  test('the reference of a sphere is the series for what the job file says', () => {
    const spheres = Array.from({ length: 60 }, (_, i) => hardJob(9 + 10 * i)).filter(
      ({ job }) =>
        job.bodies[0].shape === 'sphere' &&
        typeof job.bodies[0].boundary === 'string' &&
        job.excitations[0].planeWave &&
        job.outputs.farField.directions,
    );
    expect(spheres.length).toBeGreaterThan(3);
    for (const hard of spheres) {
      const { bodies, wavenumber, excitations, outputs } = hard.job;
      const { radius, translate: center, boundary } = bodies[0];
      const exact = mieSphere({ radius, center, wavenumber, boundary, incident: excitations[0] });
      const { farField, scattered } = referenceOf(hard);
      const directions = outputs.farField.directions.flat();
      expect(relativeError(farField, exact.farField(directions))).toBeLessThan(1e-10);
      expect(relativeError(scattered, exact.scattered(outputs.points.flat()))).toBeLessThan(1e-10);
    }
  });

  test('no point falls inside a body', () => {
    const seeds = Array.from({ length: 500 }, (_, i) => i).filter((i) => ![0, 6].includes(i % 10));
    const inside = seeds.map(hardJob).flatMap(({ seed, job, scene, pose }) =>
      (job.outputs.points ?? []).flatMap((point) => {
        const moved = point.map((value, i) => (value - pose.shift[i]) / pose.metres);
        const [x, y, z] = rotated({ ...pose.turn, angle: -pose.turn.angle }, moved);
        const place = [Math.hypot(x, y), z];
        return scene.problem.bodies.some((body) => contains(body, place)) ? [seed] : [];
      }),
    );
    expect(inside).toEqual([]);
  });

  test('a resonant cavity is much louder inside than a little off its wavenumber', () => {
    const { problem } = hardJob(16).scene;
    const inside = (factor) => {
      const wavenumber = factor * problem.wavenumber;
      return magnitude(solveAxisymmetric({ ...problem, wavenumber }, 0).scattered([0, 0.1]));
    };
    expect(inside(1)).toBeGreaterThan(5 * Math.max(inside(0.97), inside(1.03)));
  });

  test.each([10, 20])('the points of shadow %i are 10 to 40 dB down', (seed) => {
    const { scattered, total } = referenceOf(hardJob(seed));
    const incident = total.map((value, i) => value - scattered[i]);
    const share = Math.hypot(...total) / Math.hypot(...incident);
    expect(share).toBeGreaterThan(0.01);
    expect(share).toBeLessThan(0.32);
  });

  test('a reference that is not ten times better than the tolerance is refused', () => {
    const hard = hardJob(1);
    const job = { ...hard.job, tolerance: 5 * referenceOf(hard).uncertainty };
    expect(() => referenceOf({ ...hard, job })).toThrow(/seed 1 is uncertain/);
  });
});

describe('scores', () => {
  const right = { farField: [3, 4], farFieldRms: 1, scattered: [-2, 0], total: [0, 0] };

  test('errors are relative, with floors in a null and in a shadow', () => {
    const actual = { farField: [3, 4.05], scattered: [-2, 0.002], total: [0, 0.002] };
    expect(errorsOf(actual, right)).toEqual({
      farField: expect.closeTo(0.01, 9),
      scattered: expect.closeTo(0.001, 9),
      total: expect.closeTo(0.1, 9),
      worst: expect.closeTo(0.1, 9),
    });
    const quiet = { ...right, farField: new Array(8).fill(0) };
    const farField = quiet.farField.with(0, 0.01);
    expect(errorsOf({ ...right, farField }, quiet).worst).toBeCloseTo(0.05, 9);
  });

  test.each([[[]], [[Number.NaN, 0]], [[0, 0, 0, 0]]])('the total field %j is wrong', (total) => {
    expect(verdictOf(0, errorsOf({ ...right, total }, right).worst)).toBe('wrong');
  });

  test.each([
    [0, 1.01, 1, /above the tolerance/],
    [3, 0.6, 6, /95%/],
    [null, 0, 6, /95%/],
    [3, 0.4, 3, /2%/],
  ])('exit %s at %f tolerances breaks a rule from %i in 100', (status, ratio, count, rule) => {
    const among = (bad) =>
      Array.from({ length: 100 }, (_, i) => (i < bad ? verdictOf(status, ratio) : verdictOf(0, 1)));
    expect(brokenRules(among(count - 1))).toEqual([]);
    expect(brokenRules(among(count))).toEqual([expect.stringMatching(rule)]);
  });
});
