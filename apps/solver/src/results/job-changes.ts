import { type Path, pathName } from '../job/document.js';
import { type Job, jobSchema } from '../job/schema.js';
import { describeValue } from '../job/wording.js';
import type { JobRecord } from './record.js';

/**
 * The first difference between two jobs in words, or undefined if there is none. Files count by
 * their contents, not their paths.
 */
export function findChange(
  earlier: JobRecord,
  current: JobRecord,
  ignored: readonly (keyof Job)[] = [],
): string | undefined {
  const isObject = (value: unknown): value is Record<string, unknown> =>
    typeof value === 'object' && value !== null;

  function compare(before: unknown, after: unknown, path: Path): string | undefined {
    if (
      (path.at(-1) === 'file' || path.at(-2) === 'file') &&
      typeof after === 'string' &&
      Object.hasOwn(current.inputs, after)
    ) {
      const same = earlier.inputs[String(before)] === current.inputs[after];
      return same ? undefined : `the contents of ${after} have changed`;
    }
    if (!isObject(before) || !isObject(after) || Array.isArray(before) !== Array.isArray(after)) {
      if (before === after) return undefined;
      return `${pathName(path)} was ${describeValue(before)} and is now ${describeValue(after)}`;
    }
    for (const key of new Set([...Object.keys(before), ...Object.keys(after)])) {
      if (path.length === 0 && ignored.includes(key as keyof Job)) continue;
      const change = compare(before[key], after[key], [
        ...path,
        Array.isArray(after) ? Number(key) : key,
      ]);
      if (change) return change;
    }
    return undefined;
  }

  // Validating again gives a job from an earlier release the defaults of keys added since.
  return compare(jobSchema.safeParse(earlier.job).data ?? earlier.job, current.job, []);
}
