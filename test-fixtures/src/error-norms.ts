function checkLengths(actual: ArrayLike<number>, exact: ArrayLike<number>): void {
  if (actual.length !== exact.length) {
    throw new Error(`Cannot compare ${actual.length} numbers with ${exact.length}.`);
  }
}

/** |actual - exact| / |exact| in the l2 norm, for real or complex vectors. Equal vectors give 0. */
export function relativeError(actual: ArrayLike<number>, exact: ArrayLike<number>): number {
  checkLengths(actual, exact);
  let difference = 0;
  let size = 0;
  for (let i = 0; i < exact.length; i++) {
    difference += (actual[i] - exact[i]) ** 2;
    size += exact[i] ** 2;
  }
  return difference === 0 ? 0 : Math.sqrt(difference / size);
}

/** max |actual - exact| / max |exact|, for complex vectors of re, im pairs. */
export function maxRelativeError(actual: ArrayLike<number>, exact: ArrayLike<number>): number {
  checkLengths(actual, exact);
  let difference = 0;
  let size = 0;
  for (let i = 0; i < exact.length; i += 2) {
    difference = Math.max(
      difference,
      Math.hypot(actual[i] - exact[i], actual[i + 1] - exact[i + 1]),
    );
    size = Math.max(size, Math.hypot(exact[i], exact[i + 1]));
  }
  return difference === 0 ? 0 : difference / size;
}

/** 20 log10(|f| / 1 m) for each re, im pair of a far field. */
export function targetStrength(farField: Float64Array): Float64Array {
  return new Float64Array(farField.length / 2).map(
    (_, i) => 20 * Math.log10(Math.hypot(farField[2 * i], farField[2 * i + 1])),
  );
}
