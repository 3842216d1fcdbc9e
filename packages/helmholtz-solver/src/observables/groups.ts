import { groupAreas, integralsOver } from '../fields/groups.js';
import type { ScatteredField } from '../fields/outcome.js';
import { isSoft, wallField } from '../fields/wall.js';
import type { Layers } from '../potentials/layers.js';
import { modulusAt, relativeTo, squaredIntegral, sumOf } from '../support/complex.js';
import { LEAST_SPREADING } from './error-layers.js';
import { type Observable, scaledToSum } from './observable.js';
import { DEEPEST_SHADOW } from './point-weights.js';

/** The error of a mean may be this many times the share of its change that spreads. */
const GROUP_SAFETY = 2.5;

/** For each group, the rms of its total pressure, but at least `DEEPEST_SHADOW` of that over all walls. */
function levelsOf(solved: ScatteredField, areas: Float64Array): Float64Array {
  const { pressure } = wallField(solved);
  const floor =
    DEEPEST_SHADOW * Math.sqrt(squaredIntegral(pressure, solved.grid.weights) / sumOf(areas));
  const squares = solved.grid.weights.map((_, node) => modulusAt(pressure, node) ** 2);
  return integralsOver(solved, squares, 1).map((sum, i) =>
    Math.max(Math.sqrt(sum / areas[i]), floor),
  );
}

/** The mean pressure on each group, relative to its rms there. */
export const GROUPS: Observable = {
  name: 'outputs.groups',
  code: 'FIELD_TOLERANCE_NOT_REACHED',
  readsPlaces: true,
  async gauge(fields) {
    const [{ grid, tolerance }] = fields;
    const areas = groupAreas(fields[0]);
    const levels = fields.map((solved) => levelsOf(solved, areas));
    const sizeOf = ({ double }: Layers, j: number) => {
      const pressure = double?.slice() ?? new Float64Array(2 * grid.size);
      for (const patch of grid.patches.keys())
        if (isSoft(fields[j], patch))
          pressure.fill(0, 2 * grid.offsets[patch], 2 * grid.offsets[patch + 1]);
      const sums = integralsOver(fields[j], pressure, 2);
      return areas.reduce(
        (most, area, i) => Math.max(most, relativeTo(modulusAt(sums, i) / area, levels[j][i])),
        0,
      );
    };
    const quietest = levels.map((own) => own.reduce((least, level) => Math.min(least, level)));
    return {
      // The equation holds half the pressure.
      gains: quietest.map((level) => level && 2 / (Math.sqrt(sumOf(areas)) * level)),
      sizesOf: async (errors) => errors.map(sizeOf),
      judge: async (comparisons) =>
        comparisons.map(({ change, tails }, j) => {
          const error = Math.max(tails.share, LEAST_SPREADING) * sizeOf(change, j);
          const bound = GROUP_SAFETY * error;
          return {
            error,
            bound,
            indicators: (spreading) => scaledToSum(spreading, bound / tolerance),
          };
        }),
    };
  },
};
