// test/saved/format-1 holds a job, and the record and the solution that solving it wrote.
import { fileURLToPath } from 'node:url';
import { mieSphere, relativeError } from '@scatterwave/test-fixtures';
import { expect, test } from 'vitest';
import { workspace } from './helpers.js';

test('a job and its results in format 1 still open', async () => {
  const saved = fileURLToPath(new URL('saved/format-1', import.meta.url));
  const { run, path, result, table } = workspace();
  const { status } = await run([
    'solve',
    `${saved}/job.yaml`,
    '--out',
    path('out'),
    '--reuse',
    saved,
  ]);
  expect(status).toBe(0);
  expect(result().runs[0].seconds.solve).toBe(0);
  const exact = mieSphere({
    wavenumber: 0.5,
    boundary: 'soft',
    incident: { planeWave: [0, 0, 1] },
  });
  const found = table('out', 'points.csv')('total_re', 'total_im');
  expect(relativeError(found, exact.total([0, 1, 2]))).toBeLessThan(1e-2);
});
