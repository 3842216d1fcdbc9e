// Checks on single numbers. Each returns the number that it accepts.
import { invalidType } from './errors.js';

const rangeText = (least: number, most: number): string =>
  most === Infinity ? `of at least ${least}` : `from ${least} to ${most}`;

const isWithin = (value: unknown, least: number, most: number): value is number =>
  typeof value === 'number' && Number.isFinite(value) && value >= least && value <= most;

/** A finite number above 0. */
export function checkPositive(name: string, value: unknown): number {
  if (isWithin(value, Number.MIN_VALUE, Infinity)) return value;
  throw invalidType(name, value, 'a finite number above 0');
}

/** A finite number from `least` to `most`. */
export function checkRange(name: string, value: unknown, least: number, most = Infinity): number {
  if (isWithin(value, least, most)) return value;
  throw invalidType(name, value, `a number ${rangeText(least, most)}`);
}

/** A whole number from `least` to `most`. */
export function checkInteger(name: string, value: unknown, least: number, most = Infinity): number {
  if (isWithin(value, least, most) && Number.isInteger(value)) return value;
  throw invalidType(name, value, `a whole number ${rangeText(least, most)}`);
}

/** A limit in bytes, where Infinity means none. */
export function checkMemoryLimit(value: unknown): number {
  if (typeof value === 'number' && value > 0) return value;
  throw invalidType('memoryLimit', value, 'a positive number of bytes');
}
