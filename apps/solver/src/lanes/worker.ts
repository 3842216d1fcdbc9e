// The program of a lane's thread. It writes its own files, and tells the main thread of each run.
import { parentPort, workerData } from 'node:worker_threads';
import type { RunView } from '@scatterwave/viewer';
import { InputError } from '../errors.js';
import type { Scene } from '../job/scene.js';
import { ResultFolder } from '../results/folder.js';
import type { RunRecord } from '../results/record.js';
import type { SavedSolutions } from '../results/saved-solutions.js';
import { ResultStore, type Task } from '../results/store.js';
import { RelayTerminal } from '../terminal/terminal.js';
import { LocalLane } from './local-lane.js';
import {
  type Fault,
  type FromLane,
  type LaneData,
  type ToLane,
  toError,
  toFault,
} from './messages.js';

const { settings, share, ...data }: LaneData = workerData;
const send = (message: FromLane) => parentPort?.postMessage(message);
const warn = (message: string) => send({ kind: 'warning', message });

// The main thread has met the same ones, such as that of a missing addon.
process.removeAllListeners('warning');

const scene: Scene = {
  ...data.scene,
  document: { name: data.jobName, error: ({ message }) => new InputError(message) },
};
const lane = new LocalLane(scene, settings.backend, share);
const terminal = new RelayTerminal(send);
let reuse: SavedSolutions | undefined;
let onClaimed: (fault?: Fault) => void;
let interruption = new AbortController();

function claim(): Promise<void> {
  return new Promise((resolve, reject) => {
    onClaimed = (fault) => (fault ? reject(toError(fault)) : resolve());
    send({ kind: 'claim' });
  });
}

async function solve(order: Extract<ToLane, { kind: 'solve' }>, signal: AbortSignal) {
  const { tasks } = order;
  class RelayStore extends ResultStore {
    override adopt(task: Task, run: RunRecord, views: RunView[]): void {
      super.adopt(task, run, views);
      send({ kind: 'run', position: tasks.indexOf(task), run, views });
    }
  }
  signal.throwIfAborted();
  const store = new RelayStore(
    ResultFolder.visit(order.folder, order.isOwned, claim),
    scene,
    tasks,
  );
  await store.restore();
  if (data.reuse !== undefined) {
    // Loaded here, because it brings the schema of jobs with it.
    const { openSavedSolutions } = await import('../results/saved-solutions.js');
    reuse ??= await openSavedSolutions(data.reuse, scene);
  }
  const control = { signal, onProgress: terminal.onProgress };
  const { sweep } = lane;
  await lane.solve({ scene, sweep, settings, store, terminal, control, reuse, warn }, tasks);
}

let queue = Promise.resolve();
parentPort?.on('message', (message: ToLane) => {
  if (message.kind === 'claimed') {
    onClaimed(message.fault);
  } else if (message.kind === 'abort') {
    interruption.abort(toError(message.fault));
    interruption = new AbortController();
  } else {
    const { signal } = interruption;
    queue = queue
      .then(() => solve(message, signal))
      .then(
        () => send({ kind: 'ended' }),
        (error) => send({ kind: 'ended', fault: toFault(error) }),
      );
  }
});
send({ kind: 'started' });
