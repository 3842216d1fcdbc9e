import { evaluateIncident } from '../potentials/kernel.js';
import type { IncidentField } from '../problem/incident.js';
import { addMultiple, ONE } from '../support/complex.js';
import { fail } from '../support/errors.js';
import type { TaskOptions } from '../support/task.js';
import type { Warning } from '../support/warning.js';
import { nearField } from './near-field.js';
import type { ScatteredField } from './outcome.js';

/** The incident field is evaluated at this many points at a time, which bounds the memory. */
const INCIDENT_CHUNK = 2 ** 18;

/** The field at a set of points. Pressures are in Pa, as re, im pairs. */
export interface PointPressure {
  readonly scattered: Float64Array;
  /** With the incident field, and its reflection if there is a plane. */
  readonly total: Float64Array;
  /** 1 inside a body or behind the plane, where both fields are NaN. The surface counts as outside. */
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

/** The incident field at the points that are in the fluid, since a custom one need not exist elsewhere. */
export async function incidentInFluid(
  solved: ScatteredField,
  points: Float64Array,
  inside: Uint8Array,
  task: TaskOptions,
): Promise<Float64Array> {
  const incident = incidentOf(solved);
  const field = new Float64Array(2 * inside.length);
  for (let start = 0; start < inside.length; start += INCIDENT_CHUNK) {
    const end = Math.min(start + INCIDENT_CHUNK, inside.length);
    const inFluid = new Float64Array(3 * (end - start));
    let length = 0;
    for (let i = 3 * start; i < 3 * end; i++)
      if (!inside[(i / 3) | 0]) inFluid[length++] = points[i];
    const values = await evaluateIncident(incident, inFluid.subarray(0, length), solved.kernel);
    for (let i = 2 * start, next = 0; i < 2 * end; i++)
      if (!inside[i >> 1]) field[i] = values[next++];
    task.signal?.throwIfAborted();
  }
  return field;
}

export async function totalField(
  solved: ScatteredField,
  points: Float64Array,
  task: TaskOptions,
  clear?: Uint8Array,
): Promise<PointPressure> {
  const { scattered, inside, onSoft } = await nearField(solved, points, task, clear);
  const total = await incidentInFluid(solved, points, inside, task);
  // On a soft wall the answer is known, even on an edge where the layers converge slowly.
  for (let i = 0; i < total.length; i++)
    if (onSoft[i >> 1] && !inside[i >> 1]) scattered[i] = -total[i];
  return { scattered, total: addMultiple(total, ONE, scattered), inside };
}
