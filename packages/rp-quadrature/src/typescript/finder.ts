import type { Finder, RowPoints } from '../backend.js';
import { FOLDED_IS_NEAR, TARGET_IS_NEAR } from '../batch.js';
import { PointTree } from './point-tree.js';

export function createFinder(targets: RowPoints, folded: RowPoints): Finder {
  const trees = [
    { tree: new PointTree(targets.points, targets.rows), bit: TARGET_IS_NEAR },
    { tree: new PointTree(folded.points, folded.rows), bit: FOLDED_IS_NEAR },
  ];
  // For each row, its bits so far.
  const nearPoints = new Uint8Array(targets.rows.length);
  return (zone, found, before) => {
    let count = before;
    for (let i = 0; i < count; i++) nearPoints[found[i] >>> 2] = found[i] & 3;
    for (const { tree, bit } of trees) {
      for (let i = 0, candidates = tree.search(zone.numbers); i < candidates; i++) {
        const row = tree.found[i];
        if (nearPoints[row] & bit || !zone.contains(tree.points, 3 * row)) continue;
        if (nearPoints[row] === 0) found[count++] = 4 * row;
        nearPoints[row] |= bit;
      }
    }
    for (let i = 0; i < count; i++) {
      found[i] |= nearPoints[found[i] >>> 2];
      nearPoints[found[i] >>> 2] = 0;
    }
    return count;
  };
}
