import type { Block } from './backend.js';
import { cellsOf } from './cells.js';
import { NearSearch } from './near-pairs.js';
import type { Problem, RunOptions } from './options.js';

/** Small enough to share a patch's rows among threads, and for its weights to stay in cache. */
const BLOCK_ROWS = 256;
/** A batch takes some tens of milliseconds to prepare, and about a tenth of a second to run. */
const BATCH_PAIRS = 2 ** 15;
const BATCH_PATCHES = 2 ** 10;

export const nextTurn = (): Promise<void> =>
  new Promise((resolve) => (globalThis.setImmediate ?? setTimeout)(resolve));

/** All near pairs, in batches, each with the fraction of the patches done once it is. */
function* batchesOf(problem: Problem): Generator<[Block[], number]> {
  const search = new NearSearch(problem);
  const patches = problem.grid.patches.length;
  let blocks: Block[] = [];
  let pairs = 0;
  for (let patch = 0; patch < patches; patch++) {
    const found = search.find(patch);
    if (found.length > 0) {
      const { transposed, cells } = cellsOf(problem, patch);
      const length = Math.ceil(found.length / Math.ceil(found.length / BLOCK_ROWS) / 16) * 16;
      for (let start = 0; start < found.length; start += length) {
        const rows = found.slice(start, start + length);
        const nearPoints = rows.map((row) => search.nearPoints[row]);
        blocks.push({ patch, transposed, cells, rows, nearPoints });
        pairs += rows.length;
        if (pairs < BATCH_PAIRS) continue;
        yield [blocks, patch / patches];
        [blocks, pairs] = [[], 0];
      }
    }
    if ((patch + 1) % BATCH_PATCHES === 0 && patch + 1 < patches) {
      yield [blocks, (patch + 1) / patches];
      [blocks, pairs] = [[], 0];
    }
  }
  yield [blocks, 1];
}

/** Runs `work` on each batch of near pairs in turn. */
export async function forEachBatch(
  problem: Problem,
  { signal, onProgress }: RunOptions,
  work: (blocks: readonly Block[]) => Promise<void>,
): Promise<void> {
  signal?.throwIfAborted();
  for (const [blocks, fraction] of batchesOf(problem)) {
    await (blocks.length > 0 ? work(blocks) : nextTurn());
    signal?.throwIfAborted();
    onProgress?.({ stage: 'quadrature', fraction });
  }
}
