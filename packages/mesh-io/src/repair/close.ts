import { counted, distanceAt, norm } from '@scatterwave/support';
import { formatNumber, MeshError } from '../errors.js';
import type { Faces, RawMesh } from '../faces.js';
import { limits } from '../limits.js';
import type { Steps } from '../steps.js';
import type { Repair } from '../types.js';
import { dropDuplicateFaces, dropEmptyFaces } from './clean.js';
import { type Edges, matchEdges, type Reach } from './edges.js';
import { nonManifold, openSurface } from './refusals.js';
import { type Link, matchSeams } from './seams.js';
import { faceOf, longestSide, sideLength } from './sides.js';
import { stitch } from './stitch.js';
import { weldEqual, weldNearby } from './weld.js';

/** Faces in which every side meets exactly one other. */
export interface ClosedFaces {
  readonly faces: Faces;
  readonly twins: Int32Array;
  readonly links: readonly Link[];
  /** The diagonal of the bounding box. */
  readonly size: number;
  /** The widest crack that is left between faces. */
  readonly gap: number;
  readonly repairs: Repair[];
}

/** Cracks up to this fraction of the model are closed: a little more than six digits resolve. */
const WIDEST_CRACK = 1e-5;
/** Welding tries these fractions of the reach in turn, and stops once the surface is closed. */
const WELD_STEPS = [1e-4, 1e-2, 1];

/** Welds, drops what is empty or doubled, and refuses what is then open or non-manifold. */
export function* closeFaces(raw: RawMesh, name: string): Steps<ClosedFaces> {
  const size = modelSize(raw.faces, name);
  // The cracks that dropped slivers leave must close, however small the faces beside them.
  let leastReach = raw.roughSeams ? 1e-9 * size : 0;
  const reach: Reach = (faces, side) =>
    Math.max(
      leastReach,
      raw.roughSeams
        ? 0.05 * sideLength(faces, side)
        : Math.min(WIDEST_CRACK * size, 0.02 * longestSide(faces, faceOf(side))),
    );

  yield { stage: 'repair', fraction: 0 };
  let { faces, count: welded } = weldEqual(raw.faces);
  if (raw.separateFaces) welded = 0;
  let [empty, duplicates, regrouped] = [0, 0, 0];
  function* tidy(): Steps<Edges> {
    yield { stage: 'repair', fraction: 0.5 };
    const { faces: whole, width } = dropEmptyFaces(faces);
    leastReach = Math.max(leastReach, 3 * width);
    const single = dropDuplicateFaces(whole);
    empty += faces.groups.length - whole.groups.length;
    duplicates += single.duplicates;
    regrouped += single.regrouped;
    faces = single.faces;
    yield { stage: 'repair', fraction: 0.5 };
    return matchEdges(faces, reach);
  }

  let edges = yield* tidy();
  for (const step of WELD_STEPS) {
    if (edges.loose.length === 0) break;
    const result = yield* weldNearby(faces, edges.loose, (side) => step * reach(faces, side));
    if (result.count === 0) continue;
    faces = result.faces;
    // Curved patches keep their shape: welding only tells which of them meet.
    if (!raw.separateFaces || faces.curved.size === 0) welded += result.count;
    edges = yield* tidy();
  }
  if (faces.groups.length === 0) throw noArea(name);
  if (edges.crowded.length > 0) throw nonManifold(name, faces, edges.crowded);
  const seams = yield* matchSeams(faces, edges.loose, reach);
  if (seams.open.length > 0) throw openSurface(name, faces, seams.open, raw.whyOpen);
  if (seams.crowded.length > 0) throw nonManifold(name, faces, seams.crowded);

  if (raw.roughSeams) faces = stitch(faces, edges.twins);
  const gap = Math.max(raw.roughSeams ? 0 : edges.gap, seams.gap);
  const unmatched = new Set(seams.links.map((link) => link.side)).size;
  const repairs: Repair[] = [
    {
      kind: 'welded-vertices',
      count: welded,
      message: `Welded ${counted(welded, 'vertex', 'vertices')} to others at the same place.`,
    },
    {
      kind: 'zero-area-faces',
      count: empty,
      message: `Dropped ${counted(empty, 'face')} with no area.`,
    },
    {
      kind: 'duplicate-faces',
      count: duplicates,
      message: `Dropped ${counted(duplicates, 'duplicate face')}.`,
    },
    {
      kind: 'overlapping-groups',
      count: regrouped,
      message: `Groups overlap on ${counted(regrouped, 'face')}; each face stays in the smallest of its groups only.`,
    },
    {
      kind: 'unmatched-edges',
      count: unmatched,
      message: `Joined ${counted(unmatched, 'edge')} to others that they lie along, as at T-junctions; the widest gap is ${formatNumber(seams.gap / size, 2)} of the model's size.`,
    },
  ];
  return { faces, twins: edges.twins, links: seams.links, size, gap, repairs };
}

function noArea(name: string): MeshError {
  return new MeshError(
    'DEGENERATE_SURFACE',
    `No face of ${name} has any area. Check the export.`,
    [],
  );
}

/** The diagonal of a box around the faces; vertices that no face uses do not count. */
function modelSize({ vertices, corners, curved }: Faces, name: string): number {
  if (corners.length === 0) {
    throw new MeshError(
      'UNSUPPORTED_CONTENT',
      `${name} has no faces. Export a surface or volume mesh, not only points and lines; in Gmsh, put the surfaces in a physical group.`,
    );
  }
  const box = new Float64Array(6).fill(Infinity, 0, 3).fill(-Infinity, 3);
  for (let i = 0; i < corners.length; i++) {
    for (let axis = 0; axis < 3; axis++) {
      const x = vertices[3 * corners[i] + axis];
      if (x < box[axis]) box[axis] = x;
      if (x > box[3 + axis]) box[3 + axis] = x;
    }
  }
  let size = distanceAt(box, 0, 1);
  for (const { coefficients } of curved.values())
    size = Math.max(size, norm(coefficients.subarray(3)));
  if (size < limits.smallestModel) throw noArea(name);
  return size;
}
