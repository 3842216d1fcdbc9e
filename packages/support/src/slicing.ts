// Long work on the caller's thread runs in slices, so that timers, I/O and aborts get their turn.

/** Too short for a person to notice, and a thousand times the cost of a turn. */
const SLICE_MILLISECONDS = 25;

/** Resolves after a turn of the event loop. Browsers have no `setImmediate`. */
export const nextTurn = (): Promise<void> =>
  new Promise((resolve) => (globalThis.setImmediate ?? setTimeout)(resolve));

/** Times the slices. Asking is apart from pausing, since even an idle `await` slows a tight loop. */
class Slice {
  private start = performance.now();

  get isOver(): boolean {
    return performance.now() - this.start >= SLICE_MILLISECONDS;
  }

  async pause(): Promise<void> {
    await nextTurn();
    this.start = performance.now();
  }
}

/** Gives a function to await between steps. It notices an abort, and pauses when a slice is over. */
export function createPause(signal: AbortSignal | undefined): () => Promise<void> {
  const slice = new Slice();
  return async () => {
    if (slice.isOver) await slice.pause();
    signal?.throwIfAborted();
  };
}

/** Calls `step` with each index below `count`, in slices. */
export async function forEachSliced(
  count: number,
  signal: AbortSignal | undefined,
  step: (index: number) => void,
): Promise<void> {
  const slice = new Slice();
  for (let index = 0; index < count; index++) {
    step(index);
    // Reading the clock can cost more than a step.
    if (index % 16 !== 15 || !slice.isOver) continue;
    await slice.pause();
    signal?.throwIfAborted();
  }
}

/**
 * Runs work that yields wherever it may be paused. After each pause, `between` gets what was last
 * yielded, and can stop the work by throwing.
 */
export async function inSlices<Mark, Result>(
  work: Iterator<Mark, Result, undefined>,
  between: (mark: Mark) => void,
): Promise<Result> {
  for (const slice = new Slice(); ; ) {
    const step = work.next();
    if (step.done) return step.value;
    if (!slice.isOver) continue;
    await slice.pause();
    between(step.value);
  }
}
