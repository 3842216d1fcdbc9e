// Checks on objects of options.
import { describe } from './describe.js';
import { invalid, invalidArgument } from './errors.js';

/** For a package whose users already know a refusal by other words, or by another class. */
export interface KeyRefusal {
  /** The message for an unknown key. */
  readonly wording?: (key: string) => string;
  readonly error?: (message: string) => Error;
}

/**
 * Refuses anything but an object whose keys are all known, since a misspelt option would otherwise
 * be ignored. A key whose value is undefined counts as absent.
 */
export function checkKeys(
  name: string,
  value: unknown,
  known: readonly string[],
  { wording, error = invalidArgument }: KeyRefusal = {},
): void {
  if (typeof value !== 'object' || value === null || hasItems(value)) {
    throw error(`${name} is ${describe(value)}. Pass an object with any of ${known.join(', ')}.`);
  }
  for (const [key, entry] of Object.entries(value)) {
    if (entry === undefined || known.includes(key)) continue;
    const fault = wording?.(key) ?? `${name} has the unknown key ${describe(key)}`;
    throw error(`${fault}. Use ${known.join(', ')}.`);
  }
}

const hasItems = (value: object): boolean =>
  Array.isArray(value) ? value.length > 0 : ArrayBuffer.isView(value) && value.byteLength > 0;

/** Refuses anything but an object, whatever its keys. */
export function checkObject(name: string, value: unknown): void {
  if (typeof value !== 'object' || value === null) throw invalid(name, value, 'an object');
}

/** Returns `value` if it is one of `choices`. */
export function checkChoice<T>(name: string, value: unknown, choices: readonly T[]): T {
  if (choices.includes(value as T)) return value as T;
  throw invalid(name, value, choices.map((choice) => JSON.stringify(choice)).join(' or '));
}

/** Refuses anything but a function or undefined. */
export function checkCallback(name: string, value: unknown): void {
  if (value !== undefined && typeof value !== 'function') throw invalid(name, value, 'a function');
}

interface Watched {
  readonly signal?: AbortSignal;
  readonly onProgress?: unknown;
}

/** Checks `signal` and `onProgress`, and throws the signal's reason if it has aborted. */
export function checkWatchers({ signal, onProgress }: Watched): void {
  checkCallback('onProgress', onProgress);
  if (signal !== undefined && typeof signal?.throwIfAborted !== 'function') {
    throw invalid('signal', signal, 'an AbortSignal');
  }
  signal?.throwIfAborted();
}

/** Like `checkWatchers`, and refuses any key beyond those two and `moreKeys`. */
export function checkTask(options: Watched, moreKeys: readonly string[] = []): void {
  checkKeys('options', options, [...moreKeys, 'signal', 'onProgress']);
  checkWatchers(options);
}
