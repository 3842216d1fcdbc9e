// Builds build/scatterwave.node from source, for this machine. It takes the place of a prebuilt one.
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildAddon } from './addon.js';
import { root } from './objects.js';

const folder = join(root, 'build');
const addon = join(folder, 'scatterwave.node');
const failureFile = join(folder, 'failure.txt');

mkdirSync(folder, { recursive: true });
try {
  await buildAddon(addon);
  rmSync(failureFile, { force: true });
} catch (error) {
  rmSync(addon, { force: true });
  if (error.stderr) console.error(error.stderr);
  const reason = error.stderr ? 'the C++ compiler failed' : error.message;
  writeFileSync(failureFile, reason);
  console.error(`The native addon was not built: ${reason}.`);
  process.exitCode = 1;
}
