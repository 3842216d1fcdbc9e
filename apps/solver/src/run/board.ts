// What a sweep is doing on its lanes, for the one line that shows its progress.
import type { Tone } from '../job/sampling.js';
import { formatNumber } from '../terminal/format.js';
import { now, RelayTerminal } from '../terminal/terminal.js';
import type { RunContext } from './context.js';
import type { Forecast } from './forecast.js';

export const labelOf = ({ frequency }: Tone) => `${formatNumber(frequency, 6)} Hz`;

/** The line follows one frequency to its end, and then the one that began last. */
export class Board {
  /** How many lanes are at work. */
  width = 1;
  readonly #waiting: Set<number>;
  /** When each running frequency began. */
  readonly #running = new Map<number, number>();
  #shown: number | undefined;

  constructor(
    private readonly context: RunContext,
    private readonly forecast: Forecast,
    open: readonly number[],
  ) {
    this.#waiting = new Set(open);
  }

  /** The context in which to solve a frequency: its progress counts only while it is shown. */
  contextFor(index: number): RunContext {
    const { terminal, control } = this.context;
    const relay = new RelayTerminal((report) => {
      if (report.kind === 'note' || index === this.#shown) terminal.relayed(report);
    });
    return {
      ...this.context,
      terminal: relay,
      control: { ...control, onProgress: relay.onProgress },
    };
  }

  begin(index: number): void {
    this.#waiting.delete(index);
    this.#running.set(index, now());
    if (this.#shown === undefined || !this.#running.has(this.#shown)) this.#show(index);
  }

  /** Puts a frequency back among those to come. */
  postpone(index: number): void {
    this.#waiting.add(index);
    this.end(index);
  }

  /** Gives the seconds until another frequency ends, if one will. */
  end(index: number): number | undefined {
    this.#running.delete(index);
    const latest = [...this.#running.keys()].at(-1);
    if (index === this.#shown && latest !== undefined) this.#show(latest);
    if (latest === undefined && this.#waiting.size === 0) return undefined;
    const [again] = this.#secondsOf([index]) ?? [0];
    return Math.min(this.#waiting.size > 0 ? again : Infinity, ...(this.secondsRunning() ?? [0]));
  }

  /** What each running frequency still needs. */
  secondsRunning(): number[] | undefined {
    const starts = [...this.#running.values()];
    return this.#secondsOf(this.#running.keys())?.map((seconds, i) =>
      Math.max(0, seconds - (now() - starts[i])),
    );
  }

  #secondsOf(indices: Iterable<number>): number[] | undefined {
    const { tones } = this.context.scene;
    return this.forecast.secondsAt(Array.from(indices, (index) => tones[index].frequency));
  }

  secondsToGo(): number | undefined {
    const parts = this.#secondsOf(this.#waiting)?.concat(this.secondsRunning() ?? []);
    const total = parts?.reduce((sum, part) => sum + part, 0) ?? 0;
    // No frequency is split between lanes.
    return parts?.reduce((most, part) => Math.max(most, part), total / this.width);
  }

  #show(index: number): void {
    const { scene, terminal } = this.context;
    const { length } = scene.tones;
    const count = length > 1 ? `${length - this.#waiting.size}/${length} ` : '';
    this.#shown = index;
    terminal.begin(count + labelOf(scene.tones[index]), this.secondsToGo());
  }
}
