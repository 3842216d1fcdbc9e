import { applyTensor, interpolationMatrix } from '@scatterwave/chebyshev';
import { evaluateGrid } from '@scatterwave/geometry-patches';
import type { Grid } from '@scatterwave/rp-quadrature';
import { forEachSliced } from '@scatterwave/support';
import { omegaRho } from '../potentials/kernel.js';
import { ruleOf } from '../support/modes.js';
import type { TaskOptions } from '../support/task.js';
import { type ScatteredField, withTolerances } from './outcome.js';
import { totalField } from './total-field.js';
import { wallField } from './wall.js';

/** How finely to sample the surface. */
export interface SurfaceFieldOptions extends TaskOptions {
  /** Points along each side of every patch, its edges included. Default: as its order needs. */
  readonly samples?: number;
  /** Takes fewer samples to stay within this many points, but never fewer than 2 × 2 for a patch. */
  readonly maxPoints?: number;
}

/** The field on the surface, on a mesh of quadrilaterals. Patches do not share their points. */
export interface SurfaceField {
  /** x, y, z triples in metres. */
  readonly points: Float64Array;
  /** Four indices of points for each quadrilateral, counter-clockwise as seen from the fluid. */
  readonly quads: Uint32Array;
  /** The index of each quadrilateral's body. */
  readonly body: Uint32Array;
  /** The total pressure in Pa, as re, im pairs. */
  readonly pressure: Float64Array;
  /**
   * The outward velocity of the fluid in m/s, as re, im pairs. On a wholly soft body it is a finite
   * difference, good to a few percent whatever the tolerance.
   */
  readonly normalVelocity: Float64Array;
}

/** Two counts for each patch. */
export function sampleCounts(
  { orders, patches }: Grid,
  { samples, maxPoints = Infinity }: SurfaceFieldOptions,
) {
  const isStraight = (i: number) =>
    (i % 2 === 0 ? patches[i >> 1].degreeU : patches[i >> 1].degreeV) <= 1;
  const wanted = Array.from(
    orders,
    (order, i) => samples ?? (isStraight(i) && order <= 3 ? 2 : order + 2),
  );
  for (let scale = 1; ; scale *= 0.9) {
    const counts = wanted.map((count) => Math.max(2, Math.round(count * scale)));
    const total = patches.reduce((sum, _, i) => sum + counts[2 * i] * counts[2 * i + 1], 0);
    if (total <= Math.max(maxPoints, 4 * patches.length)) return { counts, total };
  }
}

const evenParameters = (count: number) =>
  new Float64Array(count).map((_, i) => (2 * i) / (count - 1) - 1);

/** Nodal values at the samples of one patch, which has `counts` of them along u and v. */
export function resampled(
  grid: Grid,
  patch: number,
  values: Float64Array,
  counts: readonly number[],
): Float64Array {
  const shape = [grid.orders[2 * patch], grid.orders[2 * patch + 1]];
  const matrices = counts.map((count, axis) =>
    interpolationMatrix(ruleOf(grid.nodes, shape[axis]).nodes, evenParameters(count)),
  );
  return applyTensor(
    matrices,
    shape,
    values.subarray(2 * grid.offsets[patch], 2 * grid.offsets[patch + 1]),
    2,
  );
}

/** On a soft wall the pressure rises in proportion to the height, which gives the velocity. */
async function addSoftVelocity(
  solved: ScatteredField,
  field: SurfaceField,
  normals: Float64Array,
  soft: readonly number[],
  task: TaskOptions,
) {
  const { wavenumber } = solved.kernel;
  const area = solved.grid.weights.reduce((sum, weight) => sum + weight);
  const radius = Math.sqrt(area / (4 * Math.PI * solved.bodies.length));
  const height = Math.min(0.15 / wavenumber, 0.02 * radius);
  const above = new Float64Array(3 * soft.length).map((_, i) => {
    const at = 3 * soft[Math.floor(i / 3)] + (i % 3);
    return field.points[at] + height * normals[at];
  });
  // The pressure up there is this share of the incident one, and is wanted to a percent or so.
  const share = height * Math.max(wavenumber, 1 / radius);
  const { tolerances } = solved.numerics;
  const looser = withTolerances(solved, {
    quadrature: Math.max(tolerances.quadrature, share / 100),
    sum: Math.max(tolerances.sum, share / 100),
  });
  const { total, inside } = await totalField(looser, above, task);
  const scale = 1 / (height * omegaRho(solved.kernel));
  soft.forEach((point, i) => {
    if (!inside[i])
      field.normalVelocity.set([scale * total[2 * i + 1], -scale * total[2 * i]], 2 * point);
  });
}

export async function surfaceField(
  solved: ScatteredField,
  options: SurfaceFieldOptions,
): Promise<SurfaceField> {
  const { grid, bodies, bodyOfPatch } = solved;
  const { counts, total } = sampleCounts(grid, options);
  const cells = grid.patches.reduce(
    (sum, _, i) => sum + (counts[2 * i] - 1) * (counts[2 * i + 1] - 1),
    0,
  );
  const field = {
    points: new Float64Array(3 * total),
    quads: new Uint32Array(4 * cells),
    body: new Uint32Array(cells),
    pressure: new Float64Array(2 * total),
    normalVelocity: new Float64Array(2 * total),
  };
  const normals = new Float64Array(3 * total);
  const nodal = wallField(solved);
  const soft: number[] = [];
  let [first, cell] = [0, 0];
  await forEachSliced(grid.patches.length, options.signal, (patch) => {
    const [nu, nv] = counts.slice(2 * patch, 2 * patch + 2);
    const [us, vs] = [nu, nv].map(evenParameters);
    const sampled = evaluateGrid(grid.patches[patch], us, vs);
    field.points.set(sampled.points, 3 * first);
    normals.set(sampled.normals, 3 * first);
    for (let corner = 0; corner < nu * (nv - 1); corner++) {
      if (corner % nu === nu - 1) continue;
      field.quads.set(
        [0, 1, nu + 1, nu].map((step) => first + corner + step),
        4 * cell,
      );
      field.body[cell++] = bodyOfPatch[patch];
    }
    if (!bodies[bodyOfPatch[patch]].writeWall) {
      for (let i = 0; i < nu * nv; i++) soft.push(first + i);
    } else {
      const resample = (values: Float64Array) => resampled(grid, patch, values, [nu, nv]);
      field.pressure.set(resample(nodal.pressure), 2 * first);
      field.normalVelocity.set(resample(nodal.velocity), 2 * first);
    }
    first += nu * nv;
  });
  if (soft.length > 0) await addSoftVelocity(solved, field, normals, soft, options);
  return field;
}
