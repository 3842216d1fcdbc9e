/** Why a call was refused. */
export type ErrorCode =
  | 'INVALID_ARGUMENT'
  | 'DISPOSED'
  | 'TOO_LARGE'
  | 'SOURCE_INSIDE_BODY'
  | 'UNKNOWN_GROUP'
  | 'BODY_CROSSES_PLANE'
  | 'INVALID_DATA'
  | 'CHECKPOINT_MISMATCH';

/** An error with a string `code`. */
export function fail(code: ErrorCode, message: string): Error {
  return Object.assign(new Error(message), { code });
}

/** The usual refusal: what was given, and what to give. */
export function invalid(name: string, value: unknown, wanted: string): Error {
  return fail('INVALID_ARGUMENT', `${name} is ${describe(value)}. Give ${wanted}.`);
}

/** A short rendering of any value, for a message. */
export function describe(value: unknown, depth = 0): string {
  if (typeof value === 'string') return JSON.stringify(value.slice(0, 60));
  if (typeof value === 'function') return 'a function';
  if (typeof value !== 'object' || value === null) return String(value);
  if (depth > 1) return '…';
  if (Array.isArray(value) || ArrayBuffer.isView(value)) {
    const list = value as ArrayLike<unknown>;
    if (!(list.length <= 6)) return `an array of length ${list.length}`;
    return `[${Array.from(list, (entry) => describe(entry, depth + 1)).join(', ')}]`;
  }
  const entries = Object.entries(value).slice(0, 4);
  return `{ ${entries.map(([key, entry]) => `${key}: ${describe(entry, depth + 1)}`).join(', ')} }`;
}

/** An error or a tolerance as text. */
export const short = (value: number): string => value.toExponential(1);

/** A point as text, to six digits. */
export function describePoint(points: ArrayLike<number>, index = 0): string {
  return `(${[0, 1, 2].map((axis) => Number(points[3 * index + axis].toPrecision(6))).join(', ')})`;
}
