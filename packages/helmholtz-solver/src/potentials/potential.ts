import {
  evaluateCorrection,
  type Grid,
  type QuadratureOptions,
  type RunOptions,
} from '@scatterwave/rp-quadrature';
import { mapPoints } from '../problem/mirrors.js';
import { addMultiple, complex, ONE } from '../support/complex.js';
import { asPart, type TaskOptions } from '../support/task.js';
import type { Kernel } from './kernel.js';
import { type Layers, type Numerics, toSources } from './layers.js';
import { PlainSum } from './plain-sum.js';

/** What turns the plain sum of layers into their potential, at targets close to the surface. */
export function nearCorrections(
  grid: Grid,
  layers: readonly Layers[],
  where: Pick<QuadratureOptions, 'targets' | 'folded'>,
  { wavenumber }: Kernel,
  { tolerances, rule, engine }: Numerics,
  task: Pick<RunOptions, 'signal' | 'onProgress'>,
): Promise<Float64Array[]> {
  return evaluateCorrection({
    ...{ grid, ...where, wavenumber, rule, ...engine, ...task },
    tolerance: tolerances.quadrature,
    densities: layers.map(({ single, double }) => ({ singleLayer: single, doubleLayer: double })),
  });
}

/** The potential of each set of layers, at points at any distance from the surface. Nothing is kept. */
export async function layerPotentials(
  grid: Grid,
  layers: readonly Layers[],
  points: Float64Array,
  kernel: Kernel,
  numerics: Numerics,
  task: TaskOptions,
): Promise<Float64Array[]> {
  const potentials = layers.map(() => new Float64Array((2 * points.length) / 3));
  const sources = layers.map((one) => toSources(grid, one));
  for (const [i, image] of kernel.images.entries()) {
    const part = asPart(task, 'field', i, kernel.images.length);
    const targets = mapPoints(image, points);
    const sum = new PlainSum(grid, targets, kernel, numerics);
    const plain = await sum.apply(sources, part).finally(() => sum.release());
    const near = await nearCorrections(
      grid,
      layers,
      { targets },
      kernel,
      numerics,
      asPart(part, 'field', 1, 2),
    );
    potentials.forEach((potential, j) => {
      addMultiple(potential, complex(image.sign), addMultiple(plain[j], ONE, near[j]));
    });
  }
  return potentials;
}
