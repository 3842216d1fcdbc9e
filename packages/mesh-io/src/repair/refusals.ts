import { counted } from '@scatterwave/support';
import { DisjointSets } from '../collections.js';
import { formatPoint, MeshError } from '../errors.js';
import type { Faces } from '../faces.js';
import { limits } from '../limits.js';
import { edgeDefect, endOf } from './sides.js';

function course(faces: Faces, side: number): string {
  const { vertices, corners } = faces;
  return `from ${formatPoint(vertices, 3 * corners[side])} to ${formatPoint(vertices, 3 * endOf(faces, side))}`;
}

function defects(faces: Faces, sides: readonly number[]) {
  return sides.slice(0, limits.defects).map((side) => edgeDefect(faces, side));
}

export function openSurface(
  name: string,
  faces: Faces,
  sides: readonly number[],
  { remedy, isCrack }: { remedy: string; isCrack?: boolean },
): MeshError {
  const rims = new DisjointSets(faces.vertices.length / 3);
  for (const side of sides) rims.join(faces.corners[side], endOf(faces, side));
  const holes = new Set(sides.map((side) => rims.find(faces.corners[side]))).size;
  const edges = counted(sides.length, 'open edge');
  const extent =
    sides.length < limits.defects
      ? `${edges}${isCrack ? '' : ` around ${counted(holes, 'hole')}`}`
      : `at least ${edges}`;
  return new MeshError(
    'OPEN_SURFACE',
    `${name} is not closed: it has ${extent}. One edge runs ${course(faces, sides[0])}. ${remedy}`,
    defects(faces, sides),
  );
}

export function nonManifold(name: string, faces: Faces, sides: readonly number[]): MeshError {
  return new MeshError(
    'NON_MANIFOLD',
    `${name} has ${counted(sides.length, 'non-manifold edge')}, where more than two faces meet. One runs ${course(faces, sides[0])}. Remove inner walls and fins, or name their groups in "omit", and fuse or part bodies that touch.`,
    defects(faces, sides),
  );
}

export function nonOrientable(name: string, faces: Faces, sides: readonly number[]): MeshError {
  return new MeshError(
    'NON_ORIENTABLE',
    `${name} has no inside and outside: followed round, its faces disagree at the edge ${course(faces, sides[0])}. Remesh it as the boundary of a solid.`,
    defects(faces, sides),
  );
}

export function noVolume(name: string, faces: Faces, face: number): MeshError {
  const sides = [0, 1, 2, 3].map((k) => 4 * face + k);
  return new MeshError(
    'DEGENERATE_SURFACE',
    `${name} has a part that encloses no volume, at ${formatPoint(faces.vertices, 3 * faces.corners[4 * face])}. Remove it, or give it a thickness.`,
    defects(faces, sides),
  );
}
