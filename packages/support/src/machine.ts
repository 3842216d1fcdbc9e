import { checkInteger } from './check-numbers.js';

/** The most threads that any call or flag accepts: beyond every machine, so it only catches slips. */
export const MAX_THREADS = 4096;

/** Returns a number of threads from 1 to `MAX_THREADS`. */
export const checkThreads = (threads: unknown): number =>
  checkInteger('threads', threads, 1, MAX_THREADS);

/** Finding it reads several files, and every plan asks. */
let limit: number | undefined;

/**
 * The bytes that this process may use, given `os.totalmem()`: a container may grant less. The
 * caller imports `node:os`, so that this package loads in a browser.
 */
export function usableBytes(installed: number): number {
  limit ??= process.constrainedMemory() || Infinity;
  return Math.min(installed, limit);
}
