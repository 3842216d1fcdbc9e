import { lobattoNodes } from '@scatterwave/chebyshev';
import { evaluateGrid, type Patch } from '@scatterwave/geometry-patches';
import { addScaled, between, subtract, type Vec3, vectorAt } from '@scatterwave/support';
import { coonsGrid, patchThrough } from '../coons.js';
import type { Faces } from '../faces.js';
import { alongSide, endOf } from './sides.js';

/**
 * Closes the cracks between curved faces of one degree. Each corner moves to the mean of those that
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
    return between(
      point,
      alongSide(faces, twin, corners[twin] === corners[side] ? t : 1 - t).point,
      0.5,
    );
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
    const nodes = lobattoNodes(patch.degreeU + 1);
    const { points } = evaluateGrid(patch, nodes, nodes);
    const shifts = coonsGrid(
      nodes,
      [0, 1, 2, 3].map((k) => shiftOf(4 * face + k)),
    );
    curved.set(
      face,
      patchThrough(
        nodes,
        shifts.map((shift, i) => addScaled(shift, 1, vectorAt(points, i))),
      ),
    );
  }
  return { ...faces, vertices, curved };
}
