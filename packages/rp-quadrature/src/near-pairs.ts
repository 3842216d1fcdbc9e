import { type Backend, type Finder, TARGET_IS_NEAR } from './backend.js';
import { NearZone } from './near-zone.js';
import type { Integrals } from './options.js';
import { MAX_ORDER } from './rules.js';

/** Finds the rows that are near each patch, in time proportional to their number. */
export class NearSearch {
  /** For each row that the last `find` returned, its `…_IS_NEAR` bits. */
  readonly nearPoints: Uint8Array;
  private readonly zone: NearZone;
  private readonly finder: Finder;
  private readonly found: Uint32Array;
  private count = 0;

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
    this.nearPoints = new Uint8Array(rows.length);
    // The addon wants room for every row after a patch's own nodes.
    this.found = new Uint32Array(rows.length + MAX_ORDER ** 2);
    this.zone = new NearZone(integrals);
    this.finder = backend.createFinder(
      { points: targets, rows },
      { points: foldedPoints, rows: foldedRows.subarray(0, folded) },
    );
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
    this.zone.moveTo(patch, this.hasSingleLayer(patch));
    this.count = this.finder(this.zone, nearPoints, found, this.count);
    return found.subarray(0, this.count);
  }
}
