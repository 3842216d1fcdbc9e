import { type TunedModel, wavelengthsOf } from '../equation/model.js';
import type { Attempt } from './attempt.js';
import { roughSize } from './memory.js';

/** The size of a problem on its first mesh. A solve that refines the mesh needs more. */
export interface ProblemEstimate {
  readonly unknowns: number;
  readonly patches: number;
  /** What one solve adds to the process at its peak. */
  readonly memoryBytes: number;
  /** The longest side of the box around all bodies, in wavelengths. */
  readonly wavelengths: number;
}

export function sizeOf(model: TunedModel, { fine, memory }: Attempt): ProblemEstimate {
  return {
    unknowns: fine.grid.size,
    patches: fine.mesh.length,
    memoryBytes: Math.floor(memory.likelyBytes()),
    wavelengths: wavelengthsOf(model),
  };
}

/** Rough lower bounds for a problem so far beyond the limit that meshing it would take long. */
export function sizeIfHopeless(model: TunedModel): ProblemEstimate | undefined {
  const { unknowns, bytes } = roughSize(model);
  if (bytes <= Math.max(model.settings.memoryLimit, 1e9)) return undefined;
  return {
    unknowns,
    patches: model.problem.interfaces.reduce((sum, { patches }) => sum + patches.length, 0),
    memoryBytes: Math.round(bytes),
    wavelengths: wavelengthsOf(model),
  };
}
