import type { Vec3 } from '@scatterwave/geometry-patches';
import { createFarFieldPlan } from '@scatterwave/ifgf';
import { evaluateCorrection, type Grid } from '@scatterwave/rp-quadrature';
import { addScaled, type Complex, complex, times, weighted } from './complex.js';
import type { BackendOptions, TaskOptions } from './options.js';
import { PlainSum } from './plain-sum.js';
import { reflectPoints, throughOrigin } from './plane.js';
import type { Space } from './problem.js';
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
