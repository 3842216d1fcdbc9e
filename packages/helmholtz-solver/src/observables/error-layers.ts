import { applyTensor } from '@scatterwave/chebyshev';
import type { ScatteredField } from '../fields/outcome.js';
import { lowerOrder } from '../mesh/resolution.js';
import type { Layers } from '../potentials/layers.js';
import { legendreMatrix, modeEnergies, synthesisMatrix } from '../support/modes.js';
import type { Comparison } from './observable.js';
import { tailShare } from './tails.js';

/** The near field converges more slowly with the order than the far field does. */
export const LEAST_SPREADING = 0.5;
/** The share of the lower order's modes that spread. The rest differ by aliasing, which is local. */
const LOW_MODES = 0.5;

/**
 * Layers whose field is about the solution's error. They are the change from the lower order, mode by
 * mode: the low modes are error that spreads, and the high ones stand for those that the nodes miss.
 */
export function errorLayers(
  { grid, layers }: ScatteredField,
  { change, tails }: Comparison,
): Layers {
  const spreading = Math.max(tails.share, LEAST_SPREADING);
  const weigh = (density?: Float64Array, difference?: Float64Array) => {
    if (!density || !difference) return undefined;
    const error = new Float64Array(density.length);
    for (let patch = 0; patch < grid.patches.length; patch++) {
      const order = [grid.orders[2 * patch], grid.orders[2 * patch + 1]] as const;
      const [start, end] = [2 * grid.offsets[patch], 2 * grid.offsets[patch + 1]];
      const [inU, inV] = modeEnergies(grid, patch, density).map(tailShare);
      const [lowU, lowV] = order.map((count) => LOW_MODES * lowerOrder(count));
      const analysis = order.map((count) => legendreMatrix(grid.nodes, count));
      const modes = applyTensor(analysis, order, difference.subarray(start, end), 2);
      for (let i = 0; i < modes.length; i++) {
        const [u, v] = [(i >> 1) % order[0], Math.floor((i >> 1) / order[0])];
        const isLow = u < lowU && v < lowV;
        modes[i] *= isLow ? spreading : Math.max(u < lowU ? 0 : inU, v < lowV ? 0 : inV);
      }
      const synthesis = order.map((count) => synthesisMatrix(grid.nodes, count));
      error.set(applyTensor(synthesis, order, modes, 2), start);
    }
    return error;
  };
  return {
    single: weigh(layers.single, change.single),
    double: weigh(layers.double, change.double),
  };
}
