import { createPlan } from '@scatterwave/ifgf';
import type { BackendOptions } from '../support/task.js';

/** Where the loops run. */
export interface Engine {
  readonly backend: 'native' | 'ts';
  /** The instruction set of the native backend. */
  readonly simd?: string;
}

/** What the options turn out to mean on this machine. */
export async function engineOf(options: BackendOptions): Promise<Engine> {
  const empty = await createPlan({ sources: new Float64Array(), wavenumber: 0, ...options });
  empty.dispose();
  const { backend, simd } = empty.info;
  return { backend, simd: backend === 'native' ? simd : undefined };
}
