// `npm start` solves an example; `npm start -- ARGS` is `scatterwave ARGS`. Both build first.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build, root } from './workspace.js';

const app = join(root, 'apps', 'solver');

/** A folder under results/ that no earlier run has used. */
function freshFolder(name) {
  let folder = join('results', name);
  for (let n = 2; existsSync(folder); n++) folder = join('results', `${name}-${n}`);
  return folder;
}

build();

// npm runs scripts in the package's folder, and names in INIT_CWD the one where it was called.
process.chdir(process.env.INIT_CWD ?? '.');
if (process.argv.length === 2) {
  process.argv.push('solve', join(app, 'examples', 'sphere.yaml'), '--out', freshFolder('sphere'));
}
// In this process, so that signals and the exit status need no relay.
await import(pathToFileURL(join(app, 'dist', 'cli.js')));
