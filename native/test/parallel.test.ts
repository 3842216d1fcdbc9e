import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, expect, test } from 'vitest';
import { findToolchain } from '../scripts/toolchain.js';

const root = fileURLToPath(new URL('..', import.meta.url));
const scratch = mkdtempSync(join(tmpdir(), 'scatterwave-parallel-'));
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

const toolchain = await findToolchain();

test.skipIf(!toolchain && !process.env.CI)('loops keep their contract side by side', async () => {
  const program = join(scratch, 'check.exe');
  const sources = ['test/parallel-check.cc', 'simd/parallel.cc'];
  await toolchain.compile(['-I.', ...sources, '-o', program], root);
  expect(execFileSync(program, { encoding: 'utf8' }).trim()).toBe('kept');
});
