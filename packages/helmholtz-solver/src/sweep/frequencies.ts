import { checkKeys, checkPositive, checkTask, invalid } from '@scatterwave/support';
import { createModels, MODEL_KEYS, type Model, type ModelOptions } from '../equation/model.js';
import { engineOf } from '../potentials/engine.js';
import { checkIncident, type Excitation, type IncidentField } from '../problem/incident.js';
import type { ProblemEstimate } from '../solve/size.js';
import type { TaskOptions } from '../support/task.js';
import { Course, setUp } from './course.js';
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
export interface SweepOptions extends ModelOptions {
  /**
   * With `symmetry`, the fields that will be solved for. Estimates then hold for them, and one set-up
   * serves them all. Without, estimates are for even sound, and each call sets up what it needs.
   */
  readonly incidents?: readonly IncidentField[];
}

export const SWEEP_KEYS = [...MODEL_KEYS, 'incidents'];

/** Checks a problem's options. Its geometry is examined when it is first needed. */
export function createSweep(options: SweepOptions): Sweep {
  checkKeys('options', options, SWEEP_KEYS);
  const { even, modelFor } = createModels(options);
  const { incidents = [] } = options;
  if (!Array.isArray(incidents)) throw invalid('incidents', incidents, 'a list of fields');
  const foreseen = Array.from(incidents, (field, i) => ({
    incident: checkIncident(`incidents[${i}]`, field),
    vibrates: true,
  }));
  const courses = new Map<Model, Course>();
  function courseFor(excitations: readonly Excitation[]): Course {
    const model = modelFor([...foreseen, ...excitations]);
    const course = courses.get(model) ?? new Course(model);
    courses.set(model, course);
    return course;
  }

  return {
    async estimate(wavenumber, task = {}) {
      checkTask(task);
      return courseFor([]).estimate(checkPositive('wavenumber', wavenumber), task);
    },
    async solverAt(wavenumber, task = {}) {
      checkTask(task);
      checkPositive('wavenumber', wavenumber);
      let course = courseFor([]);
      const first = await course.start(wavenumber, task);
      if (even.parities.length === 0 || foreseen.length > 0) await setUp(first, task);
      return new SessionSolver(
        first,
        await engineOf(even.settings.engine),
        async (excitations, own) => {
          const needed = courseFor(excitations);
          if (needed === course) return undefined;
          const session = await needed.start(wavenumber, own);
          course = needed;
          return session;
        },
      );
    },
  };
}
