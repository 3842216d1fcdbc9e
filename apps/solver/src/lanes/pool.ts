// The lanes of a job, from its first frequency to its last.
import { performance } from 'node:perf_hooks';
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
 * Lanes get threads of their own with more seconds than this to go, if they keep the main thread
 * busy for this share of the time. Measured on the loudspeaker sweep, which keeps it 86% busy: a thread
 * spends 4 s of processor time on warming up, and loses what its lane's sweep had learned.
 */
const WORTH_THREADS = { seconds: 10, busy: 0.8 };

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
  const threads = threadsOf(settings);
  const unknowns = scene.tones.map(({ frequency }) => forecast.unknownsAt(frequency));
  const count = countLanes(threads, most, unknowns);

  const local =
    count > 1 ? [count === most ? likelyFirst : localLane(count), localLane(count, threads)] : [];
  const [first, widest]: Lane[] = count > 1 ? local : [wholeLane, wholeLane];
  const others = Array.from(
    { length: count - 1 },
    (_, i) => new MovingLane(job, shareOf(settings, count, i + 1)),
  );
  const start = performance.eventLoopUtilization();
  return {
    forecast,
    all: [first, ...others],
    widest,
    widestTime: timeOn(threads, largest.unknowns) / timeOn(threads / count, largest.unknowns),
    expect(seconds) {
      const { utilization } = performance.eventLoopUtilization(start);
      if (seconds > WORTH_THREADS.seconds && utilization > WORTH_THREADS.busy)
        for (const lane of others) lane.move();
    },
    async close() {
      for (const lane of local) lane.release();
      await Promise.all(others.map((lane) => lane.close()));
    },
  };
}
