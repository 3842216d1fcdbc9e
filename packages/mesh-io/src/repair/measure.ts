import { area, bilinearQuad, type Patch, volume } from '@scatterwave/geometry-patches';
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

/** Volumes are taken about a vertex of each body, so that one far from the origin loses no digits. */
export function measureBodies(
  faces: Faces,
  { bodyOf, flipped }: Orientation,
  areaOf: (patch: Patch) => number = area,
): BodyMeasure[] {
  const { vertices, corners } = faces;
  const measures: BodyMeasure[] = [];
  for (let face = 0; face < bodyOf.length; face++) {
    measures[bodyOf[face]] ??= { face, area: 0, volume: 0 };
    const body = measures[bodyOf[face]];
    const origin = vectorAt(vertices, corners[4 * body.face]);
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

function seenFrom(origin: Vec3, patch: Patch): Patch {
  const coefficients = patch.coefficients.slice();
  coefficients.set(subtract(coefficients, origin));
  return { ...patch, coefficients };
}
