import {
  checkFinite,
  checkVector,
  codedError,
  describe,
  invalidArgument,
  scaled,
} from '@scatterwave/support';
import type { Interval, Plane, Vec3 } from './types.js';

/** The `code` of an error that this package throws. */
export type ErrorCode = 'INVALID_ARGUMENT' | 'TOO_LARGE';

/** The most patches that one call may make. */
const MAX_PATCHES = 2 ** 23;

export function checkNonNegative(name: string, value: number): number {
  if (typeof value !== 'number' || !(value >= 0)) {
    throw invalidArgument(`${name} is ${describe(value)}; give a number that is 0 or more.`);
  }
  return value;
}

export function checkTolerance(value: number): number {
  if (typeof value !== 'number' || !(value >= 0 && value < 1)) {
    throw invalidArgument(
      `tolerance is ${describe(value)}; give a relative error from 0 to below 1.`,
    );
  }
  return value;
}

export function checkLengths(name: string, value: Vec3): Vec3 {
  if (checkVector(name, value).some((length) => length <= 0)) {
    throw invalidArgument(`${name} is ${describe(value)}; give three positive numbers.`);
  }
  return value;
}

/** The unit vector along an argument. It rounds differently from `checkDirection`, which divides. */
export function unitAlong(name: string, value: ArrayLike<number>): Vec3 {
  const vector = checkVector(name, value);
  const inverse = 1 / Math.hypot(vector[0], vector[1], vector[2]);
  if (inverse === Infinity) {
    throw invalidArgument(`${name} is ${describe(value)}; give a vector that is not zero.`);
  }
  return scaled(vector, inverse);
}

/** The plane with a unit normal. */
export function checkPlane(plane: Plane): Plane {
  return {
    point: checkVector("The plane's point", plane?.point),
    normal: unitAlong("The plane's normal", plane.normal),
  };
}

export function checkInterval(name: string, value: Interval): Interval {
  if (value?.length !== 2 || !value.every(Number.isFinite) || !(value[0] < value[1])) {
    throw invalidArgument(
      `${name} is ${describe(value)}; give two finite numbers, the smaller first.`,
    );
  }
  return value;
}

export function checkTriples(name: string, points: ArrayLike<number>): void {
  if (points?.length % 3 !== 0) {
    throw invalidArgument(`${name} has length ${points?.length}; give x, y, z triples.`);
  }
  checkFinite(name, points);
}

export function checkPatchCount(count: number, remedy: string): void {
  if (count > MAX_PATCHES) {
    const message = `This would make about ${count.toPrecision(2)} patches, and the limit is ${MAX_PATCHES}; ${remedy}.`;
    throw codedError<ErrorCode>('TOO_LARGE', message);
  }
}
