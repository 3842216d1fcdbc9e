// The planes of a job, and the whole model that they make of its surfaces.
import {
  cutSurface,
  type Patch,
  type Plane,
  reflectSurface,
  type Surface,
} from '@scatterwave/geometry-patches';
import { dot, subtract, unit, vectorAt } from '@scatterwave/support';
import { type Axis, UNIT_VECTORS } from './axes.js';
import type { Job } from './schema.js';

export type JobPlanes = Pick<Job, 'symmetry' | 'plane'>;

export const mirrorOf = (axis: Axis): Plane => ({ point: [0, 0, 0], normal: UNIT_VECTORS[axis] });

/** Whether the mirror of an axis maps the ground, if there is one, to itself. */
export function keepsGround(axis: Axis, ground: Plane | undefined): boolean {
  return !ground || Math.abs(dot(unit(ground.normal), UNIT_VECTORS[axis])) <= 1e-12;
}

/** The height over a plane that each term of a patch adds. */
export function heightTerms({ coefficients }: Patch, plane: Plane): number[] {
  const normal = unit(plane.normal);
  return Array.from({ length: coefficients.length / 3 }, (_, term) =>
    dot(normal, term === 0 ? subtract(coefficients, plane.point) : vectorAt(coefficients, term)),
  );
}

export function liesIn(plane: Plane, patch: Patch, tolerance: number): boolean {
  return heightTerms(patch, plane).reduce((sum, term) => sum + Math.abs(term), 0) <= tolerance;
}

/** Pairs of group numbers, for each plane of symmetry. */
export type Swaps = { [axis in Axis]?: [number, number][] };

export function withImage(
  surface: Surface,
  mirror: Plane,
  swaps: [number, number][] = [],
): Surface {
  const other = new Map<number | undefined, number>(
    swaps.flatMap(([a, b]) => [
      [a, b],
      [b, a],
    ]),
  );
  const images = reflectSurface(surface, mirror).patches.map((patch) =>
    other.has(patch.group) ? { ...patch, group: other.get(patch.group) } : patch,
  );
  return { ...surface, patches: surface.patches.concat(images) };
}

/** A surface as users see it: cut at the ground, and with its images in the symmetry planes. */
export function wholeOf(
  surface: Surface,
  { symmetry = [], plane }: JobPlanes,
  swaps: Swaps = {},
): Surface {
  const front = plane ? cutSurface(surface, { point: plane.point, normal: plane.normal }) : surface;
  return symmetry.reduce((half, axis) => withImage(half, mirrorOf(axis), swaps[axis]), front);
}
