// Jobs on which the tolerance is hard to keep, against values that share no code with the solver.
import { relativeError } from '@scatterwave/test-fixtures';
import { errorsOf, hardJob, readOutputs, referenceOf } from '@scatterwave/test-fixtures/hard-jobs';
import { expect, test } from 'vitest';
import { workspace } from './helpers.js';

test.each([21, 37, 48, 62, 67, 75, 92, 110, 100_004, 100_005, 100_009])(
  'the generated job of seed %i',
  async (seed) => {
    const { solve, path } = workspace();
    const hard = hardJob(seed);
    expect((await solve(hard.job)).status).toBe(0);
    expect(errorsOf(readOutputs(path('out')), referenceOf(hard)).worst).toBeLessThan(
      hard.job.tolerance,
    );
  },
);

// The values are from dense solves along the profile, by two separate programs.
test.each([
  [
    'a discus',
    [
      [0, -0.05],
      [0.5, 0],
      [0, 0.05],
    ],
    'hard',
    4,
    1e-3,
    1,
    [0, 0, 1],
    [0.4603, 0.40017],
  ],
  [
    'a needle',
    [
      [0, -1],
      [0.002, 0],
      [0, 1],
    ],
    'soft',
    3,
    1e-2,
    1,
    [0, 0, 1],
    [-0.151342, 0.017514],
  ],
  [
    'a bottle',
    [
      [0, -1],
      [1, -1],
      [1, 1],
      [0.1, 1],
      [0.1, 0.8],
      [0.8, 0.8],
      [0.8, -0.8],
      [0, -0.8],
    ],
    'hard',
    0.14,
    1e-2,
    -1,
    [1, 0, 0],
    [0.0075584, -0.0043607],
  ],
])('%s', async (_, profile, boundary, wavenumber, tolerance, heading, direction, right) => {
  const { solve, table } = workspace();
  const { status } = await solve({
    ...{ bodies: [{ shape: 'revolution', profile, boundary }], wavenumber, tolerance },
    excitations: [{ planeWave: [0, 0, heading] }],
    outputs: { farField: { directions: [direction] } },
  });
  expect(status).toBe(0);
  expect(relativeError(table('out', 'far-field.csv')('re', 'im'), right)).toBeLessThan(tolerance);
});

test('a wedge of 3 degrees obeys the optical theorem', async () => {
  const { solve, write, table, result } = workspace();
  const corners = [
    [0, 0],
    [1, 0],
    [1, 0.0524],
  ].flatMap(([x, z]) => [`v ${x} 0 ${z}`, `v ${x} 0.8 ${z}`]);
  write(
    'wedge.obj',
    [...corners, 'f 1 2 4 3', 'f 3 4 6 5', 'f 1 5 6 2', 'f 1 3 5', 'f 2 6 4'].join('\n'),
  );
  const { status } = await solve({
    ...{ bodies: [{ file: 'wedge.obj', boundary: 'hard' }], wavenumber: 4, tolerance: 5e-3 },
    excitations: [{ planeWave: [0, 0, 1] }],
    outputs: { farField: { directions: [[0, 0, 1]] } },
  });
  expect(status).toBe(0);
  const [forward] = table('out', 'far-field.csv')('im');
  expect(
    Math.abs((Math.PI * forward) / result().runs[0].crossSections.scattering - 1),
  ).toBeLessThan(5e-3);
});
