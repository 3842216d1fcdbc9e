import { checkFinite, checkFloat64Array, invalidArgument } from '@scatterwave/support';

/** Requires finite numbers, `length` of them if it is given. `layout` says what they mean. */
export function checkArray(
  name: string,
  value: unknown,
  layout: string,
  length?: number,
): Float64Array {
  checkFloat64Array(name, value, layout);
  if (length !== undefined && value.length !== length) {
    throw invalidArgument(`${name} has ${value.length} numbers. Give ${length}: ${layout}.`);
  }
  checkFinite(name, value);
  return value;
}
