/** Side 4 f + k of face f runs from its corner k to its next corner. */

import { evaluatePatch } from '@scatterwave/geometry-patches';
import {
  addScaled,
  distance,
  distanceAt,
  subtract,
  type Vec3,
  vectorAt,
} from '@scatterwave/support';
import type { Defect } from '../errors.js';
import type { Faces } from '../faces.js';

export function faceOf(side: number): number {
  return side >>> 2;
}

export function endOf({ corners }: Faces, side: number): number {
  return corners[(side & ~3) | ((side + 1) & 3)];
}

/** The (u, v) at t in [0, 1] along a side. */
export function sideParameters(side: number, t: number): [number, number] {
  const sign = (side & 3) < 2 ? 1 : -1;
  return side % 2 ? [sign, sign * (2 * t - 1)] : [sign * (2 * t - 1), -sign];
}

/** The point at t in [0, 1] along a side, and its derivative by t. */
export function alongSide(faces: Faces, side: number, t: number): { point: Vec3; tangent: Vec3 } {
  const patch = faces.curved.get(faceOf(side));
  if (!patch) {
    const start = vectorAt(faces.vertices, faces.corners[side]);
    const tangent = subtract(vectorAt(faces.vertices, endOf(faces, side)), start);
    return { point: addScaled(start, t, tangent), tangent };
  }
  const { point, du, dv } = evaluatePatch(patch, ...sideParameters(side, t));
  return { point, tangent: addScaled([0, 0, 0], (side & 3) < 2 ? 2 : -2, side % 2 ? dv : du) };
}

/** Exact for a straight side, and somewhat short for a curved one. */
export function sideLength(faces: Faces, side: number): number {
  if (!faces.curved.has(faceOf(side))) {
    return distanceAt(faces.vertices, faces.corners[side], endOf(faces, side));
  }
  const [start, middle, end] = [0, 0.5, 1].map((t) => alongSide(faces, side, t).point);
  return distance(start, middle) + distance(middle, end);
}

export function longestSide(faces: Faces, face: number): number {
  let longest = 0;
  for (let side = 4 * face; side < 4 * face + 4; side++)
    longest = Math.max(longest, sideLength(faces, side));
  return longest;
}

/** Evenly spaced points along a side, with both ends. */
export function sidePolyline(faces: Faces, side: number): Float64Array {
  const segments = faces.curved.has(faceOf(side)) ? 8 : 1;
  const points = new Float64Array(3 * (segments + 1));
  for (let i = 0; i <= segments; i++) points.set(alongSide(faces, side, i / segments).point, 3 * i);
  return points;
}

export function edgeDefect(faces: Faces, side: number): Defect {
  return { shape: 'edge', points: sidePolyline(faces, side) };
}
