import { checkBackend, checkThreads, loadAddon } from '@scatterwave/support';
import type { Backend } from '../backend.js';
import { nativeBackend, type QuadratureCalls } from '../native-backend.js';
import type { RunOptions } from '../options.js';
import { tsBackend } from '../typescript/store.js';

export async function selectBackend({ backend = 'auto', threads }: RunOptions): Promise<Backend> {
  checkBackend(backend);
  if (threads !== undefined) checkThreads(threads);
  const addon = await loadAddon<QuadratureCalls>(backend, () => import('@scatterwave/native'));
  if (!addon) return tsBackend;
  const { availableParallelism } = await import('node:os');
  return nativeBackend(addon.kernels, addon.simd, threads ?? availableParallelism());
}
