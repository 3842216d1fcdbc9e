import { nextTurn } from '@scatterwave/support';
import type { Backend, Block } from '../backend.js';
import { cellsOf } from '../cells.js';
import type { NearSearch } from '../near-pairs.js';
import type { RunOptions } from '../options.js';

/** Small enough to share a patch's rows among threads, and for its weights to stay in cache. */
const BLOCK_ROWS = 256;
/** A batch takes some tens of milliseconds to prepare, and about a tenth of a second to run. */
const BATCH_PAIRS = 2 ** 15;
const BATCH_PATCHES = 2 ** 10;

interface BlockBatch {
  readonly blocks: readonly Block[];
  /** The part of the patches that is done once this batch is. */
  readonly fraction: number;
}

type PatchTest = (patch: number) => boolean;

function* batchesOf(search: NearSearch, skips?: PatchTest): Generator<BlockBatch, undefined> {
  const { integrals } = search;
  const patches = integrals.grid.patches.length;
  let blocks: Block[] = [];
  let rows = new Uint32Array(BATCH_PAIRS + BLOCK_ROWS);
  let nearPoints = new Uint8Array(rows.length);
  let pairs = 0;
  const finish = (done: number): BlockBatch => {
    const batch = { blocks, fraction: done / patches };
    blocks = [];
    rows = new Uint32Array(rows.length);
    nearPoints = new Uint8Array(rows.length);
    pairs = 0;
    return batch;
  };
  for (let patch = 0; patch < patches; patch++) {
    if (patch > 0 && patch % BATCH_PATCHES === 0) yield finish(patch);
    if (skips?.(patch)) continue;
    const found = search.find(patch);
    if (found.length === 0) continue;
    const { transposed, cells } = cellsOf(integrals, patch);
    // Equal blocks of whole vectors.
    const length = Math.ceil(found.length / Math.ceil(found.length / BLOCK_ROWS) / 8) * 8;
    for (let next = 0; next < found.length; ) {
      if (pairs >= BATCH_PAIRS) yield finish(patch);
      const first = pairs;
      for (const end = Math.min(next + length, found.length); next < end; next++, pairs++) {
        rows[pairs] = found[next];
        nearPoints[pairs] = search.nearPoints[found[next]];
      }
      blocks.push({
        patch,
        transposed,
        cells,
        rows: rows.subarray(first, pairs),
        nearPoints: nearPoints.subarray(first, pairs),
      });
    }
  }
  yield { blocks, fraction: 1 };
}

/** Runs `work` on each batch of near pairs in turn, leaving out the patches that `skips` names. */
export async function forEachBatch(
  search: NearSearch,
  { threads }: Backend,
  { signal, onProgress }: RunOptions,
  work: (blocks: readonly Block[]) => Promise<void>,
  skips?: PatchTest,
): Promise<void> {
  signal?.throwIfAborted();
  const batches = batchesOf(search, skips);
  for (let batch = batches.next().value; batch; ) {
    const running = batch.blocks.length > 0 ? work(batch.blocks) : nextTurn();
    let next: BlockBatch | undefined;
    try {
      // Given more than one core, the search for the next batch goes on meanwhile.
      if (threads > 1) next = batches.next().value;
    } finally {
      await running;
    }
    signal?.throwIfAborted();
    onProgress?.({ stage: 'quadrature', fraction: batch.fraction });
    batch = next ?? batches.next().value;
  }
}
