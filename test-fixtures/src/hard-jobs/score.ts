// How far a run is from its reference, and what a set of runs must achieve.

/** Values in the job's order, as re, im pairs. */
export interface Outputs {
  readonly farField: readonly number[];
  readonly scattered: readonly number[];
  readonly total: readonly number[];
}

export interface RightOutputs extends Outputs {
  /** Of the far field over all directions. */
  readonly farFieldRms: number;
  /** For each point, whether it is in a fluid body, and so has no scattered field. */
  readonly inside?: readonly boolean[];
}

/** Relative l2 errors. Those at points are left out if the job has none. */
export interface Errors {
  readonly farField: number;
  readonly scattered?: number;
  readonly total?: number;
  readonly worst: number;
}

const norm = (values: readonly number[]) => Math.sqrt(values.reduce((sum, x) => sum + x * x, 0));

/** A missing or extra value, or one that is not a number, makes the error infinite. */
function errorOver(actual: readonly number[], right: readonly number[], floor: number): number {
  if (right.length + actual.length === 0) return 0;
  const error = norm(right.map((x, i) => actual[i] - x)) / Math.max(norm(right), floor);
  return actual.length !== right.length || Number.isNaN(error) ? Infinity : error;
}

/** The floors keep a null of the far field, or a deep shadow, from asking for unlimited digits. */
export function errorsOf(actual: Outputs, right: RightOutputs): Errors {
  const farFloor = 0.1 * right.farFieldRms * Math.sqrt(right.farField.length / 2);
  const farField = errorOver(actual.farField, right.farField, farFloor);
  if (right.total.length === 0) return { farField, worst: farField };
  const floor = 0.01 * norm(right.total.map((x, i) => x - right.scattered[i]));
  const outside = (values: readonly number[]) => values.filter((_, i) => !right.inside?.[i >> 1]);
  const scattered = errorOver(outside(actual.scattered), outside(right.scattered), floor);
  const total = errorOver(actual.total, right.total, floor);
  return { farField, scattered, total, worst: Math.max(farField, scattered, total) };
}

export const VERDICTS = ['right', 'wrong', 'missed', 'false alarm', 'no result'] as const;
export type Verdict = (typeof VERDICTS)[number];

/** `status` is the exit status, and `ratio` the worst error over the tolerance. */
export function verdictOf(status: number | null, ratio: number): Verdict {
  if (status === 0) return ratio <= 1 ? 'right' : 'wrong';
  if (status === 3) return ratio < 0.5 ? 'false alarm' : 'missed';
  return 'no result';
}

/** One sentence for each rule that the runs break. */
export function brokenRules(verdicts: readonly Verdict[]): string[] {
  const count = (verdict: Verdict) => verdicts.filter((it) => it === verdict).length;
  const [all, wrong, alarms] = [verdicts.length, count('wrong'), count('false alarm')];
  const done = count('right') + wrong;
  return [
    wrong > 0 && `${wrong} of ${all} exit 0 with an error above the tolerance; none may.`,
    100 * done < 95 * all && `${done} of ${all} exit 0; at least 95% must.`,
    100 * alarms > 2 * all &&
      `${alarms} of ${all} exit 3 with an error below half the tolerance; at most 2% may.`,
  ].filter((rule) => rule !== false);
}
