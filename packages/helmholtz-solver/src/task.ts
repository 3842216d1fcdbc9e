import type { Progress, TaskOptions } from './options.js';

/** Options for a dependency's call, with its progress reported as `stage`. */
export function asStage(task: TaskOptions, stage: Progress['stage']) {
  return {
    signal: task.signal,
    onProgress: ({ fraction }: { fraction: number }) => task.onProgress?.({ stage, fraction }),
  };
}

/** Options for part `index` of `count` equal parts of `stage`. */
export function asPart(task: TaskOptions, stage: Progress['stage'], index: number, count: number) {
  return {
    signal: task.signal,
    onProgress: ({ fraction }: { fraction: number }) =>
      task.onProgress?.({ stage, fraction: (index + fraction) / count }),
  };
}

const SLICE_MILLISECONDS = 30;

/** Runs a long loop in slices, so that the event loop and the signal get their turn. */
export async function forEachSliced(
  count: number,
  signal: AbortSignal | undefined,
  step: (index: number) => void,
): Promise<void> {
  let sliceStart = performance.now();
  for (let index = 0; index < count; index++) {
    step(index);
    if (index % 16 !== 15 || performance.now() - sliceStart < SLICE_MILLISECONDS) continue;
    await new Promise((resolve) => setImmediate(resolve));
    signal?.throwIfAborted();
    sliceStart = performance.now();
  }
}
