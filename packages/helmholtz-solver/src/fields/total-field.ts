import { evaluateIncident } from '../potentials/kernel.js';
import { pointsIn } from '../potentials/selection.js';
import type { IncidentField } from '../problem/incident.js';
import { addMultiple, ONE } from '../support/complex.js';
import { fail } from '../support/errors.js';
import type { TaskOptions } from '../support/task.js';
import type { Warning } from '../support/warning.js';
import { NO_FLUID } from './locator.js';
import { insideFlags, nearField, outsideOnly } from './near-field.js';
import type { ScatteredField } from './outcome.js';

/** The incident field is evaluated at this many points at a time, which bounds the memory. */
const INCIDENT_CHUNK = 2 ** 18;

/** The field at a set of points. Pressures are in Pa, as re, im pairs. */
export interface PointPressure {
  readonly scattered: Float64Array;
  /** With the incident field, and its reflection if there is a plane. */
  readonly total: Float64Array;
  /**
   * 1 inside a body, outside a room or behind the plane. Both fields are NaN there, but for `total` in a
   * fluid body. The surface counts as outside.
   */
  readonly inside: Uint8Array;
}

/** The field at a set of points, with its error. */
export interface PointField extends PointPressure {
  /** Of the relative l2 error of `scattered` over these points. Never below that of the far field. */
  readonly errorEstimate: number;
  /** Says if the solve met its tolerance and these points do not. Give them to `solve` as `outputs`. */
  readonly warnings: readonly Warning[];
}

export function incidentOf({ incident }: ScatteredField): IncidentField | undefined {
  if (incident !== 'lost') return incident;
  throw fail(
    'INVALID_ARGUMENT',
    'This needs the custom incident field, which is not saved. Give it to loadSolution as `incident`.',
  );
}

/** The incident field of each point's own region. A custom one need not exist elsewhere. */
export async function incidentInFluid(
  solved: ScatteredField,
  points: Float64Array,
  regions: Int32Array,
  task: TaskOptions,
): Promise<Float64Array> {
  const incident = incidentOf(solved);
  const field = new Float64Array(2 * regions.length);
  for (let start = 0; start < regions.length; start += INCIDENT_CHUNK) {
    const end = Math.min(start + INCIDENT_CHUNK, regions.length);
    for (const [index, kernel] of solved.kernels.entries()) {
      const own = pointsIn(
        index,
        regions.subarray(start, end),
        points.subarray(3 * start, 3 * end),
      );
      own.put(await evaluateIncident(incident, own.points, kernel), field.subarray(2 * start));
    }
    task.signal?.throwIfAborted();
  }
  return field;
}

/** The fields at points, with the region of each. */
export async function fieldByRegion(
  solved: ScatteredField,
  points: Float64Array,
  task: TaskOptions,
  clear?: Uint8Array,
) {
  const { scattered, regions, onSoft } = await nearField(solved, points, task, clear);
  const total = await incidentInFluid(solved, points, regions, task);
  // On a soft wall the answer is known, even on an edge where the layers converge slowly.
  for (let i = 0; i < total.length; i++)
    if (onSoft[i >> 1] && regions[i >> 1] !== NO_FLUID) scattered[i] = -total[i];
  return {
    total: addMultiple(total, ONE, scattered),
    scattered,
    regions,
  };
}

export async function totalField(
  solved: ScatteredField,
  points: Float64Array,
  task: TaskOptions,
): Promise<PointPressure> {
  const { scattered, total, regions } = await fieldByRegion(solved, points, task);
  const inside = insideFlags(solved, regions);
  return { scattered: outsideOnly(scattered, inside), total, inside };
}
