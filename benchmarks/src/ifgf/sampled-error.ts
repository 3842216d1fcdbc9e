import { type Density, directSum, type Field, type PlanOptions } from '@scatterwave/ifgf';
import { pickRows, relativeError } from '@scatterwave/test-fixtures';

const SAMPLES = 1000;

export type Geometry = Pick<PlanOptions, 'sources' | 'normals' | 'targets' | 'wavenumber'>;

/** The relative l2 error against the direct sum at some targets: the gradient's, if that is larger. */
export async function sampledError(
  field: Field,
  geometry: Geometry,
  density: Density,
): Promise<number> {
  const all = geometry.targets ?? geometry.sources;
  const count = all.length / 3;
  const rows = Array.from({ length: Math.min(SAMPLES, count) }, (_, i) =>
    count > SAMPLES ? Math.floor(count * ((i * Math.SQRT2) % 1)) : i,
  );
  const exact = await directSum({ ...geometry, ...density, targets: pickRows(all, rows, 3) });
  return Math.max(
    relativeError(pickRows(field.potential, rows, 2), exact.potential),
    field.gradient && exact.gradient
      ? relativeError(pickRows(field.gradient, rows, 6), exact.gradient)
      : 0,
  );
}
