// Jobs with symmetry, bodies on the ground and no bodies, from the job file to the results.
import { readFileSync } from 'node:fs';
import { baffledPiston, mieSphere, relativeError } from '@scatterwave/test-fixtures';
import { expect, test } from 'vitest';
import { smallJob, workspace } from './helpers.js';

const DOWN = [0.6, 0, -0.8];
const series = (wavenumber, planeWave) =>
  mieSphere({ wavenumber, boundary: 'hard', incident: { planeWave } });
const dome = {
  bodies: [{ shape: 'sphere', radius: 1, boundary: 'hard' }],
  plane: { boundary: 'hard' },
  symmetry: ['x', 'y'],
  wavenumber: [1, 2],
  tolerance: 1e-3,
  excitations: [{ planeWave: DOWN }],
  outputs: {
    farField: { grid: [3, 5] },
    monostatic: {
      directions: [
        [-0.6, 0, 0.8],
        [0.6, 0, 0.8],
      ],
    },
  },
};
const onGround = (wavenumber, read) => {
  const [direct, image] = [DOWN, [0.6, 0, 0.8]].map((wave) => read(series(wavenumber, wave)));
  return [...direct.map((x, i) => x + image[i])];
};

test('a quarter of a dome gives the series, its echoes, and later outputs from its saved solutions', async () => {
  const { solve, table, result, run, write, path } = workspace();
  expect((await solve(dome, '--check')).status).toBe(0);
  const directions = table('out', 'far-field.csv')('dx', 'dy', 'dz').subarray(0, 45);
  const far = [1, 2].flatMap((k) => onGround(k, (field) => field.farField(directions)));
  expect(relativeError(table('out', 'far-field.csv')('re', 'im'), far)).toBeLessThan(1e-3);
  const echoes = [1, 1, 2, 2].flatMap((k) =>
    onGround(k, (field) => field.farField([-0.6, 0, 0.8])),
  );
  expect(relativeError(table('out', 'monostatic.csv')('re', 'im'), echoes)).toBeLessThan(1e-3);
  expect(result().warnings).toEqual([]);

  const point = [-3, -2, 1];
  const job = write('more.yaml', { ...dome, outputs: { points: [point] } });
  const { status } = await run(['solve', job, '--reuse', path('out'), '--out', path('more')]);
  expect(status).toBe(0);
  expect(result('more').runs.map(({ seconds }) => seconds.solve)).toEqual([0, 0]);
  const near = [1, 2].flatMap((k) => onGround(k, (field) => field.scattered(point)));
  const found = table('more', 'points.csv')('scattered_re', 'scattered_im');
  expect(relativeError(found, near)).toBeLessThan(1e-3);
});

test('a sweep of a quarter piston is interpolated, and its surface is whole', async () => {
  const { solve, table, result, path } = workspace();
  const { status } = await solve({
    bodies: [{ shape: 'disc', radius: 1, boundary: { velocity: 1 } }],
    plane: { boundary: 'hard' },
    symmetry: ['x', 'y'],
    wavenumber: { from: 1, to: 3, count: 21 },
    interpolate: true,
    tolerance: 1e-2,
    outputs: { points: [[-0.5, 0, 0.4]], surface: true },
  });
  expect(status).toBe(0);
  const { runs } = result();
  expect(runs.filter(({ interpolated }) => interpolated).length).toBeGreaterThan(5);
  const right = runs.flatMap(({ wavenumber: k }) => {
    const { re, im } = baffledPiston(1, k, { re: 0, im: k * 1.21 * 343 }).scattered([0.5, 0.4]);
    return [re, im];
  });
  expect(relativeError(table('out', 'points.csv')('total_re', 'total_im'), right)).toBeLessThan(
    1e-2,
  );
  expect(readFileSync(path('out', runs[1].files.surface)).length).toBeGreaterThan(1000);
});

test('a job with no bodies gives the incident field with its reflection', async () => {
  const { solve, table, result } = workspace();
  const { status, stderr } = await solve({
    ...smallJob,
    bodies: undefined,
    plane: { boundary: 'soft' },
    interpolate: true,
    wavenumber: [1, 2],
    excitations: [{ planeWave: [0, 0, -1] }],
    outputs: {
      points: [[5, 0, 0.7]],
      planes: [
        {
          plane: 'xz',
          range: [
            [-1, 1],
            [0, 1],
          ],
          size: [3, 3],
        },
      ],
    },
  });
  expect([status, result().warnings, stderr.match(/warning.*/)]).toEqual([0, [], null]);
  const standing = [1, 2].flatMap((k) => [0, -2 * Math.sin(0.7 * k)]);
  expect(relativeError(table('out', 'points.csv')('total_re', 'total_im'), standing)).toBeLessThan(
    1e-9,
  );
});
