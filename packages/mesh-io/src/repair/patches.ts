import { flatPatches, flipPatch, type Patch } from '@scatterwave/geometry-patches';
import {
  cross,
  distanceAt,
  dot,
  norm,
  subtract,
  triangleNormal,
  vectorAt,
} from '@scatterwave/support';
import { sharpestCorner } from '../cells/curved-elements.js';
import { isTriangle, NO_GROUP } from '../faces.js';
import type { ClosedFaces } from './close.js';
import type { Orientation } from './orient.js';
import { endOf, faceOf } from './sides.js';

/** Triangles count as one plane within this fraction of the model: single-precision rounding. */
const FLATNESS = 1e-7;

/** The patches of oriented faces, in the order of the faces, with the body of each. */
export function buildPatches(
  closed: ClosedFaces,
  { bodyOf, flipped }: Orientation,
): { patches: Patch[]; bodyOf: Uint32Array } {
  const { vertices, corners, groups, curved } = closed.faces;
  const diagonals = findDiagonals(closed);
  const kept = new Uint32Array(groups.length)
    .map((_, face) => face)
    .filter((face) => !closed.caps.has(face))
    .filter((face) => diagonals[face] < 0 || diagonals[face] < closed.twins[diagonals[face]]);

  const quads = new Uint32Array(4 * kept.length);
  kept.forEach((face, i) => {
    const at = 4 * face;
    let quad = [corners[at], corners[at + 1], corners[at + 2], corners[at + 3]];
    if (diagonals[face] >= 0) quad = quadAround(closed, diagonals[face]);
    else if (quad[2] === quad[3]) {
      const apex = sharpestCorner(vertices, quad[0], quad[1], quad[2]);
      quad = [quad[(apex + 1) % 3], quad[(apex + 2) % 3], quad[apex], quad[apex]];
    }
    for (let k = 0; k < 4; k++) quads[4 * i + k] = quad[flipped[face] ? k ^ 1 : k];
  });
  const ids = Array.from(kept, (face) => (groups[face] === NO_GROUP ? undefined : groups[face]));
  const patches = flatPatches({ vertices, faces: quads, cornersPerFace: 4, groups: ids });
  kept.forEach((face, i) => {
    const shape = curved.get(face);
    if (shape)
      patches[i] = {
        ...(flipped[face] ? flipPatch(shape) : shape),
        ...(ids[i] !== undefined && { group: ids[i] }),
      };
  });
  return { patches, bodyOf: kept.map((face) => bodyOf[face]) };
}

/** The corner of a triangle that its side does not touch. */
function opposite({ faces }: ClosedFaces, side: number): number {
  return faces.corners[(side & ~3) + [2, 0, 0, 1][side & 3]];
}

/** The corners of the two triangles on a side, turning as the side's own face does. */
function quadAround(closed: ClosedFaces, side: number): number[] {
  const { faces, twins } = closed;
  return [
    opposite(closed, side),
    faces.corners[side],
    opposite(closed, twins[side]),
    endOf(faces, side),
  ];
}

/**
 * Two triangles in one plane are the same surface as one quadrilateral, which needs about half the
 * unknowns, and two slivers often make a plain strip. Gives each face's side to remove, or -1.
 */
function findDiagonals(closed: ClosedFaces): Int32Array {
  const { faces, twins, size } = closed;
  const { vertices, groups } = faces;
  const isFlatTriangle = (face: number) => isTriangle(faces, face) && !faces.curved.has(face);
  const candidates: { side: number; quality: number }[] = [];
  for (let side = 0; side < twins.length; side++) {
    if (twins[side] < side) continue;
    const face = faceOf(side);
    const other = faceOf(twins[side]);
    if (groups[face] !== groups[other] || !isFlatTriangle(face) || !isFlatTriangle(other)) continue;
    if (closed.caps.has(face) || closed.caps.has(other)) continue;
    const quality = quadQuality(vertices, quadAround(closed, side), FLATNESS * size);
    if (quality > 0.5) candidates.push({ side, quality });
  }
  const diagonals = new Int32Array(groups.length).fill(-1);
  for (const { side } of candidates.sort((a, b) => b.quality - a.quality)) {
    if (diagonals[faceOf(side)] >= 0 || diagonals[faceOf(twins[side])] >= 0) continue;
    diagonals[faceOf(side)] = side;
    diagonals[faceOf(twins[side])] = twins[side];
  }
  return diagonals;
}

/** The smallest sine of a corner, or 0 if the quadrilateral is bent or not convex. */
function quadQuality(vertices: Float64Array, quad: readonly number[], flatness: number): number {
  const first = vectorAt(vertices, quad[0]);
  const second = vectorAt(vertices, quad[1]);
  const normal = cross(
    subtract(vectorAt(vertices, quad[2]), first),
    subtract(vectorAt(vertices, quad[3]), second),
  );
  const twiceArea = norm(normal);
  const width = twiceArea / distanceAt(vertices, quad[1], quad[3]);
  if (Math.abs(dot(subtract(second, first), normal)) > Math.min(flatness, 1e-5 * width) * twiceArea)
    return 0;
  const sines = quad.map((vertex, k) => {
    const [next, previous] = [quad[(k + 1) % 4], quad[(k + 3) % 4]];
    const turn = triangleNormal(
      vectorAt(vertices, vertex),
      vectorAt(vertices, next),
      vectorAt(vertices, previous),
    );
    return (
      dot(turn, normal) /
      (twiceArea * distanceAt(vertices, vertex, next) * distanceAt(vertices, vertex, previous))
    );
  });
  return Math.min(...sines);
}
