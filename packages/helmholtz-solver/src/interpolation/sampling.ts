// From a solution to what is kept of it, and from that to what is judged.

import type { Power } from '../fields/power.js';
import type { PointField } from '../fields/total-field.js';
import type { IncidentField } from '../problem/incident.js';
import type { Solution } from '../solution/solution.js';
import { readSample, type SampleRecord } from '../storage/sample-record.js';
import { addMultiple, ONE, rmsOf, squaredIntegral } from '../support/complex.js';
import { fail } from '../support/errors.js';
import type { TaskOptions } from '../support/task.js';
import { judgedOf, type Layout, type Part } from './layout.js';
import type { Reading } from './series.js';
import { incidentBeside } from './tracks.js';

/** What is kept of one solve. It can be stored, or sent to another thread. */
export interface Sample {
  readonly bytes: Uint8Array;
  /** As for the solve. A sample that has not converged is not interpolated from. */
  readonly converged: boolean;
  readonly errorEstimate: number;
  readonly fieldErrorEstimate?: number;
}

export type PointValues = Pick<PointField, 'scattered' | 'total' | 'inside'>;

/** Outputs of a solution that were evaluated already, so that they need not be again. */
export interface KnownOutputs {
  readonly farField?: Float64Array;
  readonly points?: PointValues;
  readonly planes?: readonly PointValues[];
  readonly power?: Power;
}

export async function recordOf(
  layout: Layout,
  solution: Solution,
  incident: IncidentField | undefined,
  known: KnownOutputs,
  task: TaskOptions,
): Promise<SampleRecord> {
  const planes = layout.parts.filter(({ kind }) => kind === 'plane');

  async function valuesOf(part: Part): Promise<[Float64Array, Uint8Array?]> {
    const { kind, places } = part;
    if (kind === 'farField' && known.farField) return [known.farField];
    if (kind === 'farField' || kind === 'sphere') return [await solution.farField(places, task)];
    if (kind === 'flow') {
      // With no incident field, all that leaves the surface is radiated.
      if (!incident) return [Float64Array.of(1, 0)];
      const { surface, radiated } = known.power ?? (await solution.power(task));
      return [Float64Array.of(radiated && surface / radiated, 0)];
    }
    if (kind === 'surface' || kind === 'probes') {
      const scattered = await solution.scattered(places, task);
      const isInFluid = (i: number) => !Number.isNaN(scattered[2 * i]);
      const direct = await incidentBeside(layout, incident, solution.wavenumber, places, isInFluid);
      return [addMultiple(direct, ONE, scattered)];
    }
    const given = kind === 'points' ? known.points : known.planes?.[planes.indexOf(part)];
    const { scattered, total, inside } = given ?? (await solution.field(places, task));
    const silent = inside.map((_, i) => Number(total[2 * i] === 0 && total[2 * i + 1] === 0));
    return [scattered.map((x, i) => (silent[i >> 1] ? NaN : x)), silent];
  }

  const [parts, silent]: [Float64Array[], Uint8Array[]] = [[], []];
  for (const part of layout.parts) {
    const [values, flags = new Uint8Array()] = await valuesOf(part);
    parts.push(values);
    silent.push(flags);
  }
  return { wavenumber: solution.wavenumber, parts, silent };
}

/** Refuses the bytes of a sample for other outputs, or another wavenumber. */
export function openSample(
  bytes: Uint8Array,
  parts: readonly Part[],
  wavenumber: number,
): SampleRecord {
  const record = readSample(bytes);
  if (record.wavenumber !== wavenumber)
    throw fail(
      'INVALID_DATA',
      `The sample is for the wavenumber ${record.wavenumber}, not ${wavenumber}.`,
    );
  const fits =
    record.parts.length === parts.length &&
    parts.every(({ places }, i) => 3 * record.parts[i].length === 2 * places.length);
  if (fits) return record;
  throw fail('INVALID_DATA', 'The sample is of a sweep with other options. Solve again.');
}

export function readingOf(
  layout: Layout,
  parts: readonly Part[],
  sample: Sample,
  wavenumber: number,
): Reading {
  const { errorEstimate, fieldErrorEstimate = errorEstimate } = sample;
  const whole = openSample(sample.bytes, parts, wavenumber).parts;
  const values = parts.map((part, i) => judgedOf(part, whole[i], 2));
  const errors = parts.map(({ kind }) =>
    kind === 'points' || kind === 'plane' || kind === 'surface'
      ? fieldErrorEstimate
      : errorEstimate,
  );
  if (parts[0].kind !== 'sphere') return { values, errors, rmsRatio: 1 };
  const rms = Math.sqrt(squaredIntegral(whole[0], layout.solidAngles) / (4 * Math.PI));
  return { values, errors, rmsRatio: rms / rmsOf(values[0]) || 1 };
}
