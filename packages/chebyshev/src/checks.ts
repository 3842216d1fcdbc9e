import { checkInteger, invalidArgument } from '@scatterwave/support';

/** The `code` of an error that this package throws. */
export type ErrorCode = 'INVALID_ARGUMENT';

/** Refuses a count that is not whole, or that no array should be asked to hold. */
export function checkCount(name: string, count: number, least: number, most = 2 ** 24): void {
  checkInteger(name, count, least, most);
}

/** Refuses an array with room for fewer than `count` numbers. */
export function checkRoom(name: string, array: ArrayLike<number>, count: number): void {
  if (array.length < count) {
    throw invalidArgument(`${name} has length ${array.length}; give at least ${count} numbers.`);
  }
}

/** The most nodes along one axis for routines whose cost is quadratic in them. */
export const MAX_NODES = 2 ** 14;
