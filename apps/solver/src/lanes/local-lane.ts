import type { Solver, Sweep } from '@scatterwave/helmholtz-solver';
import type { Scene } from '../job/scene.js';
import type { Task } from '../results/store.js';
import { type Lane, LaneError, type RunContext, type RunSettings } from '../run/context.js';
import { solverMemory } from '../run/estimate.js';
import { wholeLane } from '../run/frequency.js';
import { sweepOf } from '../run/solver-options.js';
import type { Share } from './plan.js';

/** No refinement, `--check` or Krylov basis needs this many times the memory of the solve before it. */
const MOST_GROWTH = 10;

/** A lane on the thread that makes it, with a sweep of its own. */
export class LocalLane implements Lane {
  #sweep: Sweep | undefined;

  constructor(
    private readonly scene: Scene,
    private readonly backend: RunSettings['backend'],
    readonly share: Share,
  ) {}

  get sweep(): Sweep {
    const { scene, backend, share } = this;
    const memoryLimit = solverMemory(scene, share.bytes);
    this.#sweep ??= sweepOf(scene, { backend, threads: share.threads, memoryLimit });
    return this.#sweep;
  }

  async solve(context: RunContext, tasks: Task[]): Promise<void> {
    const { threads, bytes } = this.share;
    const settings = { ...context.settings, threads, memoryLimit: bytes };
    const onShortfall = ({ info }: Solver) => {
      if (MOST_GROWTH * info.memoryBytes > solverMemory(this.scene, bytes))
        throw new LaneError('The share of the memory may be too small.');
    };
    await wholeLane.solve({ ...context, sweep: this.sweep, settings, onShortfall }, tasks);
  }

  /** Forgets the sweep, with all that it has cached. */
  release(): void {
    this.#sweep = undefined;
  }
}
