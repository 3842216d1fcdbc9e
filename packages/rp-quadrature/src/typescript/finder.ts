import { type Finder, FOLDED_IS_NEAR, type RowPoints, TARGET_IS_NEAR } from '../backend.js';
import { PointTree } from './point-tree.js';

export function createFinder(targets: RowPoints, folded: RowPoints): Finder {
  const trees = [
    { tree: new PointTree(targets.points, targets.rows), bit: TARGET_IS_NEAR },
    { tree: new PointTree(folded.points, folded.rows), bit: FOLDED_IS_NEAR },
  ];
  return (zone, nearPoints, found, before) => {
    let count = before;
    for (const { tree, bit } of trees) {
      for (let i = 0, candidates = tree.search(zone.numbers); i < candidates; i++) {
        const row = tree.found[i];
        if (nearPoints[row] & bit || !zone.contains(tree.points, 3 * row)) continue;
        if (nearPoints[row] === 0) found[count++] = row;
        nearPoints[row] |= bit;
      }
    }
    return count;
  };
}
