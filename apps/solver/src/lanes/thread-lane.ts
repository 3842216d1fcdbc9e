// The main thread's end of a lane on another thread.
import { existsSync } from 'node:fs';
import { Worker } from 'node:worker_threads';
import { messageOf } from '../errors.js';
import type { Task } from '../results/store.js';
import { type Lane, LaneError, type RunContext } from '../run/context.js';
import {
  type FromLane,
  type LaneData,
  type LaneJob,
  type ToLane,
  toError,
  toFault,
} from './messages.js';
import type { Share } from './plan.js';

/** Beside the bundle, or in the build when this file runs as source. */
const SCRIPTS = ['./lane.js', '../../dist/lane.js'].map((path) => new URL(path, import.meta.url));

interface Order {
  context: RunContext;
  tasks: Task[];
  end(error?: Error): void;
}

export class ThreadLane implements Lane {
  readonly isRemote = true;
  /** Whether the thread has started, and has not been lost. */
  isReady = false;
  readonly #worker: Worker;
  readonly #orders: Order[] = [];

  constructor({ scene: { document, bodies, ...scene }, ...job }: LaneJob, share: Share) {
    const placed = bodies.map(({ mesh: _, ...body }) => body);
    const workerData: LaneData = {
      ...{ ...job, share, jobName: document.name },
      scene: { ...scene, bodies: placed },
    };
    this.#worker = new Worker(SCRIPTS.find(existsSync) ?? SCRIPTS[0], { workerData, execArgv: [] });
    this.#worker.on('message', (message: FromLane) => {
      if (message.kind === 'started') this.isReady = true;
      else this.#receive(message);
    });
    this.#worker.on('error', (error) => {
      this.isReady = false;
      const loss = new LaneError(
        `A thread was lost, so the main one does its work. ${messageOf(error)}`,
      );
      process.emitWarning(loss);
      for (const { end } of this.#orders.splice(0)) end(loss);
    });
  }

  solve(context: RunContext, tasks: Task[]): Promise<void> {
    const { signal } = context.control;
    const { path, isOwned } = context.store.folder;
    const abort = () => this.#send({ kind: 'abort', fault: toFault(signal.reason) });
    return new Promise((resolve, reject) => {
      const end = (error?: Error) => {
        signal.removeEventListener('abort', abort);
        if (error) reject(error);
        else resolve();
      };
      signal.addEventListener('abort', abort);
      this.#orders.push({ context, tasks, end });
      this.#send({ kind: 'solve', tasks, folder: path, isOwned });
    });
  }

  async close(): Promise<void> {
    this.isReady = false;
    await this.#worker.terminate();
  }

  #send(message: ToLane): void {
    this.#worker.postMessage(message);
  }

  #receive(message: Exclude<FromLane, { kind: 'started' }>): void {
    if (this.#orders.length === 0) return;
    const [{ context, tasks, end }] = this.#orders;
    switch (message.kind) {
      case 'claim':
        context.store.folder.own().then(
          () => this.#send({ kind: 'claimed' }),
          (error) => this.#send({ kind: 'claimed', fault: toFault(error) }),
        );
        break;
      case 'warning':
        context.warn(message.message);
        break;
      case 'run':
        context.store.adopt(tasks[message.position], message.run, message.views);
        break;
      case 'ended':
        this.#orders.shift();
        end(message.fault && toError(message.fault));
        break;
      default:
        context.terminal.relayed(message);
    }
  }
}
