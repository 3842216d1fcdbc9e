import { build } from './workspace.js';

const args = process.argv.slice(2);
// A row runs in a child of a process that has already built.
if (!args.some((arg) => arg.startsWith('--row'))) build();
const { runBench } = await import('../benchmarks/dist/index.js');
await runBench(args);
