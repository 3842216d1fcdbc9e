import {
  evaluateCorrection,
  type Grid,
  type QuadratureOptions,
  type RunOptions,
} from '@scatterwave/rp-quadrature';
import { addOverImages, inEachImage, mapPoints } from '../problem/mirrors.js';
import { addMultiple, ONE } from '../support/complex.js';
import { asPart, type TaskOptions } from '../support/task.js';
import { sourcesIn } from './flush.js';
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

/** The potential of each set of layers in the kernel's region, at points at any distance from the surface. Nothing is kept. */
export async function layerPotentials(
  whole: Grid,
  layers: readonly Layers[],
  points: Float64Array,
  kernel: Kernel,
  numerics: Numerics,
  task: TaskOptions,
): Promise<Float64Array[]> {
  const potentials = layers.map(() => new Float64Array((2 * points.length) / 3));
  const { grid, layers: own } = sourcesIn(kernel, whole, layers);
  if (grid.size === 0 || points.length === 0) return potentials;
  const targets = inEachImage(kernel.images, (image) => mapPoints(image, points));
  const sum = new PlainSum(grid, targets, kernel, numerics);
  const sources = own.map((one) => toSources(grid, one));
  const plain = await sum.apply(sources, task).finally(() => sum.release());
  const rest = asPart(task, 'field', 1, 2);
  const near = await nearCorrections(grid, own, { targets }, kernel, numerics, rest);
  return potentials.map((potential, j) =>
    addOverImages(potential, kernel.images, addMultiple(plain[j], ONE, near[j])),
  );
}
