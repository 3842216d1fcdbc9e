import { counted, distanceAt, norm } from '@scatterwave/support';
import { formatNumber, MeshError } from '../errors.js';
import type { Faces, RawMesh } from '../faces.js';
import { limits } from '../limits.js';
import type { Frame, Plane } from '../planes.js';
import type { Steps } from '../steps.js';
import type { Repair } from '../types.js';
import { gapToPlanes, type Opening, planesAdvice, weldAdvice } from './advice.js';
import { dropDuplicateFaces, dropEmptyFaces } from './clean.js';
import { type Edges, matchEdges, type Reach } from './edges.js';
import { nonManifold, openSurface } from './refusals.js';
import { checkOneSided, faceLiesIn, IN_PLANE, isRim } from './rims.js';
import { type Link, matchSeams } from './seams.js';
import { faceOf, longestSide, sideLength } from './sides.js';
import { snapToPlanes } from './snap.js';
import { stitch } from './stitch.js';
import { weldEqual, weldNearby, weldsFor } from './weld.js';
import { zipSides } from './zip.js';

/** Faces in which every side meets exactly one other, or is closed by a plane. */
export interface ClosedFaces {
  readonly faces: Faces;
  readonly twins: Int32Array;
  readonly links: readonly Link[];
  /** The sides that a plane closes. */
  readonly rims: readonly number[];
  /** The faces that lie in a symmetry plane, each with that plane. */
  readonly caps: ReadonlyMap<number, Plane>;
  /** The diagonal of the bounding box. */
  readonly size: number;
  /** The widest crack that is left between faces. */
  readonly gap: number;
  readonly repairs: Repair[];
}

export interface Closing {
  readonly name: string;
  readonly frame: Frame;
  /** The widest gap that the user wants closed, or 0. */
  readonly weld: number;
}

/** Cracks up to this fraction of the model are closed: a little more than six digits resolve. */
const WIDEST_CRACK = 1e-5;
/** Welding tries these fractions of the reach in turn, and stops once the surface is closed. */
const WELD_STEPS = [1e-4, 1e-2, 1];
/** And then these of `weld`, so that a generous one joins no more than it must. */
const WIDE_WELD_STEPS = [1 / 256, 1 / 64, 1 / 16, 1 / 4, 1 / 2, 1];
/** An opening wider than these fractions of its face or of the model is a hole, and no crack. */
const WIDEST_ADVISED = { ofFace: 0.2, ofModel: 0.02 };

/** Welds, drops what is empty or doubled, and refuses what is then open or non-manifold. */
export function* closeFaces(raw: RawMesh, closing: Closing): Steps<ClosedFaces> {
  const result = yield* tryToClose(raw, closing);
  if (!('sides' in result)) return result;
  const { faces, sides, size, frame } = result;
  const refusal = (remedy: string, isCrack = false) =>
    openSurface(closing.name, faces, sides, { remedy, isCrack });
  const byPlanes = planesAdvice(result);
  const explained = (remedy: string) => (raw.whyOpen ? `${remedy} ${raw.whyOpen}` : remedy);
  if (byPlanes)
    throw refusal(explained(`${byPlanes} Otherwise fill the holes, or give a sheet a thickness.`));

  const widest: Reach = (_, side) =>
    Math.min(
      WIDEST_ADVISED.ofModel * size,
      WIDEST_ADVISED.ofFace * longestSide(faces, faceOf(side)),
    );
  const isNearPlane = (side: number) =>
    isRim(frame.planes, faces, side, { reach: widest(faces, side), size });
  const nearPlanes = new Set(sides.filter(isNearPlane));
  const cracks = yield* matchSeams(
    faces,
    result.loose,
    widest,
    new Set(result.loose.filter(isNearPlane)),
  );
  const rims = cracks.rims.filter((side) => nearPlanes.has(side));
  const gap = Math.max(cracks.gap, gapToPlanes(frame.planes, faces, rims));
  for (const weld of cracks.open.length === 0 && gap > 0 ? weldsFor(gap) : []) {
    if (yield* closes(raw, { ...closing, weld })) throw refusal(weldAdvice(gap, weld), true);
  }
  const forHoles = cracks.open.length > 0 && planesAdvice({ ...result, sides: cracks.open });
  if (forHoles) throw refusal(`It has cracks; apart from them: ${forHoles}`);
  const unclosed = frame.planes.length > 0 ? 'No plane closes this opening. ' : '';
  throw refusal(explained(`${unclosed}Fill the holes, or give a sheet a thickness.`));
}

function* closes(raw: RawMesh, closing: Closing): Steps<boolean> {
  try {
    return !('sides' in (yield* tryToClose(raw, closing)));
  } catch (error) {
    if (error instanceof MeshError) return false;
    throw error;
  }
}

