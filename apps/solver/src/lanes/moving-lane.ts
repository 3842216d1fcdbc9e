import type { Task } from '../results/store.js';
import type { Lane, RunContext } from '../run/context.js';
import { LocalLane } from './local-lane.js';
import type { LaneJob } from './messages.js';
import type { Share } from './plan.js';
import { ThreadLane } from './thread-lane.js';

/**
 * A lane that begins on the main thread, where its native work runs beside the JavaScript of the
 * others. A thread of its own frees its JavaScript too, but has to compile all of that again.
 */
export class MovingLane implements Lane {
  readonly #local: LocalLane;
  #thread: ThreadLane | undefined;

  constructor(
    private readonly job: LaneJob,
    private readonly share: Share,
  ) {
    this.#local = new LocalLane(job.scene, job.settings.backend, share);
  }

  get isRemote(): boolean {
    return this.#thread?.isReady ?? false;
  }

  /** Starts its thread, and goes on here until that is ready. */
  move(): void {
    this.#thread ??= new ThreadLane(this.job, this.share);
  }

  solve(context: RunContext, tasks: Task[]): Promise<void> {
    if (!this.#thread?.isReady) return this.#local.solve(context, tasks);
    this.#local.release();
    return this.#thread.solve(context, tasks);
  }

  async close(): Promise<void> {
    this.#local.release();
    await this.#thread?.close();
    this.#thread = undefined;
  }
}
