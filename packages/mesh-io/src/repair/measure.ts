import { area, bilinearQuad, flipPatch, type Patch, volume } from '@scatterwave/geometry-patches';
import { dot, norm, subtract, triangleNormal, type Vec3, vectorAt } from '@scatterwave/support';
import type { Faces } from '../faces.js';
import type { Orientation } from './orient.js';

export interface BodyMeasure {
  /** One of the body's faces. */
  readonly face: number;
  area: number;
  /** Negative if the faces, turned as the orientation says, point inward. */
  volume: number;
}

export interface MeasureOptions {
  readonly areaOf?: (patch: Patch) => number;
  /** Moves the point about which the volume of a body is taken. */
  readonly originOf?: (body: number, vertex: Vec3) => Vec3;
  readonly skipped?: { has(face: number): boolean };
}

/** Volumes are taken about a vertex of each body, so that one far from the origin loses no digits. */
export function measureBodies(
  faces: Faces,
  { bodyOf, flipped }: Orientation,
  { areaOf = area, originOf = (_, vertex) => vertex, skipped }: MeasureOptions = {},
): BodyMeasure[] {
  const { vertices, corners } = faces;
  const measures: BodyMeasure[] = [];
  const origins: Vec3[] = [];
  for (let face = 0; face < bodyOf.length; face++) {
    measures[bodyOf[face]] ??= { face, area: 0, volume: 0 };
    const body = measures[bodyOf[face]];
    origins[bodyOf[face]] ??= originOf(bodyOf[face], vectorAt(vertices, corners[4 * face]));
    const origin = origins[bodyOf[face]];
    if (skipped?.has(face)) continue;
    const corner = (k: number) => subtract(vectorAt(vertices, corners[4 * face + k]), origin);
    const sign = flipped[face] ? -1 : 1;
    const curved = faces.curved.get(face);
    if (!curved && corners[4 * face + 2] === corners[4 * face + 3]) {
      const a = corner(0);
      const normal = triangleNormal(a, corner(1), corner(2));
      body.area += norm(normal) / 2;
      body.volume += (sign * dot(a, normal)) / 6;
    } else {
      const patch = curved
        ? seenFrom(origin, curved)
        : bilinearQuad(corner(0), corner(1), corner(2), corner(3));
      body.area += areaOf(patch);
      body.volume += sign * volume(patch);
    }
  }
  return measures;
}

/** A face as a patch, turned over if `flipped` is 1. */
export function shapeOf({ vertices, corners, curved }: Faces, face: number, flipped = 0): Patch {
  const corner = (k: number) => vectorAt(vertices, corners[4 * face + k]);
  const patch = curved.get(face) ?? bilinearQuad(corner(0), corner(1), corner(2), corner(3));
  return flipped ? flipPatch(patch) : patch;
}

function seenFrom(origin: Vec3, patch: Patch): Patch {
  const coefficients = patch.coefficients.slice();
  coefficients.set(subtract(coefficients, origin));
  return { ...patch, coefficients };
}
