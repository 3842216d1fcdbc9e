import type { Sweep } from '@scatterwave/helmholtz-solver';
import type { Scene } from '../job/scene.js';
import type { SavedSolutions } from '../results/saved-solutions.js';
import type { ResultStore } from '../results/store.js';
import type { Terminal } from '../terminal/terminal.js';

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
}
