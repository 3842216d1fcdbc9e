// The TypeScript backend on worker threads, which share the arrays of a scheme.
import { existsSync } from 'node:fs';
import { Worker } from 'node:worker_threads';
import { integers } from '../plan/work.js';
import { type Backend, type Evaluation, PACKET, type Scheme, STEP } from '../scheme.js';
import { inThreadBackend } from './evaluate.js';
import type { WorkOrder } from './worker.js';

/** With fewer pairs of points than this, starting a worker takes longer than the sum. */
const FEWEST_PAIRS = 3e6;
/** An idle worker keeps its compiled code, but also the memory of its last job. */
const IDLE_MILLISECONDS = 2000;

// Beside the bundle, or in the package's build when this file runs as source. A program that was
// bundled into one file has neither.
const script = ['./worker.js', '../../dist/worker.js']
  .map((path) => (import.meta.url ? new URL(path, import.meta.url) : ''))
  .find((url) => existsSync(url));

const idle: { worker: Worker; timer: NodeJS.Timeout }[] = [];

function hire(url: URL | string): Worker {
  const waiting = idle.pop();
  clearTimeout(waiting?.timer);
  // The caller's flags, such as --input-type, may not suit a worker.
  const worker = waiting?.worker ?? new Worker(url, { execArgv: [] });
  worker.ref();
  return worker;
}

function release(worker: Worker): void {
  const retire = (): void => {
    idle.splice(idle.indexOf(entry), 1);
    void worker.terminate();
  };
  const entry = { worker, timer: setTimeout(retire, IDLE_MILLISECONDS).unref() };
  worker.unref();
  idle.push(entry);
}

function employ(worker: Worker, job: WorkOrder): Promise<void> {
  return new Promise((resolve, reject) => {
    const fail = (error: Error): void => {
      Atomics.store(job.evaluation.control, 0, 1);
      reject(error);
    };
    worker.once('error', fail).once('message', () => {
      worker.off('error', fail);
      release(worker);
      resolve();
    });
    worker.postMessage(job);
  });
}

const memory = SharedArrayBuffer;

export function workerBackend(threads: number): Backend {
  if (!script) return inThreadBackend;
  const run = async (scheme: Scheme, evaluation: Evaluation): Promise<void> => {
    const targets = scheme.targets.length / 3;
    if (scheme.sourceCount * targets < FEWEST_PAIRS) return inThreadBackend.run(scheme, evaluation);
    const job = {
      scheme,
      evaluation,
      counters: integers(memory, (2 * scheme.steps.length) / STEP),
    };
    const workers = Array.from({ length: Math.min(threads, targets / PACKET) }, () => hire(script));
    for (const outcome of await Promise.allSettled(workers.map((worker) => employ(worker, job)))) {
      if (outcome.status === 'rejected') throw outcome.reason;
    }
  };
  return { ...inThreadBackend, memory, run };
}
