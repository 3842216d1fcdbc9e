import type { Patch } from '@scatterwave/geometry-patches';
import { addScaled, between, subtract, type Vec3, vectorAt } from '@scatterwave/support';
import { shiftSides } from '../coons.js';
import type { Faces } from '../faces.js';
import { alongSide, endOf, faceOf } from './sides.js';

/**
 * Closes the cracks between curved faces. Each corner moves to the mean of those that
 * meet it and each edge to the mean of its two sides, and the interior follows smoothly.
 */
export function stitch(faces: Faces, twins: Int32Array): Faces {
  const { corners } = faces;
  const vertices = new Float64Array(faces.vertices.length);
  const uses = new Uint32Array(vertices.length / 3);
  corners.forEach((vertex, side) => {
    const mean = between(
      vectorAt(vertices, vertex),
      alongSide(faces, side, 0).point,
      1 / ++uses[vertex],
    );
    vertices.set(mean, 3 * vertex);
  });

  const middleCourse = (side: number, t: number): Vec3 => {
    const { point } = alongSide(faces, side, t);
    const twin = twins[side];
    if (twin < 0) return point;
    const across = alongSide(faces, twin, corners[twin] === corners[side] ? t : 1 - t).point;
    // The side of a flat face cannot bend to meet it halfway.
    return between(point, across, faces.curved.has(faceOf(twin)) ? 0.5 : 1);
  };
  const shiftOf = (side: number) => {
    const start = subtract(vectorAt(vertices, corners[side]), middleCourse(side, 0));
    const end = subtract(vectorAt(vertices, endOf(faces, side)), middleCourse(side, 1));
    return (t: number) =>
      subtract(
        addScaled(middleCourse(side, t), 1, between(start, end, t)),
        alongSide(faces, side, t).point,
      );
  };

  const curved = new Map<number, Patch>();
  for (const [face, patch] of faces.curved) {
    const shifts = [0, 1, 2, 3].map((k) => shiftOf(4 * face + k));
    curved.set(face, shiftSides(patch, shifts));
  }
  return { ...faces, vertices, curved };
}
