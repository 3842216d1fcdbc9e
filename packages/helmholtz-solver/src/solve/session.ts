import { Equation } from '../equation/equation.js';
import type { Effort } from '../equation/iterate.js';
import type { TunedModel } from '../equation/model.js';
import type { ElementMesh } from '../mesh/element.js';
import type { TaskOptions } from '../support/task.js';
import type { Attempt } from './attempt.js';
import { problemDigest } from './digest.js';
import type { Experience } from './experience.js';

const ROLES = ['fine', 'coarse'] as const;
type Role = (typeof ROLES)[number];

/** What a solver keeps between calls: its attempt, which stays for the next excitation, and the open equations. */
export class Session {
  /** Of the problem and the settings. */
  readonly digest: string;
  /** The mesh that it began with. */
  readonly firstMesh: ElementMesh;
  private equations: { [role in Role]?: Equation } = {};

  constructor(
    readonly model: TunedModel,
    private current: Attempt,
    readonly experience: Experience,
  ) {
    this.digest = problemDigest(model);
    this.firstMesh = current.fine.mesh;
  }

  get attempt(): Attempt {
    return this.current;
  }

  /** Sets up one of the two equations, and makes the other give up the memory that it can. */
  async open(role: Role, task: TaskOptions): Promise<Equation> {
    const other = role === 'fine' ? 'coarse' : 'fine';
    if (this.current.memory.holdsBoth) this.equations[other]?.potential.rest();
    else this.close(other);
    this.equations[role] ??= await Equation.create(this.model, this.current[role], task);
    return this.equations[role];
  }

  /** Makes both equations give up the memory that they can, which leaves room for the check's own sum. */
  rest(): void {
    for (const equation of Object.values(this.equations)) equation?.potential.rest();
  }

  /** For this many systems at once. */
  limitsFor(systems: number): Effort {
    return {
      maxIterations: this.model.settings.maxIterations,
      restart: this.current.memory.restart(systems),
      spareBytes: this.current.memory.spareBytes(systems),
    };
  }

  isOpen(role: Role): boolean {
    return this.equations[role] !== undefined;
  }

  moveTo(attempt: Attempt): void {
    for (const role of ROLES) if (attempt[role] !== this.current[role]) this.close(role);
    this.current = attempt;
  }

  /** Frees one equation, or both and their preconditioner. They are set up again when next opened. */
  close(only?: Role): void {
    if (!only) this.model.preconditioning.drop();
    for (const role of only ? [only] : ROLES) {
      this.equations[role]?.potential.dispose();
      this.equations[role] = undefined;
    }
  }
}
