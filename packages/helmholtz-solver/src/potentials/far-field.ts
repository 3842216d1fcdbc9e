import { createFarFieldPlan } from '@scatterwave/ifgf';
import type { Grid } from '@scatterwave/rp-quadrature';
import { inEachImage, mapDirections, mapPoints } from '../problem/mirrors.js';
import { TIGHTEST } from '../problem/settings.js';
import { asStage, type BackendOptions, type TaskOptions } from '../support/task.js';
import { bandwidthOf } from './directions.js';
import { sourcesIn } from './flush.js';
import type { Kernel } from './kernel.js';
import { type Layers, toSources } from './layers.js';

/** The L² norm of the far field that a smooth residual of norm 1 leaves on a large body. */
const RADIATION_GAIN = 0.7;

/** The far field of each set of layers, and of their images, at unit directions. */
export async function farFields(
  whole: Grid,
  layers: readonly Layers[],
  directions: Float64Array,
  kernel: Kernel,
  options: BackendOptions & TaskOptions & { readonly tolerance: number },
): Promise<Float64Array[]> {
  const { tolerance, backend, threads, signal } = options;
  const fields = layers.map(() => new Float64Array((2 * directions.length) / 3));
  const { grid, layers: own } = sourcesIn(kernel, whole, layers);
  if (grid.size === 0) return fields;
  const { wavenumber, images } = kernel;
  const sources = own.map((one) => toSources(grid, one));
  const plan = await createFarFieldPlan({
    sources: grid.points,
    normals: grid.normals,
    directions: inEachImage(images, (image) => mapDirections(image, directions)),
    ...{ wavenumber, tolerance: Math.max(tolerance, TIGHTEST.sum), backend, threads, signal },
  });
  const task = asStage(options, 'field');
  const results = await plan.applyMany(sources, task).finally(() => plan.dispose());
  for (const [part, image] of images.entries()) {
    // An image radiates the turned pattern from where it puts the origin.
    const [x, y, z] = mapPoints(image, new Float64Array(3));
    for (let i = 0; i < directions.length / 3; i++) {
      const phase =
        -wavenumber *
        (x * directions[3 * i] + y * directions[3 * i + 1] + z * directions[3 * i + 2]);
      const [re, im] = [image.sign * Math.cos(phase), image.sign * Math.sin(phase)];
      const at = 2 * (part * (directions.length / 3) + i);
      results.forEach(({ potential }, j) => {
        fields[j][2 * i] += re * potential[at] - im * potential[at + 1];
        fields[j][2 * i + 1] += re * potential[at + 1] + im * potential[at];
      });
    }
  }
  return fields;
}

/** The relative error of a far field of rms `size`, if a residual of L² norm 1 and its images radiate freely. */
export const farFieldGain = (grid: Grid, kernel: Kernel, size: number): number =>
  size &&
  (RADIATION_GAIN * Math.sqrt(kernel.images.length) * Math.min(1, bandwidthOf(grid, kernel))) /
    (Math.sqrt(4 * Math.PI) * size);
