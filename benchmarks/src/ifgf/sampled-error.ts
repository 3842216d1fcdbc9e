import { type Density, directSum, type Field, type PlanOptions } from '@scatterwave/ifgf';
import { pickRows, relativeError } from '@scatterwave/test-fixtures';

const SAMPLES = 1000;

export type Geometry = Pick<
  PlanOptions,
  'sources' | 'normals' | 'targets' | 'targetNormals' | 'wavenumber'
>;

/** The relative l2 error against the direct sum at some targets: the derivatives', if that is larger. */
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
  const exact = await directSum({
    ...geometry,
    ...density,
    targets: pickRows(all, rows, 3),
    targetNormals: geometry.targetNormals && pickRows(geometry.targetNormals, rows, 3),
  });
  const errors = (['potential', 'gradient', 'normalDerivative'] as const).map((part) => {
    const [values, right] = [field[part], exact[part]];
    return values && right
      ? relativeError(pickRows(values, rows, values.length / count), right)
      : 0;
  });
  return Math.max(...errors);
}
