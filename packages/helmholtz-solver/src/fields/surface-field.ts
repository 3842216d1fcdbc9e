import { applyTensor, interpolationMatrix } from '@scatterwave/chebyshev';
import { evaluateGrid, type PatchGrid } from '@scatterwave/geometry-patches';
import type { Grid, NodeFamily } from '@scatterwave/rp-quadrature';
import { forEachSliced } from '@scatterwave/support';
import { Selection } from '../potentials/selection.js';
import { ruleOf, tabulated } from '../support/modes.js';
import type { TaskOptions } from '../support/task.js';
import { isShown, type ScatteredField } from './outcome.js';
import { writeSoftVelocity } from './soft-velocity.js';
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

const parameters: Float64Array[] = [];

function evenParameters(count: number): Float64Array {
  parameters[count] ??= new Float64Array(count).map((_, i) => (2 * i) / (count - 1) - 1);
  return parameters[count];
}

/** For the nodes of each order, the matrix to each number of samples. */
const resamplersOf = tabulated((): Float64Array[] => []);

function resampler(family: NodeFamily, order: number, count: number): Float64Array {
  const matrices = resamplersOf(family, order);
  matrices[count] ??= interpolationMatrix(ruleOf(family, order).nodes, evenParameters(count));
  return matrices[count];
}

/** Nodal values at the samples of one patch, which has `counts` of them along u and v. */
export function resampled(
  grid: Grid,
  patch: number,
  values: Float64Array,
  counts: readonly number[],
): Float64Array {
  const shape = [grid.orders[2 * patch], grid.orders[2 * patch + 1]];
  const matrices = counts.map((count, axis) => resampler(grid.nodes, shape[axis], count));
  return applyTensor(
    matrices,
    shape,
    values.subarray(2 * grid.offsets[patch], 2 * grid.offsets[patch + 1]),
    2,
  );
}

export async function surfaceField(
  solved: ScatteredField,
  options: SurfaceFieldOptions,
): Promise<SurfaceField> {
  const shown = new Selection(
    solved.grid,
    [...solved.bodyOfPatch.keys()].filter((i) => isShown(solved, i)),
  );
  const [{ grid }, { bodies, sides }] = [shown, solved];
  const bodyOfPatch = shown.patches.map((patch) => solved.bodyOfPatch[patch]);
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
  const { pressure, velocity } = wallField(solved);
  const nodal = { pressure: shown.take(pressure), velocity: shown.take(velocity) };
  const soft: number[] = [];
  const offsets = new Uint32Array(grid.patches.length + 1);
  let cell = 0;
  let sampled: PatchGrid | undefined;
  await forEachSliced(grid.patches.length, options.signal, (patch) => {
    const [nu, nv, first] = [counts[2 * patch], counts[2 * patch + 1], offsets[patch]];
    offsets[patch + 1] = first + nu * nv;
    sampled = evaluateGrid(grid.patches[patch], evenParameters(nu), evenParameters(nv), sampled);
    for (let i = 0; i < 3 * nu * nv; i++) {
      field.points[3 * first + i] = sampled.points[i];
      normals[3 * first + i] = sampled.normals[i];
    }
    for (let corner = first; corner < first + nu * (nv - 1); corner++) {
      if ((corner - first) % nu === nu - 1) continue;
      field.quads.set([corner, corner + 1, corner + nu + 1, corner + nu], 4 * cell);
      field.body[cell++] = sides[bodyOfPatch[patch]].body;
    }
    if (!bodies[bodyOfPatch[patch]].writeWall) {
      for (let i = 0; i < nu * nv; i++) soft.push(first + i);
    } else {
      const resample = (values: Float64Array) => resampled(grid, patch, values, [nu, nv]);
      field.pressure.set(resample(nodal.pressure), 2 * first);
      field.normalVelocity.set(resample(nodal.velocity), 2 * first);
    }
  });
  const samples = { points: field.points, normals, offsets };
  if (soft.length > 0)
    await writeSoftVelocity(solved, samples, soft, field.normalVelocity, options);
  return field;
}
