import { area, evaluatePatch } from '@scatterwave/geometry-patches';
import {
  addScaled,
  cross,
  distance,
  norm,
  subtract,
  type Vec3,
  vectorAt,
} from '@scatterwave/support';
import { type Faces, firstWithSameCorners, NO_GROUP, withoutFaces } from '../faces.js';
import { longestSide } from './sides.js';

/** A face this much narrower than it is long is a line, to the precision of most files. */
const THINNEST = 1e-6;

/**
 * Drops faces without area, and turns quadrilaterals that lost a side into triangles. `width` is
 * that of the widest crack that this opens.
 */
export function dropEmptyFaces(faces: Faces): { faces: Faces; width: number } {
  let width = 0;
  const { corners, vertices } = faces;
  const dropped = new Uint8Array(faces.groups.length);
  for (let face = 0; face < dropped.length; face++) {
    const patch = faces.curved.get(face);
    const at = 4 * face;
    if (!patch && corners[at + 2] !== corners[at + 3]) {
      const [a, b, c] = new Set(corners.subarray(at, at + 4));
      const isWhole = [0, 1, 2, 3].every((k) => corners[at + k] !== corners[at + ((k + 1) % 4)]);
      if (!isWhole) corners.set([a, b ?? a, c ?? a, c ?? a], at);
    }
    const first = subtract(vectorAt(vertices, corners[at + 2]), vectorAt(vertices, corners[at]));
    const second = subtract(
      vectorAt(vertices, corners[at + 3]),
      vectorAt(vertices, corners[at + 1]),
    );
    const twiceArea = patch ? 2 * area(patch) : norm(cross(first, second));
    const length = longestSide(faces, face);
    if (twiceArea > THINNEST * length ** 2) continue;
    dropped[face] = 1;
    if (length > 0) width = Math.max(width, twiceArea / length);
  }
  return { faces: withoutFaces(faces, dropped), width };
}

export interface Deduplicated {
  readonly faces: Faces;
  /** Copies that were in the same group as the face that stays. */
  readonly duplicates: number;
  /** Copies that were in another group. */
  readonly regrouped: number;
}

/** Keeps one of each set of faces with the same corners and shape: that of the smallest group. */
export function dropDuplicateFaces(faces: Faces): Deduplicated {
  const { groups } = faces;
  const first = firstWithSameCorners(faces.corners);
  const dropped = new Uint8Array(groups.length);
  const keeper = new Map<number, number>();
  let sizes: Map<number, number> | undefined;
  let duplicates = 0;
  let regrouped = 0;
  for (let face = 0; face < groups.length; face++) {
    if (first[face] === face) continue;
    const kept = keeper.get(first[face]) ?? first[face];
    if (!haveSameShape(faces, face, kept)) continue;
    sizes ??= groupSizes(groups);
    const replaces = (sizes.get(groups[face]) ?? Infinity) < (sizes.get(groups[kept]) ?? Infinity);
    dropped[replaces ? kept : face] = 1;
    if (replaces) keeper.set(first[face], face);
    if (groups[face] === groups[kept] || Math.min(groups[face], groups[kept]) === NO_GROUP)
      duplicates++;
    else regrouped++;
  }
  return { faces: withoutFaces(faces, dropped), duplicates, regrouped };
}

function groupSizes(groups: Int32Array): Map<number, number> {
  const sizes = new Map<number, number>();
  for (const group of groups) if (group !== NO_GROUP) sizes.set(group, (sizes.get(group) ?? 0) + 1);
  return sizes;
}

/** Curved faces can share their corners and yet differ, as the two sides of a lens do. */
function haveSameShape(faces: Faces, a: number, b: number): boolean {
  if (faces.curved.get(a) === faces.curved.get(b)) return true;
  return distance(centre(faces, a), centre(faces, b)) <= THINNEST * longestSide(faces, a);
}

/** A point of the face that does not depend on the order of its corners. */
function centre(faces: Faces, face: number): Vec3 {
  const corners = [...new Set(faces.corners.subarray(4 * face, 4 * face + 4))];
  const patch = faces.curved.get(face);
  if (patch) return vectorAt(evaluatePatch(patch, 0, corners.length === 3 ? -1 / 3 : 0).point, 0);
  return corners.reduce<Vec3>(
    (sum, vertex) => addScaled(sum, 1 / corners.length, vectorAt(faces.vertices, vertex)),
    [0, 0, 0],
  );
}
