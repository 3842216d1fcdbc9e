import type { Fault, JobDocument } from './document.js';
import { explain } from './explain.js';
import { keepsGround } from './mirrors.js';
import { findRoomConflicts, readsGroups } from './rooms.js';
import { type Job, jobJsonSchema, jobSchema } from './schema.js';
import { findUnknownKeys } from './unknown-keys.js';
import { describeValue, isRecord } from './wording.js';

/** The job with its defaults, or an error that says what is wrong and on which line. */
export function validateJob(document: JobDocument): Job {
  const { data } = document;
  if (!isRecord(data)) {
    const message = `this is ${describeValue(data)}, not a job. Start from one of "scatterwave example".`;
    throw document.error({ path: [], message });
  }
  foldKeywords(data);
  const result = jobSchema.safeParse(data);
  if (!result.success) {
    // A misspelt key explains the missing one that it causes, so it is reported alone.
    const unknown = findUnknownKeys(data, jobJsonSchema());
    if (unknown.length > 0) throw document.error(...unknown);
    throw document.error(...explain(result.error.issues.slice(0, 100), [], data));
  }
  const conflicts = [...findConflicts(result.data)];
  if (conflicts.length > 0) throw document.error(...conflicts.slice(0, 100));
  return result.data;
}

/** The keys whose value may be a keyword. */
const KEYWORD_KEYS = [
  'shape',
  'boundary',
  'unit',
  'medium',
  'fluid',
  'plane',
  'axis',
  'spacing',
  'nodes',
  'method',
];

/** Lets `unit: MM` and `boundary: Soft` mean what they say. */
function foldKeywords(node: object, areKeywords = false): void {
  for (const [key, value] of Object.entries(node)) {
    if (typeof value === 'object' && value !== null)
      foldKeywords(value, key === 'groups' || key === 'symmetry');
    if (typeof value === 'string' && (areKeywords || KEYWORD_KEYS.includes(key))) {
      Object.assign(node, { [key]: value.trim().toLowerCase() });
    }
  }
}

/** Whether some part of a body moves, so that there is sound without an excitation. */
export function radiates(job: Job): boolean {
  return job.bodies
    .flatMap((body) => [body.boundary, ...Object.values(body.groups ?? {})])
    .some(
      (boundary) =>
        typeof boundary === 'object' &&
        'velocity' in boundary &&
        [boundary.velocity].flat().some(Boolean),
    );
}

/** The rules that span several keys. */
function* findConflicts(job: Job): Generator<Fault> {
  if (job.frequency === undefined && job.wavenumber === undefined) {
    yield { path: [], message: 'frequency is missing; give it in Hz, or wavenumber in rad/m.' };
  }
  if (job.frequency !== undefined && job.wavenumber !== undefined) {
    yield { path: ['wavenumber'], message: 'frequency and wavenumber are both given; keep one.' };
  }
  for (const axis of job.symmetry ?? []) {
    if (keepsGround(axis, job.plane)) continue;
    const message = `the mirror ${axis} = 0 would not map the plane, whose normal is ${describeValue(job.plane?.normal)}, to itself. Leave ${axis} out of symmetry, or turn the model so that the normal has no ${axis} part.`;
    yield { path: ['symmetry'], message };
  }
  for (const [index, excitation] of job.excitations.entries()) {
    if (!('amplitudes' in excitation) || !excitation.amplitudes) continue;
    const [given, needed] = [excitation.amplitudes.length, excitation.pointSources.length];
    if (given === needed) continue;
    const message = `amplitudes has ${given} entries; give one for each of the ${needed} sources.`;
    yield { path: ['excitations', index, 'amplitudes'], message };
  }
  yield* findRoomConflicts(job);
  const { monostatic, farField, points, planes, surface } = job.outputs;
  const fieldWanted = farField || points || planes?.length || surface || readsGroups(job);
  if (job.bodies.length === 0 && (monostatic || surface)) {
    const key = monostatic ? 'monostatic' : 'surface';
    const message = `outputs.${key} needs a body, and bodies is missing or empty. Add one, or ask for points or planes.`;
    yield { path: ['outputs', key], message };
  }
  if (job.excitations.length === 0 && !radiates(job) && (fieldWanted || !monostatic)) {
    const message =
      'nothing makes a sound. Add "excitations: [{ planeWave: [0, 0, 1] }]" or a velocity that is not zero; ' +
      'only outputs.monostatic needs neither.';
    yield { path: ['excitations'], message };
  }
}
