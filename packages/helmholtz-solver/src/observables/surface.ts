import type { ScatteredField } from '../fields/outcome.js';
import { resampled, sampleCounts } from '../fields/surface-field.js';
import { isSoft, wallField } from '../fields/wall.js';
import { squaredIntegral, squaredNorm, sumOf } from '../support/complex.js';
import { errorLayers } from './error-layers.js';
import { type Observable, splitBlame } from './observable.js';

/** The error may be this many times that of the error layers. */
const SURFACE_SAFETY = 2;
/** The mean square of a missing mode at samples that include the edges, over that within. */
const EDGE_EXCESS = 4;

/** For each patch, its area times the mean square of a density at the samples of the surface field. */
function sampledSquares(solved: ScatteredField, density: Float64Array | undefined): Float64Array {
  const { grid } = solved;
  const { counts } = sampleCounts(grid, {});
  return Float64Array.from(grid.patches, (_, patch) => {
    if (!density || isSoft(solved, patch)) return 0;
    const values = resampled(grid, patch, density, counts.slice(2 * patch, 2 * patch + 2));
    const area = sumOf(grid.weights.subarray(grid.offsets[patch], grid.offsets[patch + 1]));
    return (area * 2 * squaredNorm(values)) / values.length;
  });
}

/** The total pressure of `surfaceField`, whose samples include the edges of the patches, by area. */
export const SURFACE: Observable = {
  name: 'outputs.surface',
  code: 'FIELD_TOLERANCE_NOT_REACHED',
  readsPlaces: true,
  async gauge(fields) {
    const [{ grid, tolerance }] = fields;
    const norms = fields.map((solved) =>
      Math.sqrt(squaredIntegral(wallField(solved).pressure, grid.weights)),
    );
    const sizeOf = (squares: Float64Array, i: number) =>
      norms[i] && Math.sqrt(sumOf(squares)) / norms[i];
    return {
      // The equation holds half the pressure.
      gains: norms.map((norm) => norm && 2 / norm),
      sizesOf: async (errors) =>
        errors.map(({ double }, i) => sizeOf(sampledSquares(fields[i], double), i)),
      judge: async (comparisons) =>
        comparisons.map((comparison, i) => {
          const { missing, areas } = comparison.tails;
          const error = sizeOf(
            sampledSquares(fields[i], errorLayers(fields[i], comparison).double),
            i,
          );
          const bound = SURFACE_SAFETY * error;
          const indicators = (spreading: Float64Array) => {
            // A patch misses half as much in the field as in its density.
            const local = missing.map((square, item) =>
              isSoft(fields[i], item >> 1) ? 0 : 4 * EDGE_EXCESS * square * areas[item >> 1],
            );
            return splitBlame(
              local.map((square) => square / norms[i] ** 2),
              spreading,
              error,
              bound / tolerance,
            );
          };
          return { error, bound, indicators };
        }),
    };
  },
};
