// How many frequencies to solve at once, and what each of them gets.
import { availableParallelism } from 'node:os';
import type { RunSettings } from '../run/context.js';
import { workOf } from '../run/forecast.js';

/** A lane's memory is at least this many times the estimate, since a solve may refine its mesh. */
const HEADROOM = 2;
/**
 * With this many unknowns, half of a solve's time is in loops that threads share. Fitted to the
 * profiles of the loudspeaker and the horn of `npm run bench`, which gave 10,000 and 15,000.
 */
const HALF_PARALLEL_UNKNOWNS = 15_000;
/** A further lane costs memory and a start, so it must cut the time to this share. */
const WORTH_A_LANE = 0.9;
/** The default size of libuv's pool. Each native call holds one of its threads. */
const POOL_THREADS = 4;

/** A lane's part of the machine. */
export interface Share {
  threads: number;
  bytes: number;
}

export const threadsOf = ({ threads }: RunSettings) => threads ?? availableParallelism();

/** The most lanes that could be kept busy, if each frequency needs `bytes`. */
export function mostLanes(settings: RunSettings, frequencies: number, bytes: number): number {
  const pool = Number.parseInt(process.env.UV_THREADPOOL_SIZE ?? '', 10) || POOL_THREADS;
  const fitting = Math.floor(settings.memoryLimit / (HEADROOM * bytes));
  return Math.max(1, Math.min(threadsOf(settings), frequencies, pool, fitting));
}

export function shareOf(settings: RunSettings, lanes: number, lane: number): Share {
  return {
    threads: Math.floor((threadsOf(settings) + lane) / lanes),
    bytes: settings.memoryLimit / lanes,
  };
}

/** The time of a solve on `threads` threads over that on one, by Amdahl's law. */
export function timeOn(threads: number, unknowns: number): number {
  const parallel = unknowns / (unknowns + HALF_PARALLEL_UNKNOWNS);
  return 1 - parallel + parallel / threads;
}

/** The number of lanes, up to `most`, that ends a sweep soonest. Each frequency has its `unknowns`. */
export function countLanes(threads: number, most: number, unknowns: readonly number[]): number {
  const timeWith = (lanes: number) => {
    const times = unknowns.map((count) => workOf(count) * timeOn(threads / lanes, count));
    const total = times.reduce((sum, time) => sum + time);
    // No frequency is split between lanes.
    return times.reduce((longest, time) => Math.max(longest, time), total / lanes);
  };
  let best = 1;
  for (let lanes = 2; lanes <= most; lanes++) {
    if (timeWith(lanes) < WORTH_A_LANE * timeWith(best)) best = lanes;
  }
  return best;
}
