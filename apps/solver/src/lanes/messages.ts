// What passes between the main thread and a lane's.
import type { RunView } from '@scatterwave/viewer';
import { codeOf, messageOf } from '../errors.js';
import type { Scene } from '../job/scene.js';
import type { RunRecord } from '../results/record.js';
import type { Task } from '../results/store.js';
import type { RunSettings } from '../run/context.js';
import type { Report } from '../terminal/terminal.js';
import type { Share } from './plan.js';

export interface LaneJob {
  scene: Scene;
  settings: RunSettings;
  /** The folder that `--reuse` names. */
  reuse?: string;
}

/** What a lane's thread starts with. A copy of the scene is far cheaper than reading it again. */
export interface LaneData extends Omit<LaneJob, 'scene'> {
  scene: Omit<Scene, 'document'>;
  jobName: string;
  share: Share;
}

/** An error as plain data, since a copy of an `Error` loses its code. */
export interface Fault {
  message: string;
  code?: string;
  stack?: string;
}

export const toFault = (error: unknown): Fault => ({
  message: messageOf(error),
  code: codeOf(error),
  stack: error instanceof Error ? error.stack : undefined,
});

export const toError = ({ code, ...rest }: Fault): Error =>
  Object.assign(new Error(), rest, code === undefined ? {} : { code });

export type ToLane =
  | { kind: 'solve'; tasks: Task[]; folder: string; isOwned: boolean }
  | { kind: 'claimed'; fault?: Fault }
  | { kind: 'abort'; fault: Fault };

/** All but `started` are about the oldest frequency that has not ended. */
export type FromLane =
  | Report
  | { kind: 'started' }
  | { kind: 'claim' }
  | { kind: 'warning'; message: string }
  | { kind: 'run'; position: number; run: RunRecord; views: RunView[] }
  | { kind: 'ended'; fault?: Fault };
