// How large a field is on the whole: by its far field, or in a room by its values at the probes.

import type { ScatteredField } from '../fields/outcome.js';
import { normDirections } from '../potentials/directions.js';
import { farFieldGain, farFields } from '../potentials/far-field.js';
import type { Layers } from '../potentials/layers.js';
import { layerPotentials } from '../potentials/potential.js';
import { rmsOf, sumOf } from '../support/complex.js';
import type { TaskOptions } from '../support/task.js';

/** Norms are wanted to one digit, which also holds for values 20 dB below the rms. */
const NORM_ACCURACY = 1e-2;

type Setting = Pick<ScatteredField, 'grid' | 'kernel' | 'numerics'>;

/** The field of each set of layers, roughly: its rms, and its far field in the `requested` directions. */
export async function fieldSizes(
  { grid, kernel, numerics }: Setting,
  layers: readonly Layers[],
  {
    requested = new Float64Array(),
    most,
  }: { readonly requested?: Float64Array; readonly most?: number },
  { signal }: TaskOptions,
): Promise<{ whole: number; values: Float64Array }[]> {
  const { probes } = kernel.region;
  if (probes) {
    const rough = { ...numerics, tolerances: { ...numerics.tolerances, sum: NORM_ACCURACY } };
    const fields = await layerPotentials(grid, layers, probes, kernel, rough, { signal });
    return fields.map((field) => ({ whole: rmsOf(field), values: new Float64Array() }));
  }
  const spread = normDirections(grid, kernel, most);
  const directions = new Float64Array(spread.length + requested.length);
  directions.set(spread);
  directions.set(requested, spread.length);
  const fields = await farFields(grid, layers, directions, kernel, {
    ...numerics.engine,
    signal,
    tolerance: NORM_ACCURACY,
  });
  const end = (2 * spread.length) / 3;
  return fields.map((field) => ({
    whole: rmsOf(field.subarray(0, end)),
    values: field.subarray(end),
  }));
}

/** The relative error of a field of that rms, if a residual of L² norm 1 is not amplified. */
export const sizeGain = (
  { grid, kernel }: Pick<Setting, 'grid' | 'kernel'>,
  size: number,
): number =>
  kernel.region.probes
    ? size && 1 / (Math.sqrt(sumOf(grid.weights)) * size)
    : farFieldGain(grid, kernel, size);
