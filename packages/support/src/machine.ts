import { checkInteger } from './check-numbers.js';
import { linuxMemoryLimit } from './memory-limit.js';

/** The most threads that any call or flag accepts: beyond every machine, so it only catches slips. */
export const MAX_THREADS = 4096;

/** Returns a number of threads from 1 to `MAX_THREADS`. */
export const checkThreads = (threads: unknown): number =>
  checkInteger('threads', threads, 1, MAX_THREADS);

function findLimit(): number {
  // Node has this from 20.16 on.
  const fs = process.platform === 'linux' && process.getBuiltinModule?.('node:fs');
  if (!fs) return process.constrainedMemory() || Infinity;
  return linuxMemoryLimit((path) => {
    try {
      return fs.readFileSync(path, 'utf8');
    } catch {
      return '';
    }
  });
}

/** Finding it reads several files, and every plan asks. */
let limit: number | undefined;

/**
 * The bytes that this process may use, given `os.totalmem()`: a container, a batch system or
 * the shell may grant less. The caller imports `node:os`, so that this package loads in a browser.
 */
export function usableBytes(installed: number): number {
  limit ??= findLimit();
  return Math.min(installed, limit);
}
