import { distanceAt, vectorAt } from '@scatterwave/support';
import { FaceList, type Faces, NO_GROUP, withoutFaces } from '../faces.js';
import type { ModelSurface } from '../formats/gmsh.js';
import type { Plane } from '../planes.js';
import { modelSize } from '../repair/close.js';
import { matchEdges } from '../repair/edges.js';
import { faceLiesIn, isRim } from '../repair/rims.js';
import type { Flaw } from './flaws.js';

type Surfaces = ReadonlyMap<number, ModelSurface>;

/** Whether the faces bound a solid, with the help of the planes. */
function areClosed(faces: Faces, planes: readonly Plane[]): boolean {
  if (faces.groups.length === 0) return false;
  const size = modelSize(faces, 'The model');
  const isFlat = (plane: Plane) =>
    faces.groups.every((_, face) => faceLiesIn(plane, faces, face, 1e-6 * size));
  const { loose } = matchEdges(faces, () => Infinity);
  return (
    !planes.some(isFlat) && loose.every((side) => isRim(planes, faces, side, { reach: 0, size }))
  );
}

/**
 * The faces of the model that count. Gmsh's custom is that only physical surfaces do, if there are
 * any; but where those alone leave holes, they merely name parts of the whole.
 */
export function wantedFaces(
  faces: Faces,
  surfaces: Surfaces,
  planes: readonly Plane[],
): { faces: Faces; wanted: number[] } {
  const physical = [...surfaces]
    .filter(([, { physicals }]) => physicals.length > 0)
    .map(([tag]) => tag);
  const named = withoutFaces(
    faces,
    Uint8Array.from(faces.groups, (tag) => Number(!surfaces.get(tag)?.physicals.length)),
  );
  return areClosed(named, planes)
    ? { faces: named, wanted: physical }
    : { faces, wanted: [...surfaces.keys()] };
}

/**
 * Gmsh only warns of a surface that it cannot mesh. That does no harm if the surface has no area,
 * so that its neighbours close without it. Each of the others gets an even size to be tried with.
 */
export function lostSurfaces(
  faces: Faces,
  surfaces: Surfaces,
  wanted: readonly number[],
  planes: readonly Plane[],
): Flaw[] {
  const meshed = new Set(faces.groups);
  const empty = [...surfaces].filter(([tag]) => !meshed.has(tag) && wanted.includes(tag));
  const isClosed = empty.length > 0 && areClosed(faces, planes);
  const inUse = new Set([...meshed].flatMap((tag) => surfaces.get(tag)?.curves ?? []));
  return empty
    .filter(([, { curves }]) => !(isClosed && curves.some((curve) => inUse.has(curve))))
    .map(([surface, { box }]) => {
      const diagonal = distanceAt(box, 0, 1);
      return { surface, centre: vectorAt(box, 0), radius: diagonal, size: diagonal / 12 };
    });
}

/** Groups faces by the physical groups of their surfaces, if the model has any. */
export function withPhysicalGroups(faces: Faces, surfaces: Surfaces, name: string): Faces {
  if ([...surfaces.values()].every(({ physicals }) => physicals.length === 0)) return faces;
  const list = new FaceList(name);
  for (const coordinate of faces.vertices) list.vertices.push(coordinate);
  faces.groups.forEach((tag, face) => {
    const [a, b, c, d] = faces.corners.subarray(4 * face, 4 * face + 4);
    const physicals = surfaces.get(tag)?.physicals ?? [];
    for (const group of physicals.length > 0 ? physicals : [NO_GROUP])
      list.addFace(a, b, c, d, group, faces.curved.get(face));
  });
  return list.finish();
}
