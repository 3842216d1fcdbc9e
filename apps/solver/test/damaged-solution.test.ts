import { truncateSync } from 'node:fs';
import { expect, test } from 'vitest';
import { smallJob, workspace } from './helpers.js';

test('a damaged saved solution is named', async () => {
  const { path, solve } = workspace();
  expect((await solve(smallJob)).status).toBe(0);
  const file = path('out', 'solution.sws');
  truncateSync(file, 500);
  const { status, stderr } = await solve(smallJob, '--out', path('more'), '--reuse', path('out'));
  expect(status).toBe(2);
  expect(stderr).toContain(`${file}: The solution cannot be read: it is damaged`);
  expect(stderr).toContain('Leave out --reuse');
});
