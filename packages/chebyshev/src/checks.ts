/** An error for a bad argument, with the `code` that all Scatterwave packages use for it. */
export function invalidArgument(message: string): Error {
  return Object.assign(new RangeError(message), { code: 'INVALID_ARGUMENT' });
}

/** Refuses anything but a whole number from `least` to `most`. */
export function checkCount(name: string, count: number, least: number, most = 2 ** 24): void {
  if (!Number.isInteger(count) || count < least || count > most) {
    throw invalidArgument(`${name} is ${count}; give a whole number from ${least} to ${most}.`);
  }
}

/** Refuses an array with room for fewer than `count` numbers. */
export function checkRoom(name: string, array: ArrayLike<number>, count: number): void {
  if (array.length < count) {
    throw invalidArgument(`${name} has length ${array.length}; give at least ${count} numbers.`);
  }
}

/** The most nodes along one axis for routines whose cost is quadratic in them. */
export const MAX_NODES = 2 ** 14;
