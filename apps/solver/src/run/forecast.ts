// How long frequencies will take, from their sizes and from the pace of those that are done.

/**
 * Time is taken to grow as this power of the unknowns. Of 1 to 1.3, it forecast the horn and the
 * loudspeaker of `npm run bench` best: the true power is higher, but so are the estimated sizes.
 */
const GROWTH = 1.1;
/** The pace is a median over this many frequencies on each side, so that one slow solve does not set it. */
const NEIGHBOURS = 5;

export interface Size {
  frequency: number;
  unknowns: number;
}

export interface Timing extends Size {
  seconds: number;
  /** Whether it also paid for compiling the program, which says nothing of the others. */
  isCold: boolean;
}

/** In no unit, but in proportion to the time on one thread. */
export const workOf = (unknowns: number) => unknowns ** GROWTH;

function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

export class Forecast {
  /** Both by rising frequency. */
  readonly #sizes: Size[] = [];
  readonly #timings: Timing[] = [];

  /** `estimates` holds at least one size, and should span the sweep. */
  constructor(estimates: readonly Size[]) {
    for (const size of estimates) this.#addSize(size);
  }

  record(timing: Timing): void {
    if (!timing.isCold)
      this.#timings.splice(firstAbove(this.#timings, timing.frequency), 0, timing);
    this.#addSize(timing);
  }

  /** The seconds that each frequency takes on one lane; undefined until one that is not cold has been timed. */
  secondsAt(frequencies: readonly number[]): number[] | undefined {
    const timings = this.#timings;
    if (timings.length === 0) return undefined;
    const paces = timings.map(({ seconds, unknowns }) => seconds / workOf(unknowns));
    return frequencies.map((frequency) => {
      const above = firstAbove(timings, frequency);
      const near = paces.slice(Math.max(0, above - NEIGHBOURS), above + NEIGHBOURS);
      return median(near) * workOf(this.unknownsAt(frequency));
    });
  }

  #addSize({ frequency, unknowns }: Size): void {
    const above = firstAbove(this.#sizes, frequency);
    const known = Number(this.#sizes[above - 1]?.frequency === frequency);
    this.#sizes.splice(above - known, known, { frequency, unknowns });
  }

  /** The geometry needs a fixed number, and the wave one that grows as the square of the frequency. */
  unknownsAt(frequency: number): number {
    const above = firstAbove(this.#sizes, frequency);
    const [low, high] = [this.#sizes[above - 1], this.#sizes[above]];
    if (!low || !high) return (low ?? high).unknowns;
    const part = (frequency ** 2 - low.frequency ** 2) / (high.frequency ** 2 - low.frequency ** 2);
    return low.unknowns + part * (high.unknowns - low.unknowns);
  }
}

/** The first position in a rising list with a higher frequency, or else its length. */
function firstAbove(sizes: readonly Size[], frequency: number): number {
  let [low, high] = [0, sizes.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (sizes[middle].frequency > frequency) high = middle;
    else low = middle + 1;
  }
  return low;
}
