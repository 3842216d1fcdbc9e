import { checkBackend, checkThreads, loadAddon } from '@scatterwave/support';
import type { Backend } from '../backend.js';
import { nativeBackend, type QuadratureCalls } from '../native-backend.js';
import type { RunOptions } from '../options.js';
import { tsBackend } from '../typescript/store.js';

let loaded: Backend | undefined;

export async function selectBackend({ backend = 'auto', threads }: RunOptions): Promise<Backend> {
  checkBackend(backend);
  if (threads !== undefined) checkThreads(threads);
  const addon = await loadAddon<QuadratureCalls>(backend, () => import('@scatterwave/native'));
  if (!addon) return tsBackend;
  const count = threads ?? (await import('node:os')).availableParallelism();
  loaded = nativeBackend(addon.kernels, addon.simd, count);
  return loaded;
}

/** For a call that cannot wait for the addon to load, and whose result is only an estimate. */
export const backendAtHand = ({ backend }: RunOptions): Backend =>
  (backend !== 'ts' && loaded) || tsBackend;
