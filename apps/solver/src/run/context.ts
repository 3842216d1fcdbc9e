import type { Solver, Sweep } from '@scatterwave/helmholtz-solver';
import type { Scene } from '../job/scene.js';
import type { SavedSolutions } from '../results/saved-solutions.js';
import type { ResultStore, Task } from '../results/store.js';
import type { Terminal } from '../terminal/terminal.js';
import type { Forecast } from './forecast.js';

/** How a job is run, as opposed to what it computes. A resumed run may change all of it. */
export interface RunSettings {
  backend: 'auto' | 'native' | 'ts';
  threads?: number;
  check: boolean;
  checkpointSeconds?: number;
  memoryLimit: number;
}

/** What every step of a run shares. */
export interface RunContext {
  scene: Scene;
  sweep: Sweep;
  settings: RunSettings;
  store: ResultStore;
  terminal: Terminal;
  /** Passed to all long work. */
  control: { signal: AbortSignal; onProgress: Terminal['onProgress'] };
  reuse?: SavedSolutions;
  /** Says a warning, unless the same one has been said. */
  warn(message: string): void;
  /** What a sweep runs on. The steps of one frequency have none. */
  lanes?: Lanes;
  /** Told when a solver's result falls short. It throws if more memory might mend that. */
  onShortfall?(solver: Solver): void;
}

/** Solves one frequency at a time, with a share of the threads and of the memory. */
export interface Lane {
  /** Whether it is on another thread, where it can be given a frequency before the last has ended. */
  readonly isRemote?: boolean;
  solve(context: RunContext, tasks: Task[]): Promise<void>;
}

/** A lane cannot solve a frequency that the whole process still might. */
export class LaneError extends Error {
  static readonly code = 'LANE_FAILED';
  readonly code = LaneError.code;
}

export interface Lanes {
  readonly forecast: Forecast;
  /** The lanes that work side by side. */
  readonly all: readonly Lane[];
  /** A lane with all the threads, for when the others are idle. */
  readonly widest: Lane;
  /** Its time for a frequency over that of one of the others. */
  readonly widestTime: number;
  /** Tells them how long the work in hand will take. */
  expect(seconds: number): void;
  /** Frees their threads and their memory. They can still be used, and then start afresh. */
  close(): Promise<void>;
}
