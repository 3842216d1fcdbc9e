// On a soft wall the pressure rises in proportion to the height, which gives the velocity.
import { forEachSliced, vectorAt } from '@scatterwave/support';
import { omegaRho } from '../potentials/kernel.js';
import type { TaskOptions } from '../support/task.js';
import { locatorOf, NO_FLUID } from './locator.js';
import { type ScatteredField, withTolerances } from './outcome.js';
import { fieldByRegion } from './total-field.js';

/** A point that rises less than this share of the height above a tangent plane lies in it. */
const LEVEL = 1e-3;

/** Points of the surface, patch after patch. */
interface Samples {
  readonly points: Float64Array;
  readonly normals: Float64Array;
  /** Where each patch's points begin. */
  readonly offsets: ArrayLike<number>;
}

/** How far the highest of a patch's points lies above the tangent plane at sample `i`. */
function riseOf(
  { points, offsets }: Pick<Samples, 'points' | 'offsets'>,
  patch: number,
  { points: feet, normals }: Samples,
  i: number,
): number {
  let rise = 0;
  for (let at = 3 * offsets[patch]; at < 3 * offsets[patch + 1]; at += 3) {
    const height =
      (points[at] - feet[3 * i]) * normals[3 * i] +
      (points[at + 1] - feet[3 * i + 1]) * normals[3 * i + 1] +
      (points[at + 2] - feet[3 * i + 2]) * normals[3 * i + 2];
    if (height > rise) rise = height;
  }
  return rise;
}

/** Writes the velocity at the samples that `soft` lists, unless another wall is in the way. */
export async function writeSoftVelocity(
  solved: ScatteredField,
  samples: Samples,
  soft: readonly number[],
  velocity: Float64Array,
  task: TaskOptions,
): Promise<void> {
  const { grid, kernels } = solved;
  const wavenumber = Math.max(...kernels.map((kernel) => kernel.wavenumber));
  const area = grid.weights.reduce((sum, weight) => sum + weight);
  const radius = Math.sqrt(area / (4 * Math.PI * solved.bodies.length));
  const height = Math.min(0.15 / wavenumber, 0.02 * radius);
  const above = new Float64Array(3 * soft.length).map((_, i) => {
    const at = 3 * soft[Math.floor(i / 3)] + (i % 3);
    return samples.points[at] + height * samples.normals[at];
  });

  // Above a part that is convex a point is in the fluid, which is far cheaper to see than to test.
  const { index, reach } = locatorOf(solved);
  const clear = new Uint8Array(soft.length);
  await forEachSliced(
    height > reach && kernels.length === 1 ? soft.length : 0,
    task.signal,
    (i) => {
      const isBelow = (patch: number) =>
        Math.max(riseOf(samples, patch, samples, soft[i]), riseOf(grid, patch, samples, soft[i])) <
        LEVEL * height;
      clear[i] = Number(index.patchesNear(vectorAt(above, i), height).every(isBelow));
    },
  );

  // The pressure up there is this share of the incident one, and is wanted to a percent or so.
  const share = height * Math.max(wavenumber, 1 / radius);
  const toPercent = withTolerances(solved, { quadrature: share / 100, sum: share / 100 });
  const { total, regions } = await fieldByRegion(toPercent, above, task, clear);
  soft.forEach((point, i) => {
    if (regions[i] === NO_FLUID) return;
    const scale = 1 / (height * omegaRho(kernels[regions[i]]));
    velocity.set([scale * total[2 * i + 1], -scale * total[2 * i]], 2 * point);
  });
}
