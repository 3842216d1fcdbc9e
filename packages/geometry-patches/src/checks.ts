import type { Interval, Vec3 } from './types.js';
import { scaled } from './vector.js';

/** The most patches that one call may make. */
const MAX_PATCHES = 2 ** 23;

export function invalidArgument(message: string): Error {
  return Object.assign(new RangeError(message), { code: 'INVALID_ARGUMENT' });
}

/** A short rendering of a value, for a message. */
export function show(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value);
  if (!Array.isArray(value) && !(value instanceof Float64Array)) return String(value);
  const entries = Array.from(value.slice(0, 6), (entry) =>
    Array.isArray(entry) ? '[…]' : show(entry),
  );
  return `[${entries.join(', ')}${value.length > 6 ? ', …' : ''}]`;
}

export function checkPositive(name: string, value: number): number {
  if (!Number.isFinite(value) || value <= 0) {
    throw invalidArgument(`${name} is ${show(value)}; give a positive, finite number.`);
  }
  return value;
}

export function checkNonNegative(name: string, value: number): number {
  if (typeof value !== 'number' || !(value >= 0)) {
    throw invalidArgument(`${name} is ${show(value)}; give a number that is 0 or more.`);
  }
  return value;
}

export function checkInteger(name: string, value: number, least: number, most: number): number {
  if (!Number.isInteger(value) || value < least || value > most) {
    throw invalidArgument(
      `${name} is ${show(value)}; give a whole number from ${least} to ${most}.`,
    );
  }
  return value;
}

export function checkTolerance(value: number): number {
  if (typeof value !== 'number' || !(value >= 0 && value < 1)) {
    throw invalidArgument(`tolerance is ${show(value)}; give a relative error from 0 to below 1.`);
  }
  return value;
}

export function checkVector(name: string, value: ArrayLike<number>): Vec3 {
  if (
    value?.length !== 3 ||
    !(Number.isFinite(value[0]) && Number.isFinite(value[1]) && Number.isFinite(value[2]))
  ) {
    throw invalidArgument(`${name} is ${show(value)}; give three finite numbers.`);
  }
  return [value[0], value[1], value[2]];
}

export function checkLengths(name: string, value: Vec3): Vec3 {
  if (checkVector(name, value).some((length) => length <= 0)) {
    throw invalidArgument(`${name} is ${show(value)}; give three positive numbers.`);
  }
  return value;
}

/** Returns the unit vector along `value`. */
export function checkDirection(name: string, value: ArrayLike<number>): Vec3 {
  const vector = checkVector(name, value);
  const inverse = 1 / Math.hypot(...vector);
  if (inverse === Infinity) {
    throw invalidArgument(`${name} is ${show(value)}; give a vector that is not zero.`);
  }
  return scaled(vector, inverse);
}

export function checkInterval(name: string, value: Interval): Interval {
  if (value?.length !== 2 || !value.every(Number.isFinite) || !(value[0] < value[1])) {
    throw invalidArgument(`${name} is ${show(value)}; give two finite numbers, the smaller first.`);
  }
  return value;
}

export function checkPoints(name: string, points: ArrayLike<number>): void {
  if (points?.length % 3 !== 0) {
    throw invalidArgument(`${name} has length ${points?.length}; give x, y, z triples.`);
  }
  for (let k = 0; k < points.length; k++) {
    if (!Number.isFinite(points[k])) {
      throw invalidArgument(
        `${name}[${k}] is ${show(points[k])}; give finite numbers, as flat x, y, z triples.`,
      );
    }
  }
}

export function checkPatchCount(count: number, remedy: string): void {
  if (count > MAX_PATCHES) {
    const message = `This would make about ${count.toPrecision(2)} patches, and the limit is ${MAX_PATCHES}; ${remedy}.`;
    throw Object.assign(new RangeError(message), { code: 'TOO_LARGE' });
  }
}
