import type { Point } from '../complex.js';
import { createRandom } from '../random.js';

/** Seeded choices. */
export class Draw {
  private readonly next: () => number;

  constructor(seed: number) {
    this.next = createRandom(seed);
  }

  between(low: number, high: number): number {
    return low + (high - low) * this.next();
  }

  logBetween(low: number, high: number): number {
    return low * (high / low) ** this.next();
  }

  /** Both ends included. */
  integer(low: number, high: number): number {
    return Math.floor(this.between(low, high + 1));
  }

  chance(probability: number): boolean {
    return this.next() < probability;
  }

  oneOf<const T>(items: readonly T[]): T {
    return items[this.integer(0, items.length - 1)];
  }

  direction(): Point {
    const [z, azimuth] = [this.between(-1, 1), this.between(0, 2 * Math.PI)];
    const r = Math.sqrt(1 - z * z);
    return [r * Math.cos(azimuth), r * Math.sin(azimuth), z];
  }

  /** Draws again until the result is defined. */
  until<T>(attempt: () => T | undefined): T {
    for (let tries = 0; tries < 1000; tries++) {
      const result = attempt();
      if (result !== undefined) return result;
    }
    throw new Error('No draw met the conditions of its family.');
  }
}

/** For short job files, and to hide the last bits of a search. */
export const rounded = (value: number, digits = 4) => Number(value.toPrecision(digits));
