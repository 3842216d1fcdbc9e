import { build } from './workspace.js';

build();
const { runSweep } = await import('../benchmarks/dist/index.js');
await runSweep(process.argv.slice(2));
