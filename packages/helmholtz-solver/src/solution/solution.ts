import {
  checkDirections,
  checkInteger,
  checkKeys,
  checkPoints,
  checkPositive,
  checkTask,
} from '@scatterwave/support';
import { farFieldOf } from '../fields/far-field.js';
import { type GroupResult, groupResults } from '../fields/groups.js';
import { insideFlags, nearField, outsideOnly } from '../fields/near-field.js';
import type { Outcome, SolveReport } from '../fields/outcome.js';
import { type Power, powerOf } from '../fields/power.js';
import {
  type SurfaceField,
  type SurfaceFieldOptions,
  surfaceField,
} from '../fields/surface-field.js';
import type { PointField, PointPressure } from '../fields/total-field.js';
import { type Outputs, observablesOf, type Points } from '../observables/outputs.js';
import { checkIncident, type IncidentField } from '../problem/incident.js';
import { checkEngine } from '../problem/settings.js';
import type { BackendOptions, TaskOptions } from '../support/task.js';
import { type Assessment, assess, pointField, pointPressure } from './assessment.js';
import { loadOutcome, saveOutcome } from './saving.js';

/** The answer for one excitation. It outlives its solver, and needs no disposing of. */
export interface Solution extends SolveReport {
  /** In 1/m. */
  readonly wavenumber: number;
  /**
   * f in u ~ f exp(ikr) / r, as re, im pairs in Pa·m. The directions need not be unit vectors. With a
   * plane, a direction behind it gets the field of the bodies and their images there. A room has none.
   */
  farField(directions: Points, options?: TaskOptions): Promise<Float64Array>;
  /** The scattered pressure in Pa, as re, im pairs. NaN inside a body. Only `field` estimates its error. */
  scattered(points: Points, options?: TaskOptions): Promise<Float64Array>;
  /** The scattered and the total pressure, which points are inside, and the error at these points. */
  field(points: Points, options?: TaskOptions): Promise<PointField>;
  /** As `field`, without the error: faster, for points that the solve had as `outputs`. */
  pressure(points: Points, options?: TaskOptions): Promise<PointPressure>;
  /** Whether this solution also meets its tolerance at other outputs than it was solved for. */
  assess(outputs: Outputs, options?: TaskOptions): Promise<Assessment>;
  /** The pressure and the velocity on the surface. */
  surfaceField(options?: SurfaceFieldOptions): Promise<SurfaceField>;
  /** The mean pressure, the flow and the power of each group of each body. */
  groups(options?: TaskOptions): Promise<GroupResult[]>;
  /** Powers and cross-sections. */
  power(options?: TaskOptions): Promise<Power>;
  /** Versioned bytes for `loadSolution`. They hold the geometry too. */
  save(): Uint8Array;
}

/** The data behind each solution that was handed out. */
export const outcomes = new WeakMap<Solution, Outcome>();

export function createSolution(outcome: Outcome): Solution {
  const solution: Solution = {
    ...outcome.report,
    wavenumber: outcome.kernel.wavenumber,
    async farField(directions, options = {}) {
      checkTask(options);
      return farFieldOf(outcome, checkDirections('directions', directions), options);
    },
    async scattered(points, options = {}) {
      checkTask(options);
      const { scattered, regions } = await nearField(
        outcome,
        checkPoints('points', points),
        options,
      );
      return outsideOnly(scattered, insideFlags(outcome, regions));
    },
    async field(points, options = {}) {
      checkTask(options);
      return pointField(outcome, checkPoints('points', points), options);
    },
    async pressure(points, options = {}) {
      checkTask(options);
      return (await pointPressure(outcome, checkPoints('points', points), options)).field;
    },
    async assess(outputs, options = {}) {
      checkTask(options);
      return assess(outcome, observablesOf(outputs, outcome.kernel.region), options);
    },
    async surfaceField(options = {}) {
      checkTask(options, ['samples', 'maxPoints']);
      if (options.samples !== undefined) checkInteger('samples', options.samples, 2, 64);
      if (options.maxPoints !== undefined) checkPositive('maxPoints', options.maxPoints);
      return surfaceField(outcome, options);
    },
    async groups(options = {}) {
      checkTask(options);
      return groupResults(outcome, options);
    },
    async power(options = {}) {
      checkTask(options);
      return powerOf(outcome, options);
    },
    save: () => saveOutcome(outcome),
  };
  outcomes.set(solution, outcome);
  return solution;
}

/** What `loadSolution` takes. */
export interface LoadOptions extends BackendOptions {
  /** The custom field that the solution was for. Only its total field needs it. */
  readonly incident?: IncidentField;
}

/** Reads what `Solution.save` wrote, in this release or an earlier one. */
export async function loadSolution(
  bytes: Uint8Array,
  options: LoadOptions = {},
): Promise<Solution> {
  checkKeys('options', options, ['backend', 'threads', 'incident']);
  const incident =
    options.incident === undefined ? undefined : checkIncident('incident', options.incident);
  return createSolution(loadOutcome(bytes, checkEngine(options), incident));
}
