import type { GmresIteration } from '@scatterwave/gmres';
import { type BatchState, type Session, solveBatch } from './adapt.js';
import { callDigest, restoreCheckpoint, saveCheckpoint } from './checkpoint.js';
import type { Excitation } from './load.js';
import type { SolveOptions, TaskOptions } from './options.js';
import type { Outcome } from './outcome.js';

/** Takes the outcomes of a sweep in order, and can keep what it has across a checkpoint. */
export interface Collector {
  /** Tells this use of the excitations from others. */
  readonly request: Uint8Array | string;
  add(outcomes: readonly Outcome[], first: number, task: TaskOptions): void | Promise<void>;
  save(): Uint8Array[];
  restore(saved: readonly Uint8Array[]): void;
}

/**
 * Calls `write` with the batch's iterates whenever a checkpoint is due. GMRES shows one system at a
 * time, so the iterates are gathered over a step.
 */
function watchIterations(
  session: Session,
  state: BatchState,
  isDue: () => boolean,
  write: (batch: BatchState) => Promise<void>,
) {
  const systems = state.histories.length;
  let gathered: Float64Array[] = [];
  let { level } = session;
  let [previous, isGathering] = [systems, false];
  const flush = async () => {
    isGathering = false;
    const iterates = state.histories.map(
      (_, i) => gathered[i] ?? state.iterates?.[i] ?? new Float64Array(2 * level.unknowns),
    );
    await write({ ...state, iterates });
  };
  return async ({ system, residual, iterate }: GmresIteration) => {
    if (level !== session.level) [level, gathered, isGathering] = [session.level, [], false];
    if (system <= previous) {
      if (isGathering) await flush();
      isGathering = isDue();
    }
    previous = system;
    if (isGathering || residual <= level.numerics.tolerances.gmres)
      gathered[system] = await iterate();
    if (isGathering && system === systems - 1) await flush();
  };
}

/** Solves a list of excitations in batches, with checkpoints. */
export async function sweep(
  session: Session,
  excitations: readonly Excitation[],
  collector: Collector,
  options: SolveOptions,
): Promise<void> {
  const { signal, onProgress, onCheckpoint, checkpointSeconds = 60, resume } = options;
  const call =
    onCheckpoint || resume ? await callDigest(session, excitations, collector.request) : '';
  const restored = resume && (await restoreCheckpoint(session, call, resume));
  if (restored) collector.restore(restored.results);
  let done = restored?.done ?? 0;
  let pending = restored?.batch;

  let lastWrite = performance.now();
  const isDue = () => performance.now() - lastWrite >= 1000 * checkpointSeconds;
  const write = async (batch?: BatchState) => {
    await onCheckpoint?.(saveCheckpoint(session, call, { done, results: collector.save(), batch }));
    lastWrite = performance.now();
  };

  while (done < excitations.length) {
    const size = pending?.histories.length ?? session.level.batchSize;
    const batch = excitations.slice(done, done + size);
    const state = pending ?? { amplification: 1, rounds: [], histories: batch.map(() => [1]) };
    const task: TaskOptions = {
      signal,
      onProgress({ stage, fraction }) {
        const overall = (done + fraction * batch.length) / excitations.length;
        onProgress?.({ stage, fraction: stage === 'solve' ? overall : fraction });
      },
    };
    const watch = onCheckpoint && watchIterations(session, state, isDue, write);
    await collector.add(await solveBatch(session, batch, state, task, watch), done, { signal });
    done += batch.length;
    pending = undefined;
    if (onCheckpoint && done < excitations.length && isDue()) await write();
  }
}
