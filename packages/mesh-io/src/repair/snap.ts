import type { Patch } from '@scatterwave/geometry-patches';
import { addScaled, between, distance, dot, subtract, vectorAt } from '@scatterwave/support';
import { shiftSides } from '../coons.js';
import type { Faces } from '../faces.js';
import { heightOver, type Plane, projectOnto } from '../planes.js';
import { areIn, faceLiesIn, roundingAt } from './rims.js';
import { alongSide, endOf, sidePolyline } from './sides.js';

export interface Snapped {
  readonly faces: Faces;
  /** How many vertices moved by more than rounding. */
  readonly count: number;
  readonly furthest: number;
}

export interface SnapOptions {
  readonly planes: readonly Plane[];
  readonly size: number;
  /** How far from a plane each open side may be, and still be meant to lie in it. */
  readonly reaches: ReadonlyMap<number, number>;
  /** For each plane, the sign of the heights that must not occur, or 0. */
  readonly forbidden: readonly number[];
}

/** Puts open sides that are within reach of a plane exactly into it, and all that rounding took out. */
export function snapToPlanes(faces: Faces, options: SnapOptions): Snapped {
  const { planes, size, reaches, forbidden } = options;
  const { corners } = faces;
  const planesOfSide = (side: number) => {
    const points = sidePolyline(faces, side);
    const reach = reaches.get(side) ?? 0;
    return planes.filter((plane) =>
      areIn(plane, points, Math.max(reach, roundingAt(plane, vectorAt(points, 0), size))),
    );
  };
  const chosen = (bits: number) => planes.filter((_, p) => bits & (1 << p));

  // Bit p says that the vertex belongs in plane p.
  const homes = new Uint8Array(faces.vertices.length / 3);
  for (const vertex of corners) {
    const point = vectorAt(faces.vertices, vertex);
    planes.forEach((plane, p) => {
      const height = heightOver(plane, point);
      if (height * forbidden[p] > 0 || Math.abs(height) <= roundingAt(plane, point, size))
        homes[vertex] |= 1 << p;
    });
  }
  for (const side of reaches.keys()) {
    for (const plane of planesOfSide(side)) {
      for (const end of [corners[side], endOf(faces, side)])
        homes[end] |= 1 << planes.indexOf(plane);
    }
  }

  const vertices = faces.vertices.slice();
  let [count, furthest] = [0, 0];
  homes.forEach((bits, vertex) => {
    if (bits === 0) return;
    const point = vectorAt(vertices, vertex);
    vertices.set(projectOnto(chosen(bits), point), 3 * vertex);
    const move = distance(point, vectorAt(vertices, vertex));
    if (chosen(bits).every((plane) => move <= 2 * roundingAt(plane, point, size))) return;
    count++;
    furthest = Math.max(furthest, move);
  });

  const shiftOf = (side: number) => {
    const shiftAt = (onto: readonly Plane[], t: number) => {
      const { point } = alongSide(faces, side, t);
      return subtract(projectOnto(onto, point), point);
    };
    const own = planesOfSide(side);
    const [start, end] = [corners[side], endOf(faces, side)].map((vertex, t) =>
      subtract(shiftAt(chosen(homes[vertex]), t), shiftAt(own, t)),
    );
    return (t: number) => addScaled(shiftAt(own, t), 1, between(start, end, t));
  };
  const curved = new Map(faces.curved);
  for (const [face, patch] of faces.curved) {
    const sides = [0, 1, 2, 3].map((k) => 4 * face + k);
    if (sides.every((side) => homes[corners[side]] === 0)) continue;
    const corner = vectorAt(vertices, corners[4 * face]);
    const holder = planes.find((plane) =>
      faceLiesIn(plane, faces, face, roundingAt(plane, corner, size)),
    );
    const shifted = shiftSides(patch, sides.map(shiftOf));
    curved.set(face, holder ? flatten(shifted, holder) : shifted);
  }
  return { faces: { ...faces, vertices, curved }, count, furthest };
}

function flatten(patch: Patch, plane: Plane): Patch {
  const coefficients = patch.coefficients.slice();
  for (let term = 0; 3 * term < coefficients.length; term++) {
    const vector = vectorAt(coefficients, term);
    const height = term === 0 ? heightOver(plane, vector) : dot(plane.normal, vector);
    coefficients.set(addScaled(vector, -height, plane.normal), 3 * term);
  }
  return { ...patch, coefficients };
}
