import { relativeError } from '@scatterwave/test-fixtures';
import { expect, test } from 'vitest';
import { smallJob, workspace } from './helpers.js';

const cubeJob = (points, tolerance) => ({
  ...smallJob,
  bodies: [{ shape: 'box', size: [1, 1, 1], boundary: 'soft' }],
  tolerance,
  outputs: { points },
});

test('a point at a corner that misses the tolerance is marked, and one further off is not', async () => {
  const { solve, result, table } = workspace();
  const corner = [[0.501, 0.501, 0.501]];
  const scattered = () => table('out', 'points.csv')('scattered_re', 'scattered_im');

  const { status, stderr } = await solve(cubeJob(corner, 1e-2));
  expect(status).toBe(3);
  expect(stderr).toContain('outputs.points');
  const [run] = result().runs;
  expect(run).toMatchObject({
    converged: false,
    warnings: [{ code: 'FIELD_TOLERANCE_NOT_REACHED' }],
  });
  expect(run.errorEstimate).toBeLessThan(1e-2);

  const coarse = scattered();
  await solve(cubeJob(corner, 3e-4), '--overwrite');
  const error = relativeError(coarse, scattered());
  expect(error).toBeGreaterThan(1e-2);
  expect(Math.abs(Math.log10(run.fieldErrorEstimate / error))).toBeLessThan(1);

  expect((await solve(cubeJob([[1, 1, 1]], 1e-2), '--overwrite')).status).toBe(0);
  expect(result().runs[0].fieldErrorEstimate).toBeLessThan(1e-2);
});
