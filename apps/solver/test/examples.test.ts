import { readdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { workspace } from './helpers.js';

const examples = new URL('../examples/', import.meta.url);

test.each(readdirSync(examples))('the example %s meets its tolerance', async (name) => {
  const { run, path } = workspace();
  const { status, stderr } = await run([
    'solve',
    fileURLToPath(new URL(name, examples)),
    '--out',
    path('out'),
    '--threads',
    '1',
  ]);
  expect(status, stderr).toBe(0);
});
