import { lobattoNodes } from '@scatterwave/chebyshev';
import { normFrom } from '@scatterwave/support';
import { patchFromGrid } from '../patch.js';
import { lowerDegrees } from '../truncate.js';
import type { Patch } from '../types.js';
import type { Chart } from './chart.js';
import { coordinateAt } from './level.js';
import { blend, type Point, type Polygon, wedge } from './polygon.js';

/** The largest coefficient that a piece may lose, relative to its size. */
export const NEGLIGIBLE = 1e-11;

/** Points a side, tried in turn. The last few degrees only show that the series has died away. */
const COUNTS = [13, 25, 37];
const SPARE_DEGREES = 3;

/**
 * The part of a patch within four borders, unless that folds or needs too high a degree. Its edges
 * pass through points of the borders only, so one that follows the cut lies in the plane.
 */
export function fitPiece(
  patch: Patch,
  chart: Chart,
  borders: Polygon,
  allowed: number,
): Patch | undefined {
  for (const count of COUNTS) {
    const nodes = lobattoNodes(count);
    const shares = Array.from(nodes, (x) => (x + 1) / 2);
    const grid = blend(
      borders.map(({ at }) => shares.map(at)),
      shares,
    );
    if (folds(grid, count)) return undefined;
    const points = new Float64Array(3 * grid.length);
    grid.forEach((place, k) => {
      const at = chart.parameters(place);
      for (let axis = 0; axis < 3; axis++)
        points[3 * k + axis] = coordinateAt(patch, axis, at[0], at[1]);
    });
    if (!points.every(Number.isFinite)) return undefined;
    const layout = { countU: count, countV: count, nodesU: nodes, nodesV: nodes };
    const full = patchFromGrid({ points, ...layout, group: patch.group });
    let [size, tail] = [0, 0];
    for (let k = 1; k < grid.length; k++) {
      const term = normFrom(full.coefficients, 3 * k);
      size = Math.max(size, 2 * term);
      const degree = Math.max(k % count, Math.floor(k / count));
      if (degree >= count - SPARE_DEGREES) tail = Math.max(tail, term);
    }
    if (tail <= allowed)
      return lowerDegrees(full, () => 1, Math.max(NEGLIGIBLE * size, tail), 'each');
  }
  return undefined;
}

function folds(grid: readonly Point[], count: number): boolean {
  for (let j = 0; j < count - 1; j++) {
    for (let at = j * count; at < (j + 1) * count - 1; at++) {
      const [a, b, c, d] = [grid[at], grid[at + 1], grid[at + count + 1], grid[at + count]];
      if (!(wedge(a, b, c) + wedge(a, c, d) >= 0)) return true;
    }
  }
  return false;
}
