// Where faces meet the planes of symmetry and the ground.
import { evaluateGrid } from '@scatterwave/geometry-patches';
import { dot, type Vec3, vectorAt } from '@scatterwave/support';
import { formatPoint, MeshError } from '../errors.js';
import type { Faces } from '../faces.js';
import { limits } from '../limits.js';
import { heightOver, type Plane } from '../planes.js';
import { faceOf, sidePolyline } from './sides.js';
import { formatWidth, weldsFor } from './weld.js';

/** What has been snapped lies in its plane to within this fraction of the model. */
export const IN_PLANE = 1e-8;

const SAMPLES = [-1, -0.7, -0.25, 0.25, 0.7, 1];

/** The corners of a flat face, or a grid of points on a curved one. */
export function facePoints({ vertices, corners, curved }: Faces, face: number): ArrayLike<number> {
  const patch = curved.get(face);
  if (patch) return evaluateGrid(patch, SAMPLES, SAMPLES).points;
  const points: number[] = [];
  for (let k = 0; k < 4; k++) points.push(...vectorAt(vertices, corners[4 * face + k]));
  return points;
}

/** The lowest and the highest of the points' heights over a plane. */
export function heightRange(plane: Plane, points: ArrayLike<number>): [number, number] {
  let [low, high] = [Infinity, -Infinity];
  for (let i = 0; 3 * i < points.length; i++) {
    const height = heightOver(plane, vectorAt(points, i));
    low = Math.min(low, height);
    high = Math.max(high, height);
  }
  return [low, high];
}

export function areIn(plane: Plane, points: ArrayLike<number>, tolerance: number): boolean {
  const [low, high] = heightRange(plane, points);
  return low >= -tolerance && high <= tolerance;
}

export function faceLiesIn(plane: Plane, faces: Faces, face: number, tolerance: number): boolean {
  const corner = vectorAt(faces.vertices, faces.corners[4 * face]);
  return areIn(plane, corner, tolerance) && areIn(plane, facePoints(faces, face), tolerance);
}

/**
 * How far rounding may have moved a point off a plane: a millionth of the model, or for one far
 * from its origin what single precision loses there.
 */
export function roundingAt({ normal }: Plane, point: Vec3, size: number): number {
  const lost = 2 ** -23 * dot(normal.map(Math.abs), point.map(Math.abs));
  return 1e-6 * size + Math.min(lost, 1e-4 * size);
}

/**
 * Whether a plane closes the opening at a side: the side lies in it, or behind the ground. A face in
 * a symmetry plane with a free edge is a fin with no thickness, which that plane does not close.
 */
export function isRim(
  planes: readonly Plane[],
  faces: Faces,
  side: number,
  { reach, size }: { reach: number; size: number },
): boolean {
  const points = sidePolyline(faces, side);
  return planes.some((plane) => {
    const rounding = roundingAt(plane, vectorAt(points, 0), size);
    const tolerance = Math.max(reach, rounding);
    if (!plane.axis) return heightRange(plane, points)[1] <= tolerance;
    return areIn(plane, points, tolerance) && !faceLiesIn(plane, faces, faceOf(side), rounding);
  });
}

/** The points of the faces that lie furthest behind a plane, and furthest in front of it. */
export function extremesOver(plane: Plane, faces: Faces): [Vec3, Vec3] {
  const first = vectorAt(faces.vertices, faces.corners[0]);
  const extremes: [Vec3, Vec3] = [first, first];
  let low = heightOver(plane, first);
  let high = low;
  const include = (point: Vec3) => {
    const height = heightOver(plane, point);
    if (height < low) [low, extremes[0]] = [height, point];
    if (height > high) [high, extremes[1]] = [height, point];
  };
  for (const vertex of faces.corners) include(vectorAt(faces.vertices, vertex));
  for (const face of faces.curved.keys()) {
    const points = facePoints(faces, face);
    for (let i = 0; 3 * i < points.length; i++) include(vectorAt(points, i));
  }
  return extremes;
}

/** Refuses faces on both sides of a symmetry plane. Gives the side that they are on, as 1 or -1. */
export function checkOneSided(
  plane: Plane,
  faces: Faces,
  { name, reach, size }: { name: string; reach: number; size: number },
): number {
  const extremes = extremesOver(plane, faces);
  const [behind, ahead] = extremes.map((point) => heightOver(plane, point));
  const sign = ahead >= -behind ? 1 : -1;
  const [stray, bulk] = sign > 0 ? extremes : extremes.reverse();
  const tolerance = Math.max(reach, roundingAt(plane, stray, size));
  if (sign * heightOver(plane, stray) >= -tolerance) return sign;
  const defects = [];
  for (let face = 0; face < faces.groups.length && defects.length < limits.defects; face++) {
    if (heightRange(plane, facePoints(faces, face)).every((h) => sign * h >= -tolerance)) continue;
    const corners = [...new Set(faces.corners.subarray(4 * face, 4 * face + 4))];
    const points = new Float64Array(corners.flatMap((vertex) => vectorAt(faces.vertices, vertex)));
    defects.push({ shape: 'face' as const, points });
  }
  const depth = Math.abs(heightOver(plane, stray));
  const isSlight = depth <= 0.01 * Math.abs(heightOver(plane, bulk));
  const remedy = isSlight
    ? `If that point is meant to lie in the plane, "weld: ${formatWidth(weldsFor(depth)[0])}" moves it there.`
    : `Give one side only, or leave ${plane.axis} out of symmetry.`;
  throw new MeshError(
    'CROSSES_SYMMETRY_PLANE',
    `${name} lies on both sides of the symmetry plane ${plane.axis} = 0: its point ${formatPoint(bulk)} is on one side, and ${formatPoint(stray)} on the other. ${remedy}`,
    defects,
  );
}
