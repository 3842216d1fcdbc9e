// The unit of work that a backend gets: flat arrays, since a faceted mesh has far too many patches
// to spend objects on each.

/** A near pair is `4 * row`, plus the bits that say which of the row's two points are near the patch. */
export const TARGET_IS_NEAR = 1;
export const FOLDED_IS_NEAR = 2;
export const MOST_TARGETS = 2 ** 30;

/**
 * A block is a patch with some of its near pairs. Its words are the patch, whether that is
 * transposed, whether single precision meets the tolerance, its first cell, the number of its
 * cells, and the number of pairs.
 */
export const BLOCK_WORDS = 6;

/** The fields of `Cell` in their order, with six numbers for an axis. Its `powers` follow. */
export const CELL_HEADER = 19;

export interface Batch {
  readonly blocks: Uint32Array;
  readonly cells: Float64Array;
  /** Those of each block in turn. */
  readonly pairs: Uint32Array;
}

/** One parameter of a cell. */
export interface CellAxis {
  readonly degree: number;
  /** Taylor terms beyond this degree are negligible, about any point of the cell. */
  readonly taylorDegree: number;
  /** The patch's parameter is `centre + half * (the cell's)`. */
  readonly centre: number;
  readonly half: number;
  /** Gauss nodes needed along the whole cell when the target is far away. */
  readonly smoothCount: number;
  /** Curvature, in units of the half-length. */
  readonly bend: number;
}

export interface Cell {
  readonly s: CellAxis;
  readonly t: CellAxis;
  /** The length of the lines relative to the length across them, at most 1. */
  readonly thinness: number;
  /** For a target on the cell, the line integrals' logarithm is resolved down to this step in s. */
  readonly logCutoff: number;
  /** Heights above the cell below this are rounding errors. In units of `size`. */
  readonly noise: number;
  /** The cell is `origin + size * Σ powers[3 (i (t.degree + 1) + j) + axis] s^i t^j`. */
  readonly size: number;
  readonly origin: Float64Array;
  readonly powers: Float64Array;
}

export interface Block {
  readonly patch: number;
  readonly transposed: boolean;
  readonly cells: readonly Cell[];
  readonly pairs: Uint32Array;
}

function axisAt(numbers: Float64Array, at: number): CellAxis {
  const [degree, taylorDegree, centre, half, smoothCount, bend] = numbers.subarray(at, at + 6);
  return { degree: degree | 0, taylorDegree: taylorDegree | 0, centre, half, smoothCount, bend };
}

function readCells(numbers: Float64Array): Cell[] {
  const cells: Cell[] = [];
  for (let at = 0; at < numbers.length; ) {
    const [s, t] = [axisAt(numbers, at), axisAt(numbers, at + 6)];
    const [thinness, logCutoff, noise, size] = numbers.subarray(at + 12, at + 16);
    const origin = numbers.subarray(at + 16, at + CELL_HEADER);
    const end = at + CELL_HEADER + 3 * (s.degree + 1) * (t.degree + 1);
    const powers = numbers.subarray(at + CELL_HEADER, end);
    cells.push({ s, t, thinness, logCutoff, noise, size, origin, powers });
    at = end;
  }
  return cells;
}

/** The blocks of a batch as objects, which share its memory. */
export function* readBlocks(batch: Batch): Generator<Block> {
  const cells = readCells(batch.cells);
  for (let at = 0, pair = 0; at < batch.blocks.length; at += BLOCK_WORDS) {
    const [patch, transposed, , firstCell, cellCount, pairs] = batch.blocks.subarray(at);
    yield {
      patch,
      transposed: transposed === 1,
      cells: cells.slice(firstCell, firstCell + cellCount),
      pairs: batch.pairs.subarray(pair, pair + pairs),
    };
    pair += pairs;
  }
}
