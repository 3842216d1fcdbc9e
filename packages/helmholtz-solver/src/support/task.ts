/** How far a stage has come, from 0 to 1. Stages repeat when a solve refines its mesh. */
export interface Progress {
  readonly stage: 'discretize' | 'quadrature' | 'plan' | 'solve' | 'estimate' | 'field';
  readonly fraction: number;
}

/** What every long call takes. */
export interface TaskOptions {
  /** Aborting rejects with `signal.reason`. */
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: Progress) => void;
}

/** Where the loops run. */
export interface BackendOptions {
  /** Default `'auto'`: native, or TypeScript with a warning where the addon is missing. */
  readonly backend?: 'auto' | 'native' | 'ts';
  /** Default: the cores available. */
  readonly threads?: number;
}

/** Options for a dependency's call, with its progress reported as `stage`. */
export function asStage(task: TaskOptions, stage: Progress['stage']) {
  return {
    signal: task.signal,
    onProgress: ({ fraction }: { fraction: number }) => task.onProgress?.({ stage, fraction }),
  };
}

/** Options for part `index` of `count` equal parts of `stage`. */
export function asPart(task: TaskOptions, stage: Progress['stage'], index: number, count: number) {
  return {
    signal: task.signal,
    onProgress: ({ fraction }: { fraction: number }) =>
      task.onProgress?.({ stage, fraction: (index + fraction) / count }),
  };
}
