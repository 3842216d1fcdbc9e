import type { ScatteredField } from '../fields/outcome.js';
import { incidentOf } from '../fields/total-field.js';
import { onPatch, wallField } from '../fields/wall.js';
import { flushPatches } from '../potentials/flush.js';
import { evaluateIncident } from '../potentials/kernel.js';
import { facingRegion } from '../potentials/selection.js';
import { regionOf } from '../problem/facing.js';
import { minus, relativeTo, squaredIntegral, squaredNorm, sumOf } from '../support/complex.js';
import { type Comparison, type Observable, scaledToSum, type Verdict } from './observable.js';

/**
 * From the missing modes to the error on the surface. On spheres the neighbours and the quadrature add
 * to it. At low orders and creases the modes overstate it two to four times, and the rest is allowed:
 * to resolve a faceted body point by point would double its unknowns.
 */
const SURFACE_WEIGHT = { smooth: 1.4, creased: 0.25 };

/** The pressure on a flush patch makes a field only as far as the wall gives way to it. */
function heardShare({ grid, layers, kernel }: ScatteredField, patch: number): number {
  const [single, double] = [layers.single, layers.double].map((density) =>
    squaredNorm(onPatch(grid, patch, density) ?? new Float64Array()),
  );
  return single && Math.min(1, single / (kernel.wavenumber ** 2 * double));
}

/**
 * The scattered field just off the surface, in the mean. It stands in for points that the user has not
 * named yet, and is judged by the density's modes alone.
 */
export const SKIN: Observable = {
  name: 'the field next to the surface',
  code: 'TOLERANCE_NOT_REACHED',
  async gauge(fields) {
    const [{ grid, kernel, tolerance, bodyOfPatch, creaseAngles }] = fields;
    const creased = new Set(
      bodyOfPatch.filter((_, i) => creaseAngles.subarray(4 * i, 4 * i + 4).some(Boolean)),
    );
    const [flush, outer] = [flushPatches(grid, kernel), facingRegion(grid, 0)];
    const verdictOn = async (solved: ScatteredField, { tails }: Comparison): Promise<Verdict> => {
      const incident = await evaluateIncident(incidentOf(solved), outer.grid.points, kernel);
      const energy = squaredIntegral(
        minus(outer.take(wallField(solved).pressure), incident),
        outer.grid.weights,
      );
      const squares = tails.missing.map((missing, item) => {
        if (regionOf(grid.patches[item >> 1]) > 0) return 0;
        const weight = SURFACE_WEIGHT[creased.has(bodyOfPatch[item >> 1]) ? 'creased' : 'smooth'];
        const heard = flush.has(item >> 1) ? heardShare(solved, item >> 1) : 1;
        return weight ** 2 * heard * missing * tails.areas[item >> 1];
      });
      const error = Math.sqrt(relativeTo(sumOf(squares), energy));
      return {
        error,
        bound: error,
        indicators: () => scaledToSum(squares, (error / tolerance) ** 2),
      };
    };
    return {
      gains: fields.map(() => 0),
      sizesOf: async (errors) => errors.map(() => 0),
      judge: (comparisons) => Promise.all(comparisons.map((one, i) => verdictOn(fields[i], one))),
    };
  },
};
