import { build } from './workspace.js';

build();
const { runValidation } = await import('../benchmarks/dist/index.js');
await runValidation(process.argv.slice(2));
