// In Node: the addon if it loads, and otherwise worker threads. The browser build swaps this file
// for browser.ts.
import { availableParallelism, totalmem } from 'node:os';
import type { loadNative, Native } from '@scatterwave/native';
import { failure } from '../input.js';
import type { Backend, Platform } from '../scheme.js';
import { workerBackend } from '../typescript/workers.js';

interface Kernels {
  runIfgf(call: object): Promise<void>;
}

const NATIVE = '@scatterwave/native';
const WARNED = Symbol.for('scatterwave.warnedNoNative');

// The package is optional, so it may be absent.
const load = (): Promise<Native<Kernels>> =>
  import(NATIVE).then(
    (module: { loadNative: typeof loadNative }) => module.loadNative<Kernels>(),
    () => ({ available: false, reason: `${NATIVE} is not installed` }),
  );

function nativeBackend(native: Native<Kernels> & { available: true }, threads: number): Backend {
  const { kernels, simd } = native;
  return {
    name: 'native',
    simd,
    memory: ArrayBuffer,
    run: (scheme, evaluation) => {
      const levels = scheme.levels.map((level, i) => ({ ...level, pool: evaluation.pools[i] }));
      return kernels.runIfgf({ ...scheme, ...evaluation, levels, simd, threads });
    },
  };
}

export const platform: Platform = {
  cores: availableParallelism,
  memory: () => Math.min(totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY),
  async backend(choice, threads) {
    if (choice === 'ts') return workerBackend(threads);
    const native = await load();
    if (native.available) return nativeBackend(native, threads);
    if (choice === 'native') {
      throw failure('BACKEND_UNAVAILABLE', `There is no native backend: ${native.reason}.`);
    }
    if (!Reflect.get(globalThis, WARNED)) {
      Reflect.set(globalThis, WARNED, true);
      process.emitWarning(`Using the slower TypeScript backend: ${native.reason}.`, {
        code: 'SCATTERWAVE_NO_NATIVE',
      });
    }
    return workerBackend(threads);
  },
};
