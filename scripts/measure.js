// Builds, and then runs one of the programs in benchmarks/ from the folder where npm was called.
import { join } from 'node:path';
import { build, root, runNode } from './workspace.js';

build();
runNode([join(root, 'benchmarks', 'dist', 'main.js'), ...process.argv.slice(2)], {
  cwd: process.env.INIT_CWD,
});
