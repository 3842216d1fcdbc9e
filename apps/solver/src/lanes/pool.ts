// The lanes of a job, from its first frequency to its last.
import type { Sweep } from '@scatterwave/helmholtz-solver';
import type { Lane, Lanes } from '../run/context.js';
import { extremeTones, type JobSize } from '../run/estimate.js';
import { Forecast, type Size } from '../run/forecast.js';
import { wholeLane } from '../run/frequency.js';
import { LocalLane } from './local-lane.js';
import type { LaneJob } from './messages.js';
import { MovingLane } from './moving-lane.js';
import { countLanes, mostLanes, shareOf, threadsOf, timeOn } from './plan.js';

/**
 * With more seconds than this to go, lanes get threads of their own. On the loudspeaker sweep a
 * thread spent 4 s of processor time on warming up, and then saved about a fifth of the time.
 */
const WORTH_THREADS_SECONDS = 10;

/** `largest` is the size of the highest frequency, and `sweep` the one that has the whole machine. */
export async function planLanes(job: LaneJob, largest: JobSize, sweep: Sweep): Promise<Lanes> {
  const { scene, settings } = job;
  const localLane = (lanes: number, threads = shareOf(settings, lanes, 0).threads) =>
    new LocalLane(scene, settings.backend, { ...shareOf(settings, lanes, 0), threads });
  const most = mostLanes(settings, scene.tones.length, largest.memoryBytes);
  const likelyFirst = localLane(most);

  const [lowest] = extremeTones(scene);
  const sizes: Size[] = [largest];
  if (lowest.frequency < largest.frequency) {
    // The sweep that solves this frequency first keeps the mesh.
    const smallest = await (most > 1 ? likelyFirst.sweep : sweep).estimate(lowest.wavenumber);
    sizes.push({ ...lowest, ...smallest });
  }
  const forecast = new Forecast(sizes);
  const work = scene.tones.map(({ frequency }) => forecast.workAt(frequency));
  const count = countLanes(settings, largest, work);

  const threads = threadsOf(settings);
  const local =
    count > 1 ? [count === most ? likelyFirst : localLane(count), localLane(count, threads)] : [];
  const [first, widest]: Lane[] = count > 1 ? local : [wholeLane, wholeLane];
  const others = Array.from(
    { length: count - 1 },
    (_, i) => new MovingLane(job, shareOf(settings, count, i + 1)),
  );
  return {
    forecast,
    all: [first, ...others],
    widest,
    widestTime: timeOn(threads, largest) / timeOn(threads / count, largest),
    expect(seconds) {
      if (seconds > WORTH_THREADS_SECONDS) for (const lane of others) lane.move();
    },
    async close() {
      for (const lane of local) lane.release();
      await Promise.all(others.map((lane) => lane.close()));
    },
  };
}
