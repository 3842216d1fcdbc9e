import { nextTurn } from '@scatterwave/support';
import type { Progress } from './types.js';

/** Work that pauses now and then, so that one piece of code serves blocking and async callers. */
export type Steps<Result> = Generator<Progress, Result, void>;

export interface TaskOptions {
  /** Stops the work; the call then rejects with `signal.reason`. */
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: Progress) => void;
}

export function runBlocking<Result>(steps: Steps<Result>): Result {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}

export async function runYielding<Result>(
  steps: Steps<Result>,
  { signal, onProgress }: TaskOptions,
): Promise<Result> {
  for (;;) {
    signal?.throwIfAborted();
    const step = steps.next();
    if (step.done) return step.value;
    onProgress?.(step.value);
    await nextTurn();
  }
}
