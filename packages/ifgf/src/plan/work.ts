// Planning runs on the caller's thread, in slices that leave its event loop free.
import type { Memory } from '../scheme.js';

/** Long work that yields the fraction done wherever it may be paused. */
export type Work<Result> = Generator<number, Result, undefined>;

export const doubles = (memory: Memory, length: number): Float64Array =>
  new Float64Array(new memory(8 * length));

export const integers = (memory: Memory, length: number): Int32Array =>
  new Int32Array(new memory(4 * length));

/** Work that makes up the share of a whole that starts at `from`. */
export function* within<Result>(from: number, share: number, work: Work<Result>): Work<Result> {
  for (;;) {
    const step = work.next();
    if (step.done) return step.value;
    yield from + share * step.value;
  }
}

/** A list of integers that grows off the JavaScript heap. */
export class IntegerList {
  values = new Int32Array(256);
  length = 0;

  push(value: number): void {
    if (this.length === this.values.length) this.reserve(this.length + 1);
    this.values[this.length++] = value;
  }

  /** Makes room for more values, which the caller must write. */
  extend(count: number): void {
    if (this.length + count > this.values.length) this.reserve(this.length + count);
    this.length += count;
  }

  append({ values, length }: IntegerList): void {
    this.extend(length);
    this.values.set(values.subarray(0, length), this.length - length);
  }

  private reserve(length: number): void {
    const larger = new Int32Array(Math.max(length, 2 * this.values.length));
    larger.set(this.values);
    this.values = larger;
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
