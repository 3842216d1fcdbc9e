// One pass of a backend over a scheme, with its memory, progress and cancellation.

import { doubles, integers } from '../plan/work.js';
import {
  type Backend,
  type Evaluation,
  type Level,
  LINE,
  type Scheme,
  strideOf,
  TASK,
} from '../scheme.js';
import type { Progress, RunOptions } from '../types.js';
import type { Batch } from './batch.js';

export interface Watch {
  /** The first to abort ends the work. */
  readonly signals: readonly (AbortSignal | undefined)[];
  readonly onProgress?: RunOptions['onProgress'];
}

const PROGRESS_MILLISECONDS = 100;

/** Throws if the work should stop. */
export function report(watch: Watch, stage: Progress['stage'], fraction: number): void {
  for (const signal of watch.signals) signal?.throwIfAborted();
  watch.onProgress?.({ stage, fraction });
}

const poolLength = (level: Level, densities: number): number =>
  level.slots * densities * 2 * strideOf(level);

export const poolBytes = (scheme: Scheme): number =>
  scheme.levels.reduce((sum, level) => sum + poolLength(level, 1), scheme.lines * LINE) *
  (scheme.single ? 4 : 8);

/** Runs one scheme, one batch at a time. It keeps its memory, since fresh pages are slow to get. */
export class Runner {
  private pools: Evaluation['pools'] = [];
  private expansions: Evaluation['expansions'] = new Float64Array();
  private sums: Float64Array = new Float64Array();
  private densities = 0;

  constructor(
    private readonly backend: Backend,
    readonly scheme: Scheme,
  ) {}

  /** Gives `Evaluation.sums`, which the next run overwrites. */
  async run(batch: Batch, watch: Watch): Promise<Float64Array> {
    const { backend, scheme } = this;
    report(watch, 'summing', 0);
    if (batch.densities !== this.densities) {
      const Pool = scheme.single ? Float32Array : Float64Array;
      const allocate = (length: number) =>
        new Pool(new backend.memory(Pool.BYTES_PER_ELEMENT * length) as ArrayBuffer);
      this.pools = scheme.levels.map((level) => allocate(poolLength(level, batch.densities)));
      this.expansions = allocate((scheme.lines * batch.densities + 1) * LINE);
      this.densities = batch.densities;
    }
    const length = (scheme.targets.length / 3) * batch.densities * (1 + batch.slopes) * 2;
    this.sums = this.sums.length === length ? this.sums.fill(0) : doubles(backend.memory, length);
    const { sums, pools, expansions } = this;
    await watched(backend, scheme, { ...batch, sums, pools, expansions }, watch);
    return sums;
  }
}

/** Settles only when the backend has stopped using the arrays. */
async function watched(
  backend: Backend,
  scheme: Scheme,
  evaluation: Omit<Evaluation, 'control'>,
  watch: Watch,
): Promise<void> {
  const control = integers(backend.memory, 2);
  const thrown: unknown[] = [];
  const cancel = (): void => void Atomics.store(control, 0, 1);
  const timer =
    watch.onProgress &&
    setInterval(() => {
      try {
        const fraction = (Atomics.load(control, 1) * TASK) / scheme.tasks.length;
        // The end is reported once, when the backend has returned.
        if (fraction < 1) report(watch, 'summing', fraction);
      } catch (error) {
        thrown.push(error);
        cancel();
      }
    }, PROGRESS_MILLISECONDS);
  for (const signal of watch.signals) signal?.addEventListener('abort', cancel);
  try {
    if (watch.signals.some((signal) => signal?.aborted)) cancel();
    await backend.run(scheme, { ...evaluation, control });
  } finally {
    clearInterval(timer);
    for (const signal of watch.signals) signal?.removeEventListener('abort', cancel);
  }
  if (thrown.length > 0) throw thrown[0];
  report(watch, 'summing', 1);
}
