import type { Backend } from './backend.js';
import { checkInteger, failure, invalidArgument, shown } from './checks.js';
import { type Kernels, nativeBackend } from './native-backend.js';
import type { RunOptions } from './options.js';
import { tsBackend } from './ts-backend/store.js';

/** The native backend, or why there is none. */
async function loadNativeBackend(threads: number | undefined): Promise<Backend | string> {
  const addon = await import('@scatterwave/native').catch(() => undefined);
  if (!addon) return 'the package @scatterwave/native is not installed';
  const native = addon.loadNative<Kernels>();
  if (!native.available) return native.reason;
  const { availableParallelism } = await import('node:os');
  return nativeBackend(native.kernels, native.simd, threads ?? availableParallelism());
}

function warnOnce(reason: string): void {
  const warned = Symbol.for('scatterwave.warnedNoNative');
  if (Reflect.get(globalThis, warned)) return;
  Reflect.set(globalThis, warned, true);
  globalThis.process?.emitWarning(`Using the slower TypeScript backend, because ${reason}.`, {
    code: 'SCATTERWAVE_NO_NATIVE',
  });
}

export async function selectBackend({ backend = 'auto', threads }: RunOptions): Promise<Backend> {
  if (backend !== 'auto' && backend !== 'native' && backend !== 'ts') {
    throw invalidArgument(`backend is ${shown(backend)}. Give "auto", "native" or "ts".`);
  }
  if (threads !== undefined) checkInteger('threads', threads, 1, 1024);
  if (backend === 'ts') return tsBackend;
  const native = await loadNativeBackend(threads);
  if (typeof native !== 'string') return native;
  if (backend === 'native') {
    throw failure(
      'BACKEND_UNAVAILABLE',
      `The native backend is missing: ${native}. Install it, or use backend "auto" or "ts".`,
    );
  }
  warnOnce(native);
  return tsBackend;
}
