import type { Backend, Finder } from './backend.js';
import { TARGET_IS_NEAR } from './batch.js';
import { NearZone } from './near-zone.js';
import type { Integrals } from './options.js';
import { MAX_ORDER } from './rules.js';

/** Finds the rows that are near each patch, in time proportional to their number. */
export class NearSearch {
  /** The near pairs that the last `find` counted. */
  readonly found: Uint32Array;
  private readonly zone: NearZone;
  private readonly finder: Finder;

  constructor(
    readonly integrals: Integrals,
    backend: Backend,
    /** Without one, a patch's zone is flatter. */
    private readonly hasSingleLayer: (patch: number) => boolean = () => true,
  ) {
    const { targets, foldedPoints, foldedFactors } = integrals;
    const rows = new Uint32Array(targets.length / 3);
    const foldedRows = new Uint32Array(foldedPoints.length / 3);
    let folded = 0;
    for (let row = 0; row < rows.length; row++) rows[row] = row;
    for (let row = 0; row < foldedRows.length; row++) {
      if (foldedFactors[2 * row] || foldedFactors[2 * row + 1]) foldedRows[folded++] = row;
    }
    // The addon wants room for every row, and one more, after a patch's own nodes.
    this.found = new Uint32Array(rows.length + MAX_ORDER ** 2 + 1);
    this.zone = new NearZone(integrals);
    this.finder = backend.createFinder(
      { points: targets, rows },
      { points: foldedPoints, rows: foldedRows.subarray(0, folded) },
    );
  }

  /** Lists a patch's near pairs in `found`, and gives their number. */
  find(patch: number): number {
    const { found } = this;
    let count = 0;
    if (this.integrals.targetsAreNodes) {
      const { offsets } = this.integrals.grid;
      for (let row = offsets[patch]; row < offsets[patch + 1]; row++) {
        found[count++] = 4 * row + TARGET_IS_NEAR;
      }
    }
    this.zone.moveTo(patch, this.hasSingleLayer(patch));
    return this.finder(this.zone, found, count);
  }
}
