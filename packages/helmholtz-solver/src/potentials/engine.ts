import { createCorrection, createGrid } from '@scatterwave/rp-quadrature';
import type { BackendOptions } from '../support/task.js';

/** Where the loops run. */
export interface Engine {
  readonly backend: 'native' | 'ts';
  /** The instruction set of the native backend. */
  readonly simd?: string;
}

/** What the options turn out to mean on this machine. `estimateCorrection` is several times as fast afterwards. */
export async function engineOf(options: BackendOptions): Promise<Engine> {
  const nothing = { grid: createGrid([], { order: 1 }), wavenumber: 0, tolerance: 0.1 };
  const empty = await createCorrection({ ...nothing, doubleLayer: new Float64Array(), ...options });
  empty.dispose();
  return { backend: empty.info.backend, simd: empty.info.simd };
}
