// A worker thread. All workers of a job walk its steps together, and take tasks from one counter.
import { parentPort } from 'node:worker_threads';
import { type Evaluation, type Scheme, STEP } from '../scheme.js';
import { taskRunner } from './evaluate.js';

export interface WorkOrder {
  readonly scheme: Scheme;
  readonly evaluation: Evaluation;
  /** Per step, how many tasks were taken and how many have ended. */
  readonly counters: Int32Array;
}

/** A waiting worker looks this often at whether the job was cancelled. */
const WAIT_MILLISECONDS = 50;

function work({ scheme, evaluation, counters }: WorkOrder): void {
  const runTask = taskRunner(scheme, evaluation);
  const cancelled = (): boolean => Atomics.load(evaluation.control, 0) !== 0;
  for (let step = 0; STEP * step < scheme.steps.length; step++) {
    const [first, end] = scheme.steps.subarray(STEP * step + 2);
    const [taken, ended] = [2 * step, 2 * step + 1];
    while (!cancelled()) {
      const task = first + Atomics.add(counters, taken, 1);
      if (task >= end) break;
      runTask(step, task);
      if (Atomics.add(counters, ended, 1) + 1 === end - first) Atomics.notify(counters, ended);
    }
    for (
      let count = 0;
      !cancelled() && count < end - first;
      count = Atomics.load(counters, ended)
    ) {
      Atomics.wait(counters, ended, count, WAIT_MILLISECONDS);
    }
  }
}

parentPort?.on('message', (job: WorkOrder) => {
  work(job);
  parentPort?.postMessage('done');
});
