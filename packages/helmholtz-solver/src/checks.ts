import type { Vec3 } from '@scatterwave/geometry-patches';
import { fail, invalid } from './errors.js';
import type { TaskOptions } from './options.js';

/** Refuses anything but an object whose keys are all known: a misspelt option must not be ignored. */
export function checkKeys(name: string, value: unknown, known: readonly string[]): void {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) {
    throw invalid(name, value, `an object with keys among ${known.join(', ')}`);
  }
  const unknown = Object.keys(value).find((key) => !known.includes(key));
  if (unknown === undefined) return;
  const message = `${name} has the unknown key "${unknown}". Use ${known.join(', ')}.`;
  throw fail('INVALID_ARGUMENT', message);
}

export function checkPositive(name: string, value: unknown): number {
  if (typeof value === 'number' && value > 0 && value < Infinity) return value;
  throw invalid(name, value, 'a finite number above 0');
}

export function checkRange(name: string, value: unknown, least: number, most: number): number {
  if (typeof value === 'number' && value >= least && value <= most) return value;
  throw invalid(name, value, `a number from ${least} to ${most}`);
}

export function checkInteger(name: string, value: unknown, least: number, most: number): number {
  if (Number.isInteger(value)) return checkRange(name, value, least, most);
  throw invalid(name, value, `a whole number from ${least} to ${most}`);
}

export function checkChoice<T>(name: string, value: unknown, choices: readonly T[]): T {
  if (choices.includes(value as T)) return value as T;
  throw invalid(name, value, choices.map((choice) => JSON.stringify(choice)).join(' or '));
}

export function checkCallback(name: string, value: unknown): void {
  if (value !== undefined && typeof value !== 'function') throw invalid(name, value, 'a function');
}

/** Checks `signal` and `onProgress`, and that no key is beyond those and `moreKeys`. */
export function checkTask(options: TaskOptions, moreKeys: readonly string[] = []): void {
  checkKeys('options', options, [...moreKeys, 'signal', 'onProgress']);
  checkCallback('onProgress', options.onProgress);
  if (options.signal !== undefined && typeof options.signal?.throwIfAborted !== 'function') {
    throw invalid('signal', options.signal, 'an AbortSignal');
  }
  options.signal?.throwIfAborted();
}

/** A flat list of finite numbers, as a `Float64Array`. */
function checkNumbers(name: string, value: unknown, wanted: string): Float64Array {
  const isList = Array.isArray(value) || value instanceof Float64Array;
  if (!isList && !(value instanceof Float32Array)) throw invalid(name, value, wanted);
  for (let i = 0; i < value.length; i++) {
    if (!Number.isFinite(value[i])) throw invalid(`${name}[${i}]`, value[i], 'a finite number');
  }
  return value instanceof Float64Array ? value : Float64Array.from(value);
}

/** A copy of flat x, y, z triples, or of a list of triples, as flat triples. */
export function checkPoints(name: string, value: unknown): Float64Array {
  if (Array.isArray(value) && typeof value[0] === 'object') {
    return Float64Array.from(value.flatMap((point, i) => checkVector(`${name}[${i}]`, point)));
  }
  const wanted = 'a Float64Array of x, y, z triples';
  const points = checkNumbers(name, value, wanted);
  if (points.length % 3 !== 0) throw invalid(name, value, wanted);
  return points === value ? points.slice() : points;
}

export function checkVector(name: string, value: unknown): Vec3 {
  const vector = checkNumbers(name, value, '[x, y, z]');
  if (vector.length !== 3) throw invalid(name, value, '[x, y, z]');
  return [vector[0], vector[1], vector[2]];
}

/** Like `checkPoints`, and scaled to unit length. */
export function checkDirections(name: string, value: unknown): Float64Array {
  const directions = checkPoints(name, value);
  for (let i = 0; i < directions.length; i += 3) {
    const length = Math.hypot(directions[i], directions[i + 1], directions[i + 2]);
    if (!(length > 0 && length < Infinity)) {
      const label = directions.length > 3 ? `${name}[${i / 3}]` : name;
      throw invalid(label, directions.subarray(i, i + 3), 'a direction of non-zero length');
    }
    for (let axis = 0; axis < 3; axis++) directions[i + axis] /= length;
  }
  return directions;
}

export function checkDirection(name: string, value: unknown): Vec3 {
  const [x, y, z] = checkDirections(name, checkVector(name, value));
  return [x, y, z];
}

/** `count` complex numbers as re, im pairs. */
export function checkComplexVector(name: string, value: unknown, count: number): Float64Array {
  const wanted = `a Float64Array of ${count} re, im pairs (${2 * count} numbers)`;
  const vector = checkNumbers(name, value, wanted);
  if (vector.length !== 2 * count) throw invalid(name, value, wanted);
  return vector;
}
