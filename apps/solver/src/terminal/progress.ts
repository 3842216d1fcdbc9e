import { formatDuration } from './format.js';

const STAGE_NAMES: Record<string, string> = {
  discretize: 'discretising',
  quadrature: 'near weights',
  plan: 'planning',
  solve: 'solving',
  estimate: 'estimating the error',
};

const BAR_WIDTH = 20;

/** Tracks the running stage and the whole sweep, and words their state. Times are in seconds. */
export class ProgressTracker {
  /** The part of the task that is running. */
  detail = '';
  #task = '';
  #stage = '';
  /** Stages alternate, so each keeps its clock until its fraction starts again from below. */
  readonly #stages = new Map<string, { start: number; fraction: number }>();
  #lastAdvance = 0;
  #sweepEnd: number | undefined;

  /** Names the work that follows. `sweepSeconds` is the time that the whole job still needs. */
  begin(task: string, now: number, sweepSeconds?: number): void {
    this.#task = task;
    this.detail = '';
    this.expect(now, sweepSeconds);
    this.#stages.clear();
    this.#lastAdvance = now;
    this.advance('starting', 0, now);
  }

  expect(now: number, sweepSeconds?: number): void {
    this.#sweepEnd = sweepSeconds === undefined ? undefined : now + sweepSeconds;
  }

  advance(stage: string, fraction: number, now: number): void {
    const earlier = this.#stages.get(stage);
    const goesOn =
      earlier && fraction >= earlier.fraction && (earlier.fraction < 1 || stage === this.#stage);
    this.#stages.set(stage, {
      start: goesOn ? earlier.start : this.#lastAdvance,
      fraction: Math.min(1, fraction),
    });
    this.#stage = stage;
    this.#lastAdvance = now;
  }

  describe(now: number, options: { bar: boolean }): string {
    const { start, fraction } = this.#stages.get(this.#stage) ?? { start: now, fraction: 0 };
    const filled = Math.round(BAR_WIDTH * fraction);
    const bar = options.bar ? ` ${'█'.repeat(filled)}${'░'.repeat(BAR_WIDTH - filled)}` : '';
    const parts = [
      `${STAGE_NAMES[this.#stage] ?? this.#stage}${bar} ${Math.floor(100 * fraction)}%`,
    ];
    const left = (this.#lastAdvance - start) / fraction - (now - start);
    if (fraction >= 0.02 && left >= 1) parts.push(`${formatDuration(left)} left`);
    if (this.#sweepEnd !== undefined && this.#sweepEnd > now) {
      parts.push(`about ${formatDuration(this.#sweepEnd - now)} for the job`);
    }
    return `${this.#task}${this.detail && `, ${this.detail}`}: ${parts.join(', ')}`;
  }
}
