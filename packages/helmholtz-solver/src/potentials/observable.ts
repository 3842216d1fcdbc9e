import type { Grid } from '@scatterwave/rp-quadrature';
import type { BackendOptions, TaskOptions } from '../support/task.js';
import { bandwidthOf, normDirections } from './directions.js';
import { farFields } from './far-field.js';
import type { Kernel } from './kernel.js';
import type { Layers } from './layers.js';

/** Values of a field by whose relative l2 error a solve is judged. */
export interface Observable {
  /** Its values for each set of layers, each within `accuracy` of its own size, as re, im pairs. */
  observe(
    grid: Grid,
    layers: readonly Layers[],
    accuracy: number,
    task: TaskOptions,
  ): Promise<Float64Array[]>;
}

/** The far field over all directions, of which it samples at most `most`. */
export function wholeFarField(kernel: Kernel, engine: BackendOptions, most?: number): Observable {
  return {
    observe(grid, layers, tolerance, task) {
      const directions = normDirections(bandwidthOf(grid, kernel), most);
      return farFields(grid, layers, directions, kernel, { ...engine, ...task, tolerance });
    },
  };
}
