import { checkKeys, checkPositive, checkTask } from '@scatterwave/support';
import { createModel, MODEL_KEYS, type ModelOptions, tune } from '../equation/model.js';
import { type Attempt, firstAttempt } from '../solve/attempt.js';
import { Experience } from '../solve/experience.js';
import { takesHeadStart } from '../solve/head-start.js';
import { tooLarge } from '../solve/memory.js';
import { Session } from '../solve/session.js';
import { type ProblemEstimate, sizeIfHopeless, sizeOf } from '../solve/size.js';
import type { TaskOptions } from '../support/task.js';
import { SessionSolver, type Solver } from './solver.js';

/**
 * One problem at any number of frequencies. What does not depend on them is done once, and
 * each is meshed by what the solves at its neighbours have shown.
 */
export interface Sweep {
  /** As `estimateProblem`, at a wavenumber in 1/m. */
  estimate(wavenumber: number, options?: TaskOptions): Promise<ProblemEstimate>;
  /** As `createSolver`. Dispose of each solver; the sweep itself holds nothing that needs it. */
  solverAt(wavenumber: number, options?: TaskOptions): Promise<Solver>;
}

/** The options of `createSolver`, without the wavenumber. */
export type SweepOptions = ModelOptions;

/** Checks a problem's options. Its geometry is examined when it is first needed. */
export function createSweep(options: SweepOptions): Sweep {
  checkKeys('options', options, MODEL_KEYS);
  const model = createModel(options);
  const tuned = (wavenumber: number) => tune(model, checkPositive('wavenumber', wavenumber));
  const experience = new Experience();
  /** A job is sized before it is solved, which would mesh one frequency twice. */
  let sized: { readonly wavenumber: number; readonly attempt: Attempt } | undefined;
  let earlier: Attempt | undefined;

  return {
    async estimate(wavenumber, task = {}) {
      checkTask(task);
      const at = tuned(wavenumber);
      const rough = sizeIfHopeless(at);
      if (rough) return rough;
      sized = { wavenumber, attempt: await firstAttempt(at, task) };
      return sizeOf(at, sized.attempt);
    },
    async solverAt(wavenumber, task = {}) {
      checkTask(task);
      const at = tuned(wavenumber);
      const rough = sizeIfHopeless(at);
      if (rough) throw tooLarge(at, rough.unknowns, rough.memoryBytes);
      const [guide, care] = [experience.guideAt(wavenumber), experience.careAt(wavenumber)];
      const guided = (guide || care) && (await firstAttempt(at, task, { guide, care, earlier }));
      const known = sized?.wavenumber === wavenumber ? sized.attempt : undefined;
      const attempt =
        guided && guided.memory.bytes <= model.settings.memoryLimit
          ? guided
          : (known ?? (await firstAttempt(at, task)));
      [sized, earlier] = [undefined, attempt];
      const { fine, memory } = attempt;
      if (memory.bytes > model.settings.memoryLimit)
        throw tooLarge(at, fine.grid.size, memory.bytes);
      const session = new Session(at, attempt, experience);
      const first = takesHeadStart(session) ? 'coarse' : 'fine';
      const { potential } = await session.open(first, task);
      return new SessionSolver(session, potential.engine);
    },
  };
}
