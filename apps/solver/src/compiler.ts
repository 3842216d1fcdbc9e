import { availableParallelism } from 'node:os';
import { setFlagsFromString } from 'node:v8';

/** The V8 of Node 20, on which these were measured. Another may not know them, and would complain. */
const MEASURED_ON = '11.';

/**
 * How long a function runs before it is optimised. The compiler has threads of its own: on the
 * loudspeaker sweep, the smaller budget moves 0.5 s of work from the main thread to them.
 */
const BUDGET = { oneCore: 400_000, more: 100_000 };

/**
 * A run is short, and its hot loops are native. With its defaults, V8's optimising compiler took 27 to
 * 47% of the processor's time on sweeps over meshes, mostly to inline code that runs little.
 */
export function restrainCompiler(): void {
  if (!process.versions.v8.startsWith(MEASURED_ON)) return;
  const budget = availableParallelism() > 1 ? BUDGET.more : BUDGET.oneCore;
  setFlagsFromString(`--interrupt-budget=${budget}`);
  setFlagsFromString('--max-inlined-bytecode-size=100');
  setFlagsFromString('--max-inlined-bytecode-size-cumulative=250');
  setFlagsFromString('--no-turbo-loop-peeling');
}
