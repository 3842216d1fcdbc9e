// In Node: the addon if it loads, and otherwise worker threads. The browser build swaps this file
// for browser.ts.
import { availableParallelism, totalmem } from 'node:os';
import { type Addon, loadAddon, usableBytes } from '@scatterwave/support';
import type { Backend, Platform } from '../scheme.js';
import { workerBackend } from '../typescript/workers.js';

interface IfgfCalls {
  runIfgf(call: object): Promise<void>;
}

function nativeBackend({ kernels, simd }: Addon<IfgfCalls>, threads: number): Backend {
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
  memory: () => usableBytes(totalmem()),
  async backend(choice, threads) {
    // The build inlines the package's loader, so a bundler has no optional import to resolve.
    const addon = await loadAddon<IfgfCalls>(choice, () => import('@scatterwave/native'));
    return addon ? nativeBackend(addon, threads) : workerBackend(threads);
  },
};
