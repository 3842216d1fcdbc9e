import { nextTurn } from '@scatterwave/support';
import type { Backend } from '../backend.js';
import { type Batch, BLOCK_WORDS } from '../batch.js';
import { CellWriter } from '../cells.js';
import type { NearSearch } from '../near-pairs.js';
import type { Integrals, RunOptions } from '../options.js';

/** Small enough to share a patch's rows among threads, and for its weights to stay in cache. */
const BLOCK_ROWS = 256;
/** A batch takes up to some tens of milliseconds to prepare, and about a tenth of a second to run. */
const BATCH_PAIRS = 2 ** 15;
const BATCH_PATCHES = 2 ** 10;

/** Gathers one batch at a time, in the same memory. */
class BatchWriter {
  // A patch's blocks, all but the last, have over half of the most rows.
  private readonly blocks = new Uint32Array(
    BLOCK_WORDS * (BATCH_PATCHES + (2 * BATCH_PAIRS) / BLOCK_ROWS + 2),
  );
  private readonly pairs = new Uint32Array(BATCH_PAIRS + BLOCK_ROWS);
  private readonly cells: CellWriter;
  private wordCount = 0;
  private pairCount = 0;

  constructor(integrals: Integrals) {
    this.cells = new CellWriter(integrals);
  }

  /** Adds a patch's pairs from `first`, up to `count` or until it is full. Gives where it stopped. */
  add(patch: number, found: Uint32Array, first: number, count: number): number {
    const { blocks, pairs, cells } = this;
    if (this.pairCount >= BATCH_PAIRS) return first;
    const firstCell = cells.count;
    cells.add(patch);
    // Equal blocks of whole vectors.
    const length = Math.ceil(count / Math.ceil(count / BLOCK_ROWS) / 8) * 8;
    let next = first;
    while (next < count && this.pairCount < BATCH_PAIRS) {
      const at = this.wordCount;
      const taken = Math.min(length, count - next);
      blocks[at] = patch;
      blocks[at + 1] = cells.transposed ? 1 : 0;
      blocks[at + 2] = cells.singlePrecision ? 1 : 0;
      blocks[at + 3] = firstCell;
      blocks[at + 4] = cells.count - firstCell;
      blocks[at + 5] = taken;
      pairs.set(found.subarray(next, next + taken), this.pairCount);
      this.wordCount += BLOCK_WORDS;
      this.pairCount += taken;
      next += taken;
    }
    return next;
  }

  /** Gives the batch so far, which the next `add` writes over. */
  take(): Batch {
    const blocks = this.blocks.subarray(0, this.wordCount);
    const pairs = this.pairs.subarray(0, this.pairCount);
    this.wordCount = this.pairCount = 0;
    return { blocks, cells: this.cells.take(), pairs };
  }
}

type PatchTest = (patch: number) => boolean;

/** Goes through the patches, a batch at a time. */
class Batches {
  /** The patches that are finished. */
  done = 0;
  /** The near pairs of the next patch, and how many of them have been given out. */
  private found = 0;
  private given = 0;

  constructor(
    private readonly search: NearSearch,
    private readonly skips: PatchTest | undefined,
  ) {}

  next(writer: BatchWriter): Batch | undefined {
    const { search, skips } = this;
    const end = Math.min(search.integrals.grid.patches.length, this.done + BATCH_PATCHES);
    if (this.done === end) return undefined;
    for (; this.done < end; this.done++) {
      if (this.given === this.found) {
        this.found = skips?.(this.done) ? 0 : search.find(this.done);
        this.given = 0;
      }
      if (this.found > 0) this.given = writer.add(this.done, search.found, this.given, this.found);
      if (this.given < this.found) break;
    }
    return writer.take();
  }
}

/** Runs `work` on each batch of near pairs in turn, leaving out the patches that `skips` names. */
export async function forEachBatch(
  search: NearSearch,
  { threads }: Backend,
  { signal, onProgress }: RunOptions,
  work: (batch: Batch) => Promise<void>,
  skips?: PatchTest,
): Promise<void> {
  signal?.throwIfAborted();
  const { integrals } = search;
  const patches = integrals.grid.patches.length;
  if (patches === 0) return onProgress?.({ stage: 'quadrature', fraction: 1 });
  const batches = new Batches(search, skips);
  // Given more than one core, the search for the next batch goes on while this one runs.
  const writers = Array.from({ length: Math.min(threads, 2) }, () => new BatchWriter(integrals));
  for (let turn = 1, batch = batches.next(writers[0]); batch; turn++) {
    const fraction = batches.done / patches;
    const running = batch.pairs.length > 0 ? work(batch) : nextTurn();
    let next: Batch | undefined;
    try {
      if (threads > 1) next = batches.next(writers[turn % 2]);
    } finally {
      await running;
    }
    signal?.throwIfAborted();
    onProgress?.({ stage: 'quadrature', fraction });
    batch = next ?? batches.next(writers[0]);
  }
}
