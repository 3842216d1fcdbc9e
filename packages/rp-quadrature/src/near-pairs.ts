import { NearZone } from './near-zone.js';
import type { Integrals } from './options.js';
import { PointTree } from './point-tree.js';

/** Bits that say which of a row's two points are near a patch. */
export const TARGET_IS_NEAR = 1;
export const FOLDED_IS_NEAR = 2;

/** Finds the rows that are near each patch, in time proportional to their number. */
export class NearSearch {
  /** For each row that the last `find` returned, its `…_IS_NEAR` bits. */
  readonly nearPoints: Uint8Array;
  private readonly zone: NearZone;
  private readonly targets: PointTree;
  private readonly folded: PointTree;
  private readonly found: Uint32Array;
  private count = 0;

  constructor(readonly integrals: Integrals) {
    const { targets, foldedPoints, foldedFactors } = integrals;
    const rows = new Uint32Array(targets.length / 3);
    const foldedRows = new Uint32Array(foldedPoints.length / 3);
    let folded = 0;
    for (let row = 0; row < rows.length; row++) rows[row] = row;
    for (let row = 0; row < foldedRows.length; row++) {
      if (foldedFactors[2 * row] || foldedFactors[2 * row + 1]) foldedRows[folded++] = row;
    }
    this.nearPoints = new Uint8Array(rows.length);
    this.found = new Uint32Array(rows.length);
    this.zone = new NearZone(integrals);
    this.targets = new PointTree(targets, rows);
    this.folded = new PointTree(foldedPoints, foldedRows.subarray(0, folded));
  }

  /** The rows near a patch, in an array that the next call overwrites. */
  find(patch: number): Uint32Array {
    const { nearPoints, found } = this;
    while (this.count > 0) nearPoints[found[--this.count]] = 0;
    if (this.integrals.targetsAreNodes) {
      const { offsets } = this.integrals.grid;
      for (let row = offsets[patch]; row < offsets[patch + 1]; row++) {
        nearPoints[row] = TARGET_IS_NEAR;
        found[this.count++] = row;
      }
    }
    this.zone.moveTo(patch);
    this.addNear(this.targets, TARGET_IS_NEAR);
    this.addNear(this.folded, FOLDED_IS_NEAR);
    return found.subarray(0, this.count);
  }

  private addNear(tree: PointTree, bit: number): void {
    const { zone, nearPoints, found } = this;
    for (let i = 0, candidates = tree.search(zone.box); i < candidates; i++) {
      const row = tree.found[i];
      if (nearPoints[row] & bit || !zone.contains(tree.points, 3 * row)) continue;
      if (nearPoints[row] === 0) found[this.count++] = row;
      nearPoints[row] |= bit;
    }
  }
}
