// The bodies as meshes for the report's 3-D view.
import { parse } from 'node:path';
import { evaluateGrid, type Patch, type Surface } from '@scatterwave/geometry-patches';
import type { ReportInput } from '@scatterwave/viewer';
import type { PlacedBody } from '../job/bodies.js';

type Part = NonNullable<ReportInput['parts']>[number];

/** Along each side of a patch, enough for a quarter circle to look round. */
export const SMOOTH_SAMPLES = 13;
/** About as many as a page keeps of a surface without a field. */
const POINTS = 40_000;

/** A mesh of some of `total` patches. */
export function tessellate(patches: readonly Patch[], total = patches.length) {
  const most = Math.min(SMOOTH_SAMPLES, Math.floor(Math.sqrt(POINTS / total)));
  const [points, quads]: number[][] = [[], []];
  for (const patch of patches) {
    const [us, vs] = [patch.degreeU, patch.degreeV].map((degree) => {
      const count = Math.max(2, Math.min(most, 2 * degree));
      return new Float64Array(count).map((_, i) => (2 * i) / (count - 1) - 1);
    });
    const [first, row] = [points.length / 3, us.length];
    points.push(...evaluateGrid(patch, us, vs).points);
    for (let corner = first; corner < first + row * (vs.length - 1); corner++) {
      if ((corner - first) % row < row - 1)
        quads.push(corner, corner + 1, corner + row + 1, corner + row);
    }
  }
  return { points: Float64Array.from(points), quads: Uint32Array.from(quads) };
}

/** Each group of a surface, and what is in none. `owner` leads their names. */
export function groupParts(
  { patches, groups }: Surface,
  owner: string,
  spec?: PlacedBody['spec'],
  total = patches.length,
): Part[] {
  const byId = new Map<number | undefined, Patch[]>();
  for (const patch of patches) {
    if (!byId.has(patch.group)) byId.set(patch.group, []);
    byId.get(patch.group)?.push(patch);
  }
  const names = new Map(groups.map(({ id, name }) => [id, name]));
  const taken = new Set(names.values());
  const conditions = new Map(Object.entries(spec?.groups ?? {}));
  return [...byId].map(([id, own]) => {
    const name = id === undefined ? undefined : names.get(id);
    // A key is a name before it is a number, as in the solver.
    const keys = [name, id === undefined || taken.has(String(id)) ? undefined : String(id)];
    const [boundary = spec?.boundary] = keys.flatMap((key) => (key && conditions.get(key)) || []);
    const label = id === undefined ? owner : `${owner}, ${name || `group ${id}`}`;
    return { name: label, boundary, ...tessellate(own, total) };
  });
}

export function partsOf(bodies: readonly PlacedBody[]): Part[] {
  const total = bodies.reduce((count, { whole }) => count + whole.patches.length, 0);
  return bodies.flatMap(({ spec, whole }, index) => {
    const kind = 'file' in spec ? parse([spec.file].flat()[0]).base : spec.shape;
    const owner = spec.name ?? (bodies.length > 1 ? `${kind} (body ${index})` : kind);
    return groupParts(whole, owner, spec, total);
  });
}
