import { Equation } from '../equation/equation.js';
import type { TunedModel } from '../equation/model.js';
import type { TaskOptions } from '../support/task.js';
import type { Attempt } from './attempt.js';
import { problemDigest } from './digest.js';

type Order = 'fine' | 'coarse';

/** What a solver keeps between calls: its attempt, which stays for the next excitation, and the open equations. */
export class Session {
  /** Of the problem and the settings. */
  readonly digest: string;
  private equations: { [order in Order]?: Equation } = {};

  constructor(
    readonly model: TunedModel,
    private current: Attempt,
  ) {
    this.digest = problemDigest(model);
  }

  get attempt(): Attempt {
    return this.current;
  }

  /** Sets up one of the two equations, and makes the other give up the memory that it can. */
  async open(order: Order, task: TaskOptions): Promise<Equation> {
    const other = order === 'fine' ? 'coarse' : 'fine';
    if (this.current.memory.holdsBoth) this.equations[other]?.potential.rest();
    else this.close(other);
    this.equations[order] ??= await Equation.create(this.model, this.current[order], task);
    return this.equations[order];
  }

  moveTo(attempt: Attempt): void {
    this.close();
    this.current = attempt;
  }

  /** Frees one equation, or both. They are set up again when next opened. */
  close(only?: Order): void {
    for (const order of only ? [only] : (['fine', 'coarse'] as const)) {
      this.equations[order]?.potential.dispose();
      this.equations[order] = undefined;
    }
  }
}
