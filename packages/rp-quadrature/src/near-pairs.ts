import { NearZone } from './near-zone.js';
import type { Problem } from './options.js';
import { PointTree } from './point-tree.js';

/** Bits that say which of a row's two points are near a patch. */
export const TARGET_IS_NEAR = 1;
export const FOLDED_IS_NEAR = 2;

/** Finds the rows that are near each patch, in time proportional to their number. */
export class NearSearch {
  /** For each row that the last `find` returned, its `…_IS_NEAR` bits. */
  readonly nearPoints: Uint8Array;
  private readonly zone: NearZone;
  private readonly trees: readonly (readonly [tree: PointTree, bit: number])[];
  private found: number[] = [];

  constructor(private readonly problem: Problem) {
    const { targets, foldedPoints, foldedFactors } = problem;
    const rows = new Uint32Array(targets.length / 3);
    for (let row = 0; row < rows.length; row++) rows[row] = row;
    const foldedRows = rows
      .subarray(0, foldedFactors.length / 2)
      .filter((row) => foldedFactors[2 * row] !== 0 || foldedFactors[2 * row + 1] !== 0);
    this.nearPoints = new Uint8Array(rows.length);
    this.zone = new NearZone(problem);
    this.trees = [
      [new PointTree(targets, rows), TARGET_IS_NEAR],
      [new PointTree(foldedPoints, foldedRows), FOLDED_IS_NEAR],
    ];
  }

  find(patch: number): readonly number[] {
    const { zone, nearPoints } = this;
    for (const row of this.found) nearPoints[row] = 0;
    const found: number[] = [];
    if (this.problem.targetsAreNodes) {
      const { offsets } = this.problem.grid;
      for (let row = offsets[patch]; row < offsets[patch + 1]; row++) {
        nearPoints[row] = TARGET_IS_NEAR;
        found.push(row);
      }
    }
    zone.moveTo(patch);
    for (const [tree, bit] of this.trees) {
      tree.search(zone.box, (row, x, y, z) => {
        if (nearPoints[row] & bit || !zone.contains(x, y, z)) return;
        if (nearPoints[row] === 0) found.push(row);
        nearPoints[row] |= bit;
      });
    }
    this.found = found;
    return found;
  }
}
