import { relativeError } from '@scatterwave/test-fixtures';
import { expect, test } from 'vitest';
import { smallJob, workspace } from './helpers.js';

const corner = [[0.501, 0.501, 0.501]];
const cubeJob = (points, tolerance) => ({
  ...smallJob,
  bodies: [{ shape: 'box', size: [1, 1, 1], boundary: 'soft' }],
  tolerance,
  outputs: { points },
});

test('a point at a corner is refined for, and is marked if the mesh may not be', async () => {
  const { solve, result, table } = workspace();
  const scattered = () => table('out', 'points.csv')('scattered_re', 'scattered_im');
  const fixed = { discretization: { refine: false } };

  const { status, stderr } = await solve({ ...cubeJob(corner, 1e-2), ...fixed });
  expect(status).toBe(3);
  expect(stderr).toContain('outputs.points');
  const [run] = result().runs;
  expect(run).toMatchObject({
    converged: false,
    warnings: [{ code: 'FIELD_TOLERANCE_NOT_REACHED' }],
  });
  expect(run.errorEstimate).toBeLessThan(1e-2);
  const coarse = table('out', 'points.csv')('total_re', 'total_im');

  expect((await solve(cubeJob(corner, 1e-2), '--overwrite')).status).toBe(0);
  const refined = scattered();
  expect((await solve(cubeJob(corner, 2e-3), '--overwrite')).status).toBe(0);
  expect(relativeError(refined, scattered())).toBeLessThan(1e-2);
  const error = relativeError(coarse, table('out', 'points.csv')('total_re', 'total_im'));
  expect(error).toBeGreaterThan(1e-2);
  expect(Math.abs(Math.log10(run.fieldErrorEstimate / error))).toBeLessThan(1);

  expect((await solve({ ...cubeJob([[1, 1, 1]], 1e-2), ...fixed }, '--overwrite')).status).toBe(0);
  expect(result().runs[0].fieldErrorEstimate).toBeLessThan(1e-2);
});

test('--reuse solves again where a saved solution is too coarse for the new points', async () => {
  const { solve, run, write, path, result } = workspace();
  await solve(cubeJob([[2, 2, 2]], 2e-2));
  const reuse = async (points, out) => {
    const job = write(`${out}.yaml`, cubeJob(points, 2e-2));
    const { status } = await run([
      'solve',
      job,
      '--out',
      path(out),
      '--reuse',
      path('out'),
      '--threads',
      '1',
    ]);
    return { status, wasSolved: result(out).runs[0].backend !== null };
  };
  expect(await reuse([[3, 0, 1]], 'far')).toEqual({ status: 0, wasSolved: false });
  expect(await reuse(corner, 'near')).toEqual({ status: 0, wasSolved: true });
});
