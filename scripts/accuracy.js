import { build } from './workspace.js';

build();
const { runAccuracy } = await import('../benchmarks/dist/index.js');
await runAccuracy(process.argv.slice(2));
