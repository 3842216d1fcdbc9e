/** An error that callers can tell apart by its `code`. */
export function failure(code: string, message: string): Error {
  return Object.assign(new Error(message), { code });
}

export const invalidArgument = (message: string): Error => failure('INVALID_ARGUMENT', message);

/** A value as it should appear in a message. */
export function shown(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value);
  if (typeof value !== 'object' || value === null) return String(value);
  return `of type ${value.constructor?.name ?? 'object'}`;
}

export function checkObject(name: string, value: unknown): void {
  if (typeof value !== 'object' || value === null) {
    throw invalidArgument(`${name} is ${shown(value)}. Give an object.`);
  }
}

/** Requires an object with only these keys, so that a misspelt option is not silently ignored. */
export function checkKeys(name: string, value: object, keys: readonly string[]): void {
  checkObject(name, value);
  for (const [key, entry] of Object.entries(value)) {
    if (entry === undefined || keys.includes(key)) continue;
    throw invalidArgument(`${name} has the unknown key "${key}". Use ${keys.join(', ')}.`);
  }
}

export function checkRange(name: string, value: unknown, least: number, most: number): number {
  if (typeof value === 'number' && Number.isFinite(value) && value >= least && value <= most) {
    return value;
  }
  const range = most === Infinity ? `of at least ${least}` : `from ${least} to ${most}`;
  throw invalidArgument(`${name} is ${shown(value)}. Give a finite number ${range}.`);
}

export function checkInteger(name: string, value: unknown, least: number, most: number): number {
  if (typeof value === 'number' && Number.isInteger(value) && value >= least && value <= most) {
    return value;
  }
  throw invalidArgument(`${name} is ${shown(value)}. Give an integer from ${least} to ${most}.`);
}

/** Requires finite numbers, `length` of them if it is given. `layout` says what they mean. */
export function checkArray(
  name: string,
  value: unknown,
  layout: string,
  length?: number,
): Float64Array {
  if (!(value instanceof Float64Array)) {
    throw invalidArgument(`${name} is ${shown(value)}. Give a Float64Array with ${layout}.`);
  }
  if (length !== undefined && value.length !== length) {
    throw invalidArgument(`${name} has ${value.length} numbers. Give ${length}: ${layout}.`);
  }
  for (let i = 0; i < value.length; i++) {
    if (!Number.isFinite(value[i])) {
      throw invalidArgument(`${name}[${i}] is ${value[i]}. Give finite numbers only.`);
    }
  }
  return value;
}
