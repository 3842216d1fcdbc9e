/**
 * Deals a list out to lanes in unbroken runs, since a sweep learns from the frequencies that it has
 * just solved. Each starts at the foot of an equal part of the work: a first solve has nothing to
 * learn from, and would cost most at the top. A lane whose run is used up goes to the longest stretch
 * that is left: to an end that no lane is working in from, or else to the middle.
 */
export class Schedule<Item> {
  readonly #open: boolean[];
  /** Where each lane goes next, and in which direction. */
  readonly #heads = new Map<unknown, { position: number; step: 1 | -1 }>();

  /** `work` has an entry for each item. */
  constructor(
    private readonly items: readonly Item[],
    work: readonly number[],
    lanes: readonly unknown[],
  ) {
    this.#open = items.map(() => true);
    const part = work.reduce((sum, own) => sum + own, 0) / lanes.length;
    let [position, before] = [0, 0];
    for (const [i, lane] of lanes.entries()) {
      while (before + work[position] / 2 < i * part) before += work[position++];
      this.#heads.set(lane, { position, step: 1 });
    }
  }

  get remaining(): Item[] {
    return this.items.filter((_, position) => this.#open[position]);
  }

  take(lane: unknown): Item | undefined {
    let head = this.#heads.get(lane);
    if (!head || !this.#open[head.position]) head = this.#freshStart();
    if (!head) return undefined;
    this.#open[head.position] = false;
    this.#heads.set(lane, { ...head, position: head.position + head.step });
    return this.items[head.position];
  }

  #freshStart(): { position: number; step: 1 | -1 } | undefined {
    let [low, high] = [0, -1];
    for (let start = 0, end = 0; end < this.#open.length; end++) {
      if (!this.#open[end]) start = end + 1;
      else if (end - start > high - low) [low, high] = [start, end];
    }
    if (high < low) return undefined;
    const isAwaited = (at: number) =>
      [...this.#heads.values()].some(({ position }) => position === at);
    if (!isAwaited(low)) return { position: low, step: 1 };
    if (!isAwaited(high)) return { position: high, step: -1 };
    return { position: Math.ceil((low + high) / 2), step: 1 };
  }
}
