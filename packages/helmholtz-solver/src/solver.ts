// A problem at one frequency is a sweep of one.

import { checkTask } from '@scatterwave/support';
import type { ProblemEstimate } from './solve/size.js';
import type { TaskOptions } from './support/task.js';
import { createSweep, SWEEP_KEYS, type SweepOptions } from './sweep/frequencies.js';
import type { Solver } from './sweep/solver.js';

/** A scattering or radiation problem at one frequency. */
export interface SolverOptions extends SweepOptions, TaskOptions {
  /** k = ω / c, in 1/m. */
  readonly wavenumber: number;
}

function split(options: SolverOptions) {
  checkTask(options, ['wavenumber', ...SWEEP_KEYS]);
  const { wavenumber, signal, onProgress, ...rest } = options;
  return { sweep: createSweep(rest), wavenumber, task: { signal, onProgress } };
}

/**
 * Meshes a problem and counts, without setting it up. One that is far beyond `memoryLimit` is not
 * meshed, and gets rough lower bounds.
 */
export async function estimateProblem(options: SolverOptions): Promise<ProblemEstimate> {
  const { sweep, wavenumber, task } = split(options);
  return sweep.estimate(wavenumber, task);
}

/** Meshes the bodies for the tolerance and sets up the integral equation. */
export async function createSolver(options: SolverOptions): Promise<Solver> {
  const { sweep, wavenumber, task } = split(options);
  return sweep.solverAt(wavenumber, task);
}
