import type { GmresIteration } from '@scatterwave/gmres';
import type { Outcome } from '../fields/outcome.js';
import type { Observable } from '../observables/observable.js';
import type { Outputs } from '../observables/outputs.js';
import type { Excitation } from '../problem/incident.js';
import { solveBatch } from '../solve/adapt.js';
import { type BatchState, freshState } from '../solve/batch.js';
import { callDigest } from '../solve/digest.js';
import type { Session } from '../solve/session.js';
import type { TaskOptions } from '../support/task.js';
import { restoreCheckpoint, saveCheckpoint } from './checkpoint.js';

/** What every solving call takes. */
export interface SolveOptions extends TaskOptions {
  /** Receives the state of the call from time to time, and is awaited. */
  readonly onCheckpoint?: (bytes: Uint8Array) => unknown;
  /** The least time between checkpoints. Default 60. */
  readonly checkpointSeconds?: number;
  /** A checkpoint of the same call on the same problem, to go on from. */
  readonly resume?: Uint8Array;
}

/** What `solve` and `solveMany` take. */
export interface SolveForOptions extends SolveOptions {
  /** What the tolerance must hold for. Default: the whole far field, and the surface in the mean. */
  readonly outputs?: Outputs;
}

/** Takes the outcomes of a sweep in order, and can keep what it has across a checkpoint. */
export interface Collector {
  /** Tells this use of the excitations from others. */
  readonly request: Uint8Array | string;
  add(outcomes: readonly Outcome[], first: number, task: TaskOptions): void | Promise<void>;
  save(): Uint8Array[];
  restore(saved: readonly Uint8Array[]): void | Promise<void>;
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
  let { attempt } = session;
  let seen = 0;
  let [previous, isGathering] = [systems, false];
  const flush = async () => {
    isGathering = false;
    const iterates = state.histories.map(
      (_, i) => gathered[i] ?? state.iterates?.[i] ?? new Float64Array(2 * attempt.fine.grid.size),
    );
    await write({ ...state, iterates, inverseNorm: Math.max(state.inverseNorm, seen) });
  };
  return async ({ system, residual, iterate, inverseNorm }: GmresIteration) => {
    if (attempt !== session.attempt)
      [attempt, gathered, isGathering] = [session.attempt, [], false];
    if (system <= previous) {
      if (isGathering) await flush();
      isGathering = isDue();
    }
    previous = system;
    if (isGathering || residual <= attempt.fine.numerics.tolerances.gmres) {
      gathered[system] = await iterate();
      // A resumed solve may take too few steps to find it again.
      seen = Math.max(seen, inverseNorm());
    }
    if (isGathering && system === systems - 1) await flush();
  };
}

/** Solves a list of excitations in batches, with checkpoints. */
export async function solveInBatches(
  session: Session,
  excitations: readonly Excitation[],
  observables: readonly Observable[],
  collector: Collector,
  options: SolveOptions,
): Promise<void> {
  const { signal, onProgress, onCheckpoint, checkpointSeconds = 60, resume } = options;
  const call =
    onCheckpoint || resume ? await callDigest(session.model, excitations, collector.request) : '';
  const restored = resume && (await restoreCheckpoint(session, call, resume));
  if (restored) await collector.restore(restored.results);
  let done = restored?.done ?? 0;
  let pending = restored?.batch;

  let lastWrite = performance.now();
  const isDue = () => performance.now() - lastWrite >= 1000 * checkpointSeconds;
  const write = async (batch?: BatchState) => {
    await onCheckpoint?.(saveCheckpoint(session, call, { done, results: collector.save(), batch }));
    lastWrite = performance.now();
  };

  while (done < excitations.length) {
    const size = pending?.histories.length ?? session.attempt.memory.batchSize;
    const batch = excitations.slice(done, done + size);
    const state = pending ?? freshState(batch.length);
    const task: TaskOptions = {
      signal,
      onProgress({ stage, fraction }) {
        const overall = (done + fraction * batch.length) / excitations.length;
        onProgress?.({ stage, fraction: stage === 'solve' ? overall : fraction });
      },
    };
    const afterIteration = onCheckpoint && watchIterations(session, state, isDue, write);
    await collector.add(
      await solveBatch(session, { excitations: batch, observables, state, afterIteration }, task),
      done,
      { signal },
    );
    done += batch.length;
    pending = undefined;
    if (onCheckpoint && done < excitations.length && isDue()) await write();
  }
}
