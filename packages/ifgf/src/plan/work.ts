// Planning runs on the caller's thread, in slices that leave its event loop free.
import type { Memory } from '../scheme.js';

/** Long work that yields the fraction done wherever it may be paused. */
export type Work<Result> = Generator<number, Result, undefined>;

export const doubles = (memory: Memory, length: number): Float64Array =>
  new Float64Array(new memory(8 * length));

export const integers = (memory: Memory, length: number): Int32Array =>
  new Int32Array(new memory(4 * length));

/** The array itself if it is in the right kind of buffer, or else a copy. */
export function moveTo(memory: Memory, values: Float64Array): Float64Array {
  if (values.buffer instanceof memory) return values;
  const copy = doubles(memory, values.length);
  copy.set(values);
  return copy;
}

/** A list of integers that grows off the JavaScript heap. */
export class IntegerList {
  values = new Int32Array(256);
  length = 0;

  push(value: number): void {
    if (this.length === this.values.length) {
      const larger = new Int32Array(2 * this.length);
      larger.set(this.values);
      this.values = larger;
    }
    this.values[this.length++] = value;
  }

  add(...values: number[]): void {
    for (const value of values) this.push(value);
  }

  copy(memory: Memory): Int32Array {
    const copy = integers(memory, this.length);
    copy.set(this.values.subarray(0, this.length));
    return copy;
  }
}
