// Checks on lists of numbers.
import { invalid, invalidType } from './errors.js';
import type { Vec3 } from './vector.js';

/** Whether no entry is NaN or infinite. It sees one kind of array only, which keeps it fast. */
export function isAllFinite(values: Float64Array): boolean {
  let zero = 0;
  for (let i = 0; i < values.length; i++) zero += values[i] - values[i];
  return zero === 0;
}

/** Refuses a list with an entry that is not a finite number. */
export function checkFinite(name: string, values: ArrayLike<unknown>): void {
  if (values instanceof Float64Array && isAllFinite(values)) return;
  for (let i = 0; i < values.length; i++) {
    if (!Number.isFinite(values[i])) throw invalid(`${name}[${i}]`, values[i], 'a finite number');
  }
}

/** Refuses any other kind of list. `layout` says what the numbers mean. */
export function checkFloat64Array(
  name: string,
  value: unknown,
  layout: string,
): asserts value is Float64Array {
  // Not instanceof, which fails for arrays from another realm.
  if (Object.prototype.toString.call(value) === '[object Float64Array]') return;
  throw invalidType(name, value, `a Float64Array of ${layout}`);
}

/** A flat list of finite numbers, as a `Float64Array`. */
function checkNumbers(name: string, value: unknown, wanted: string): Float64Array {
  const isList = Array.isArray(value) || value instanceof Float64Array;
  if (!isList && !(value instanceof Float32Array)) throw invalid(name, value, wanted);
  checkFinite(name, value);
  return value instanceof Float64Array ? value : Float64Array.from(value);
}

/** A copy of any list of three finite numbers. */
export function checkVector(name: string, value: unknown): Vec3 {
  const list = value as ArrayLike<number> | undefined;
  if (list?.length === 3) {
    const x = list[0];
    const y = list[1];
    const z = list[2];
    if (Number.isFinite(x) && Number.isFinite(y) && Number.isFinite(z)) return [x, y, z];
  }
  throw invalid(name, value, 'three finite numbers, [x, y, z]');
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

/** The unit vector along `value`. */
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
