// One model's way through the frequencies of a sweep.

import { type Model, tune } from '../equation/model.js';
import { type Attempt, firstAttempt } from '../solve/attempt.js';
import { refuseTinyFluids } from '../solve/diagnosis.js';
import { Experience } from '../solve/experience.js';
import { takesHeadStart } from '../solve/head-start.js';
import { tooLarge } from '../solve/memory.js';
import { Session } from '../solve/session.js';
import { type ProblemEstimate, sizeIfHopeless, sizeOf } from '../solve/size.js';
import type { TaskOptions } from '../support/task.js';

export class Course {
  private readonly experience = new Experience();
  /** A job is sized before it is solved, which would mesh one frequency twice. */
  private sized?: { readonly wavenumber: number; readonly attempt: Attempt };
  private earlier?: Attempt;

  constructor(private readonly model: Model) {}

  async estimate(wavenumber: number, task: TaskOptions): Promise<ProblemEstimate> {
    const at = tune(this.model, wavenumber);
    const rough = sizeIfHopeless(at);
    if (rough) return rough;
    this.sized = { wavenumber, attempt: await firstAttempt(at, task) };
    return sizeOf(at, this.sized.attempt);
  }

  /** A session on its first mesh, with nothing set up. */
  async start(wavenumber: number, task: TaskOptions): Promise<Session> {
    const { experience, sized, earlier } = this;
    const { memoryLimit } = this.model.settings;
    const at = tune(this.model, wavenumber);
    refuseTinyFluids(at);
    const rough = sizeIfHopeless(at);
    if (rough) throw tooLarge(at, rough.unknowns, rough.memoryBytes);
    const [guide, care] = [experience.guideAt(wavenumber), experience.careAt(wavenumber)];
    const guided = (guide || care) && (await firstAttempt(at, task, { guide, care, earlier }));
    const known = sized?.wavenumber === wavenumber ? sized.attempt : undefined;
    const attempt =
      guided && guided.memory.bytes <= memoryLimit
        ? guided
        : (known ?? (await firstAttempt(at, task)));
    [this.sized, this.earlier] = [undefined, attempt];
    const { fine, memory } = attempt;
    if (memory.bytes > memoryLimit) throw tooLarge(at, fine.grid.size, memory.bytes);
    return new Session(at, attempt, experience);
  }
}

/** Sets up the equation that a solve needs first. */
export async function setUp(session: Session, task: TaskOptions): Promise<void> {
  if (session.attempt.fine.grid.size > 0)
    await session.open(takesHeadStart(session) ? 'coarse' : 'fine', task);
}