function* tryToClose(
  raw: RawMesh,
  { name, frame, weld }: Closing,
): Steps<ClosedFaces | (Opening & { loose: readonly number[] })> {
  const { planes } = frame;
  const size = modelSize(raw.faces, name);
  // The cracks that dropped slivers leave must close, however small the faces beside them.
  let leastReach = raw.roughSeams ? 1e-9 * size : 0;
  const ownReach: Reach = (faces, side) =>
    Math.max(
      leastReach,
      raw.roughSeams
        ? 0.05 * sideLength(faces, side)
        : Math.min(WIDEST_CRACK * size, 0.02 * longestSide(faces, faceOf(side))),
    );
  const reach: Reach = (faces, side) => Math.max(weld, ownReach(faces, side));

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
    if (faces.groups.length === 0) throw noArea(name);
    yield { stage: 'repair', fraction: 0.5 };
    return matchEdges(faces, reach);
  }
  const isRimWithin = (within: number, side: number) =>
    planes.length > 0 && isRim(planes, faces, side, { reach: within, size });
  /** The open sides that no plane closes. Faces that lie in a plane may have cracks along any. */
  const cracked = ({ loose }: Edges) =>
    loose.some((side) => planes.some((p) => faceLiesIn(p, faces, faceOf(side), reach(faces, side))))
      ? loose
      : loose.filter((side) => !isRimWithin(reach(faces, side), side));

  let edges = yield* tidy();
  const overshoot = Math.max(weld, (raw.roughSeams ? 1e-3 : WIDEST_CRACK) * size);
  const forbidden = planes.map((plane) =>
    plane.axis ? -checkOneSided(plane, faces, { name, reach: overshoot, size }) : 0,
  );
  const weldings = [
    ...WELD_STEPS.map((step) => (side: number) => step * ownReach(faces, side)),
    ...(weld > 0 ? WIDE_WELD_STEPS : []).map((step) => () => step * weld),
  ];
  for (const reachOf of weldings) {
    const sides = cracked(edges);
    if (sides.length === 0) break;
    const result = yield* weldNearby(faces, sides, reachOf);
    if (result.count === 0) continue;
    faces = result.faces;
    // Curved patches keep their shape: welding only tells which of them meet.
    if (!raw.separateFaces || faces.curved.size === 0) welded += result.count;
    edges = yield* tidy();
  }
  if (weld > 0 && cracked(edges).length > 0) {
    faces = zipSides(faces, cracked(edges), weld, name);
    edges = yield* tidy();
  }
  const isStitched = raw.roughSeams || (weld > 0 && faces.curved.size > 0);
  if (isStitched) faces = stitch(faces, edges.twins);

  let snapped = { count: 0, furthest: 0 };
  if (planes.length > 0) {
    const reaches = new Map(edges.loose.map((side) => [side, reach(faces, side)]));
    ({ faces, ...snapped } = snapToPlanes(faces, { planes, size, reaches, forbidden }));
    edges = yield* tidy();
  }
  if (edges.crowded.length > 0) throw nonManifold(name, faces, edges.crowded);
  const { loose } = edges;
  const mayBeOpen = new Set(loose.filter((side) => isRimWithin(0, side)));
  const seamReach: Reach = (_, side) => (mayBeOpen.has(side) ? ownReach : reach)(faces, side);
  const seams = yield* matchSeams(faces, loose, seamReach, mayBeOpen);
  if (seams.open.length > 0) {
    const reachOf = (side: number) => reach(faces, side);
    return { faces, sides: seams.open, loose, size, frame, reachOf };
  }
  if (seams.crowded.length > 0) throw nonManifold(name, faces, seams.crowded);

  const caps = new Map<number, Plane>();
  for (const plane of planes.filter(({ axis }) => axis)) {
    for (let face = 0; face < faces.groups.length; face++)
      if (faceLiesIn(plane, faces, face, IN_PLANE * size)) caps.set(face, plane);
  }
  const gap = Math.max(isStitched ? 0 : edges.gap, seams.gap);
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
    {
      kind: 'snapped-rims',
      count: snapped.count,
      message: `Moved ${counted(snapped.count, 'vertex', 'vertices')} of open edges into the plane, by at most ${formatNumber(snapped.furthest, 2)}.`,
    },
    {
      kind: 'symmetry-caps',
      count: caps.size,
      message: `Dropped ${counted(caps.size, 'face')} in a symmetry plane, where the body joins its mirror image.`,
    },
  ];
  const { links, rims } = seams;
  return { faces, twins: edges.twins, links, rims, caps, size, gap, repairs };
}

function noArea(name: string): MeshError {
  return new MeshError(
    'DEGENERATE_SURFACE',
    `No face of ${name} has any area. Check the export.`,
    [],
  );
}

/** The diagonal of a box around the faces; vertices that no face uses do not count. */
export function modelSize({ vertices, corners, curved }: Faces, name: string): number {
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
