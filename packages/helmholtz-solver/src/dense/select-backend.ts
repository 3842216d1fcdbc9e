import { availableParallelism } from 'node:os';
import { type Addon, loadAddon } from '@scatterwave/support';
import type { BackendOptions } from '../support/task.js';
import type { DenseBackend } from './backend.js';
import { factorise, substitute } from './elimination.js';
import { project } from './projection.js';

/** The functions of native/binding/dense.cc. */
type DenseCalls = Record<
  'denseProject' | 'denseFactorise' | 'denseSubstitute',
  (call: object) => Promise<void>
>;

function nativeBackend({ kernels, simd }: Addon<DenseCalls>, threads: number): DenseBackend {
  /** The addon stops soon after the first control word is set. */
  async function run(name: keyof DenseCalls, call: object, signal?: AbortSignal) {
    signal?.throwIfAborted();
    const control = new Int32Array(new SharedArrayBuffer(8));
    const cancel = () => Atomics.store(control, 0, 1);
    signal?.addEventListener('abort', cancel);
    try {
      await kernels[name]({ ...call, simd, threads, control });
      signal?.throwIfAborted();
    } finally {
      signal?.removeEventListener('abort', cancel);
    }
  }
  return {
    name: 'native',
    project: (projection, columns, matrix, signal) =>
      run('denseProject', { projection, columns, matrix }, signal),
    async factorise(matrix, signal) {
      const factors = { matrix, pivots: new Uint32Array(matrix.size) };
      await run('denseFactorise', factors, signal);
      return factors;
    },
    substitute: (factors, vectors, { adjoint, signal }) =>
      run('denseSubstitute', { ...factors, vectors, adjoint }, signal),
  };
}

export async function selectDenseBackend({
  backend = 'auto',
  threads = availableParallelism(),
}: BackendOptions): Promise<DenseBackend> {
  const addon = await loadAddon<DenseCalls>(backend, () => import('@scatterwave/native'));
  return addon ? nativeBackend(addon, threads) : { name: 'ts', project, factorise, substitute };
}
