import { build, runNode } from './workspace.js';

build();
runNode(['node_modules/vitest/vitest.mjs', 'run', ...process.argv.slice(2)]);
