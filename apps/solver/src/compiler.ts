import { setFlagsFromString } from 'node:v8';

/** The V8 of Node 20, on which these were measured. Another may not know them, and would complain. */
const MEASURED_ON = '11.';

/**
 * A run is short, and its hot loops are native. With its defaults, V8's optimising compiler took 27 to
 * 47% of the processor's time on sweeps over meshes, mostly to inline code that runs little.
 */
export function restrainCompiler(): void {
  if (!process.versions.v8.startsWith(MEASURED_ON)) return;
  setFlagsFromString('--interrupt-budget=400000');
  setFlagsFromString('--max-inlined-bytecode-size=100');
  setFlagsFromString('--max-inlined-bytecode-size-cumulative=250');
  setFlagsFromString('--no-turbo-loop-peeling');
}
