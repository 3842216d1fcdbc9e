import type { z } from 'zod';
import { type JobDocument, type Path, type Problem, pathName } from './document.js';
import { type Job, jobJsonSchema, jobSchema } from './schema.js';
import { findUnknownKeys } from './unknown-keys.js';
import { describeValue, isRecord } from './wording.js';

type Issue = z.core.$ZodIssue;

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
  'plane',
  'axis',
  'spacing',
  'nodes',
  'method',
];

/** Lets `unit: MM` and `boundary: Soft` mean what they say. */
function foldKeywords(node: object, inGroups = false): void {
  for (const [key, value] of Object.entries(node)) {
    if (typeof value === 'object' && value !== null) foldKeywords(value, key === 'groups');
    if (typeof value === 'string' && (inGroups || KEYWORD_KEYS.includes(key))) {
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
function* findConflicts(job: Job): Generator<Problem> {
  if (job.frequency === undefined && job.wavenumber === undefined) {
    yield { path: [], message: 'frequency is missing; give it in Hz, or wavenumber in rad/m.' };
  }
  if (job.frequency !== undefined && job.wavenumber !== undefined) {
    yield { path: ['wavenumber'], message: 'frequency and wavenumber are both given; keep one.' };
  }
  for (const [index, excitation] of job.excitations.entries()) {
    if (!('amplitudes' in excitation) || !excitation.amplitudes) continue;
    const [given, needed] = [excitation.amplitudes.length, excitation.pointSources.length];
    if (given === needed) continue;
    const message = `amplitudes has ${given} entries; give one for each of the ${needed} sources.`;
    yield { path: ['excitations', index, 'amplitudes'], message };
  }
  const { monostatic, farField, points, planes, surface } = job.outputs;
  const fieldWanted = farField || points || planes?.length || surface;
  if (job.excitations.length === 0 && !radiates(job) && (fieldWanted || !monostatic)) {
    const message =
      'nothing makes a sound. Add "excitations: [{ planeWave: [0, 0, 1] }]" or a velocity that is not zero; ' +
      'only outputs.monostatic needs neither.';
    yield { path: ['excitations'], message };
  }
}

function explain(issues: Issue[], parent: Path, data: unknown): Problem[] {
  const problems = issues.flatMap((issue): Problem[] => {
    const path = [...parent, ...issue.path];
    const value = path.reduce((node, step) => (node as Record<PropertyKey, unknown>)?.[step], data);
    const meant = issue.code === 'invalid_union' && likeliestForm(issue.errors, value);
    if (meant) return explain(meant.slice(0, 100), path, data);
    if (issue.code === 'unrecognized_keys') {
      const others = Object.keys(value as object).filter((key) => !issue.keys.includes(key));
      const message = `${pathName(path)} cannot have ${issue.keys.join(', ')} together with ${others[0]}; keep one.`;
      return [{ path: [...path, issue.keys[0]], message }];
    }
    const message = `${pathName(path)} is ${describeValue(value)}; give ${issue.message}.`;
    return [{ path, message: message + spellingHint(value, issue.message) }];
  });
  // One value can break several checks; the first says enough.
  const names = problems.map(({ path }) => pathName(path));
  return problems.filter((_, index) => names.indexOf(names[index]) === index);
}

/** Of the forms that a value may take, the issues of the one that the user seems to mean. */
function likeliestForm(forms: Issue[][], value: unknown): Issue[] | undefined {
  const keyCount = isRecord(value) ? Object.keys(value).length : 0;
  const strangers = (issues: Issue[]) =>
    issues.flatMap((issue) =>
      issue.code === 'unrecognized_keys' && issue.path.length === 0 ? issue.keys : [],
    ).length;
  const otherKind = ({ code, path }: Issue) =>
    path.length === 0 && (code === 'invalid_type' || code === 'invalid_value');
  if (isRecord(value) && keyCount === 0) return undefined;
  const candidates = forms.filter((issues) => !issues.some(otherKind));
  // A body with a file is not a shape that lacks its name.
  if (isRecord(value) && 'file' in value) return candidates.at(-1);
  return candidates.sort((a, b) => strangers(a) - strangers(b))[0];
}

/** Advice for text that was meant as a number. */
function spellingHint(value: unknown, expected: string): string {
  if (typeof value !== 'string' || !expected.includes('number') || !/\d/.test(value)) return '';
  if (Number.isFinite(Number(value))) return ' Leave out the quotes.';
  if (/\d,\d/.test(value)) return ' Use a decimal point, and no thousands separator.';
  if (/^[−–]/.test(value)) return ' Type the minus sign as a plain "-".';
  if (/\d\s+[-\d]/.test(value)) return ' Put commas between numbers, and no space inside one.';
  if (/\d\s*\p{L}+$/u.test(value))
    return ' Leave out the unit: values are in Hz, metres and degrees.';
  return '';
}
