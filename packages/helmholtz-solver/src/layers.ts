import { evaluateCorrection, type Grid } from '@scatterwave/rp-quadrature';
import { addScaled, complex, weighted } from './complex.js';
import type { BackendOptions, TaskOptions } from './options.js';
import { PlainSum } from './plain-sum.js';
import type { Settings, Tolerances } from './settings.js';
import { asPart } from './task.js';

/** The field S[single] + D[double], by its complex densities at the nodes. An absent one is zero. */
export interface Layers {
  readonly single?: Float64Array;
  readonly double?: Float64Array;
}

/** How potentials are computed. */
export interface Numerics extends Pick<Settings, 'method' | 'rule'> {
  readonly wavenumber: number;
  readonly tolerances: Tolerances;
  readonly engine: BackendOptions;
}

export const toSources = (grid: Grid, { single, double }: Layers) => ({
  charges: single && weighted(single, grid.weights),
  dipoles: double && weighted(double, grid.weights),
});

/** The potential of layers at points at any distance from the surface. Nothing is kept. */
export async function layerPotential(
  grid: Grid,
  layers: Layers,
  targets: Float64Array,
  numerics: Numerics,
  task: TaskOptions,
): Promise<Float64Array> {
  const sum = new PlainSum(grid, targets, numerics);
  const [plain] = await sum.apply([toSources(grid, layers)], task).finally(() => sum.release());
  const [correction] = await evaluateCorrection({
    grid,
    targets,
    wavenumber: numerics.wavenumber,
    tolerance: numerics.tolerances.quadrature,
    rule: numerics.rule,
    densities: [{ singleLayer: layers.single, doubleLayer: layers.double }],
    ...numerics.engine,
    ...asPart(task, 'field', 1, 2),
  });
  return addScaled(plain, complex(1), correction);
}
