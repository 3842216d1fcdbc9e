// The lanes of a job, from before its size is known until its last frequency.
import type { Sweep } from '@scatterwave/helmholtz-solver';
import type { Lane, Lanes } from '../run/context.js';
import { extremeTones, type JobSize, leastMemory } from '../run/estimate.js';
import { Forecast, type Size } from '../run/forecast.js';
import { wholeLane } from '../run/frequency.js';
import { LocalLane } from './local-lane.js';
import type { LaneJob } from './messages.js';
import { countLanes, mostLanes, shareOf, threadsOf, timeOn } from './plan.js';
import { ThreadLane } from './thread-lane.js';

export class LanePool implements Lanes {
  forecast = new Forecast([]);
  widest: Lane = wholeLane;
  widestTime = 1;
  #count: number;
  #local: LocalLane[] = [];
  #threads: ThreadLane[] = [];

  /** Starts a second lane at once if it is likely to be of use, so that it is ready with the first. */
  constructor(private readonly job: LaneJob) {
    const { scene, settings } = job;
    this.#count = mostLanes(settings, scene.tones.length, leastMemory(scene));
    if (this.#count > 1) this.#startThread();
  }

  /** Settles the number of lanes, from the size of the highest frequency. `sweep` is the job's own. */
  async plan(largest: JobSize, sweep: Sweep): Promise<void> {
    const { scene, settings } = this.job;
    await this.#resize(mostLanes(settings, scene.tones.length, largest.memoryBytes));
    const [lowest] = extremeTones(scene);
    const sizes: Size[] = [largest];
    if (lowest.frequency < largest.frequency) {
      // The sweep that solves this frequency first keeps the mesh.
      const first = this.#count > 1 ? this.#local[0].sweep : sweep;
      sizes.push({ ...lowest, ...(await first.estimate(lowest.wavenumber)) });
    }
    this.forecast = new Forecast(sizes);
    const work = scene.tones.map(({ frequency }) => this.forecast.workAt(frequency));
    await this.#resize(countLanes(settings, largest, work));
    const threads = threadsOf(settings);
    this.widestTime = timeOn(threads, largest) / timeOn(threads / this.#count, largest);
  }

  open(): Lane[] {
    if (this.#count === 1) return [wholeLane];
    while (this.#threads.length < this.#count - 1) this.#startThread();
    return [this.#local[0], ...this.#threads];
  }

  async close(): Promise<void> {
    for (const lane of this.#local) lane.release();
    await Promise.all(this.#threads.splice(0).map((lane) => lane.close()));
  }

  async #resize(count: number): Promise<void> {
    if (count === this.#count && this.#local.length > 0) return;
    if (count !== this.#count) await this.close();
    const { scene, settings } = this.job;
    const share = shareOf(settings, count, 0);
    this.#count = count;
    this.#local = [share, { ...share, threads: threadsOf(settings) }].map(
      (part) => new LocalLane(scene, settings.backend, part),
    );
    this.widest = count > 1 ? this.#local[1] : wholeLane;
  }

  #startThread(): void {
    const { scene, settings } = this.job;
    const lane = this.#threads.length + 1;
    // The schedule has the second lane come down from the top.
    const expected = lane === 1 ? extremeTones(scene)[1].wavenumber : undefined;
    this.#threads.push(new ThreadLane(this.job, shareOf(settings, this.#count, lane), expected));
  }
}
