import { lobattoNodes } from '@scatterwave/chebyshev';
import { closestPointOnPatch, evaluateGrid, type Patch } from '@scatterwave/geometry-patches';
import {
  addScaled,
  cross,
  distance,
  dot,
  norm,
  subtract,
  type Vec3,
  vectorAt,
} from '@scatterwave/support';
import { coonsGrid, patchThrough } from '../coons.js';
import { type Faces, isTriangle, withoutFaces } from '../faces.js';
import { matchEdges } from '../repair/edges.js';
import { shapeOf } from '../repair/measure.js';
import { alongSide, faceOf } from '../repair/sides.js';
import { liesInOnePlane, quality } from './quality.js';

/** Below this quality an element is folded, or so nearly that it is dear to integrate over. */
const LEAST_QUALITY = 0.05;
/** Sound triangles are joined only if the quadrilateral has at least this quality. */
const GOOD_QUALITY = 0.3;
/** How far a quadrilateral may stray from its triangles, as a fraction of its width. */
const FIT_TOLERANCE = 3e-5;

/** A side of a face, followed backwards if `reversed`. */
interface DirectedSide {
  readonly side: number;
  readonly reversed: boolean;
}

/**
 * Joins pairs of triangles on one smooth face into quadrilaterals with the same outer edges. That
 * halves the patches, and mends most triangles that a curved edge folds over. Gmsh's own
 * recombination does not look at curvature, and leaves many corners at 180°.
 */
export function joinTriangles(faces: Faces): Faces {
  const { twins } = matchEdges(faces, () => Infinity);
  const isPoor = (face: number) => quality(shapeOf(faces, face)) < LEAST_QUALITY;
  const poor = faces.groups.map((_, face) => Number(isPoor(face)));

  const candidates: { pair: number[]; runs: DirectedSide[]; rank: number }[] = [];
  twins.forEach((twin, side) => {
    const pair = [faceOf(side), faceOf(twin)];
    if (
      twin < side ||
      faces.groups[pair[0]] !== faces.groups[pair[1]] ||
      !pair.every((face) => isTriangle(faces, face))
    )
      return;
    const runs = outline(faces, side, twin);
    const score = cornerQuality(faces, runs);
    const mended = poor[pair[0]] + poor[pair[1]];
    if (score >= (mended ? LEAST_QUALITY : GOOD_QUALITY))
      candidates.push({ pair, runs, rank: score + mended });
  });

  const corners = faces.corners.slice();
  const curved = new Map(faces.curved);
  const taken = new Uint8Array(faces.groups.length);
  const dropped = new Uint8Array(faces.groups.length);
  for (const { pair, runs } of candidates.sort((a, b) => b.rank - a.rank)) {
    if (pair.some((face) => taken[face])) continue;
    if (pair.some((face) => curved.has(face))) {
      const patch = fitQuad(
        faces,
        runs,
        pair.map((face) => shapeOf(faces, face)),
      );
      if (!patch) continue;
      curved.set(pair[0], patch);
    }
    corners.set(
      runs.map(({ side, reversed }) => faces.corners[reversed ? nextSide(side) : side]),
      4 * pair[0],
    );
    taken[pair[0]] = taken[pair[1]] = dropped[pair[1]] = 1;
  }
  return withoutFaces({ ...faces, corners, curved }, dropped);
}

/** The next side of a triangle, passing over the collapsed one. */
function nextSide(side: number): number {
  return (side & ~3) + [1, 3, 3, 0][side & 3];
}

/** The four sides around two triangles, in the direction of the first. */
function outline(faces: Faces, side: number, twin: number): DirectedSide[] {
  const after = (start: number) => [nextSide(start), nextSide(nextSide(start))];
  const reversed = faces.corners[side] === faces.corners[twin];
  return [
    ...after(side).map((own) => ({ side: own, reversed: false })),
    ...(reversed ? after(twin).reverse() : after(twin)).map((other) => ({ side: other, reversed })),
  ];
}

function along(
  faces: Faces,
  { side, reversed }: DirectedSide,
  t: number,
): { point: Vec3; tangent: Vec3 } {
  const { point, tangent } = alongSide(faces, side, reversed ? 1 - t : t);
  return { point, tangent: addScaled([0, 0, 0], (reversed ? -1 : 1) / norm(tangent), tangent) };
}

/** The smallest sine of a corner, between the tangents there; negative at a reflex corner. */
function cornerQuality(faces: Faces, runs: readonly DirectedSide[]): number {
  const starts = runs.map((run) => along(faces, run, 0));
  const normal = cross(
    subtract(starts[2].point, starts[0].point),
    subtract(starts[3].point, starts[1].point),
  );
  const turns = runs.map((run, k) =>
    cross(along(faces, run, 1).tangent, starts[(k + 1) % 4].tangent),
  );
  return Math.min(...turns.map((turn) => Math.sign(dot(turn, normal)) * norm(turn)));
}

/** The Coons patch of the outline, dropped onto the triangles; undefined if it is poor or strays. */
function fitQuad(
  faces: Faces,
  runs: readonly DirectedSide[],
  triangles: readonly Patch[],
): Patch | undefined {
  const count = 1 + Math.max(...triangles.map((triangle) => triangle.degreeU));
  const nodes = lobattoNodes(count);
  const grid = coonsGrid(
    nodes,
    runs.map((run) => (t: number) => along(faces, run, t).point),
  );
  const last = count - 1;
  const middles = runs.map((run) => along(faces, run, 0.5).point);
  const width = Math.min(distance(middles[0], middles[2]), distance(middles[1], middles[3]));

  let patch = patchThrough(nodes, grid);
  if (!liesInOnePlane([patch, ...triangles], 1e-9 * width)) {
    const dropped = (point: Vec3) => {
      const [first, second] = triangles.map((triangle) => closestPointOnPatch(triangle, point));
      return first.distance <= second.distance ? first : second;
    };
    const isInner = (k: number) =>
      k % count > 0 && k % count < last && k > count && k < count * last;
    patch = patchThrough(
      nodes,
      grid.map((point, k) => (isInner(k) ? dropped(point).point : point)),
    );
    const { points } = evaluateGrid(patch, [-0.7, 0.25], [-0.25, 0.7]);
    if ([0, 1, 2, 3].some((k) => dropped(vectorAt(points, k)).distance > FIT_TOLERANCE * width))
      return undefined;
  }
  return quality(patch) >= LEAST_QUALITY ? patch : undefined;
}
