import type { Vec3 } from '@scatterwave/geometry-patches';
import { createFarFieldPlan } from '@scatterwave/ifgf';
import type { Grid } from '@scatterwave/rp-quadrature';
import { type Complex, complex, times } from './complex.js';
import { type Layers, toSources } from './layers.js';
import type { BackendOptions, TaskOptions } from './options.js';
import type { Outcome } from './outcome.js';
import { reflectPoints, throughOrigin } from './plane.js';
import type { Space } from './problem.js';
import { asPart } from './task.js';

/** The far field of each set of layers, and of their images, at unit directions. */
export async function farFields(
  grid: Grid,
  layers: readonly Layers[],
  directions: Float64Array,
  { wavenumber, mirror }: Space,
  options: BackendOptions & TaskOptions & { readonly tolerance: number },
): Promise<Float64Array[]> {
  const { tolerance, backend, threads, signal } = options;
  const evaluate = async (towards: Float64Array, part: number) => {
    const plan = await createFarFieldPlan({
      sources: grid.points,
      normals: grid.normals,
      directions: towards,
      ...{ wavenumber, tolerance: Math.max(tolerance, 1e-10), backend, threads, signal },
    });
    const sources = layers.map((one) => toSources(grid, one));
    const task = asPart(options, 'field', part, mirror ? 2 : 1);
    const results = await plan.applyMany(sources, task).finally(() => plan.dispose());
    return results.map(({ potential }) => potential);
  };
  const fields = await evaluate(directions, 0);
  if (!mirror) return fields;
  const images = await evaluate(reflectPoints(throughOrigin(mirror), directions), 1);
  for (let i = 0; i < directions.length / 3; i++) {
    const phase = -2 * wavenumber * mirror.offset * dot(mirror.normal, directions, i);
    const factor = complex(mirror.sign * Math.cos(phase), mirror.sign * Math.sin(phase));
    fields.forEach((field, j) => {
      const image: Complex = times(factor, complex(images[j][2 * i], images[j][2 * i + 1]));
      field[2 * i] += image.re;
      field[2 * i + 1] += image.im;
    });
  }
  return fields;
}

function dot([x, y, z]: Vec3, vectors: Float64Array, i: number): number {
  return x * vectors[3 * i] + y * vectors[3 * i + 1] + z * vectors[3 * i + 2];
}

/** The far field of an outcome at unit directions. */
export async function farFieldOf(
  outcome: Outcome,
  directions: Float64Array,
  task: TaskOptions,
): Promise<Float64Array> {
  if (directions.length === 0) return new Float64Array();
  const { grid, layers, space, engine, numerics, report } = outcome;
  // The evaluation must add nothing to the error that was estimated.
  const tolerance = Math.min(numerics.tolerances.sum / 10, report.errorEstimate / 2);
  const [field] = await farFields(grid, [layers], directions, space, {
    ...engine,
    ...task,
    tolerance,
  });
  return field;
}
