// Profiles about 1 across, with the fluid on their right.
import type { Place } from '../axisymmetric/problem.js';

const tanDegrees = (angle: number) => Math.tan((angle * Math.PI) / 180);

/** A profile from its r and z, in turn. */
const through = (...numbers: number[]): Place[] =>
  Array.from({ length: numbers.length / 2 }, (_, i) => [numbers[2 * i], numbers[2 * i + 1]]);

export const raised = (profile: readonly Place[], by: number): Place[] =>
  profile.map(([r, z]) => [r, z + by]);

/** Stands on z = 0. */
export const can = (radius: number, length: number) =>
  through(0, 0, radius, 0, radius, length, 0, length);

/** Stands on z = 0. */
export const tube = (inner: number, outer: number, length: number) =>
  through(inner, 0, outer, 0, outer, length, inner, length, inner, 0);

/** Stands on z = 0, and is open at the top. */
export const cup = (wall: number, length: number) =>
  through(0, 0, 0.5, 0, 0.5, length, 0.5 - wall, length, 0.5 - wall, wall, 0, wall);

/** Two cones on one base at z = 0. Either may be flat. */
export const spindle = (radius: number, below: number, above: number) =>
  through(0, -below, radius, 0, 0, above);

/** `lower` is the share of the edge's angle that is below its plane. */
export const discus = (angle: number, lower: number) =>
  spindle(0.5, tanDegrees(lower * angle) / 2, tanDegrees((1 - lower) * angle) / 2);

export const cone = (angle: number, length: number) =>
  spindle(length * tanDegrees(angle / 2), 0, length);

/** A can with a cone on top, 1 long in all. */
export const pencil = (radius: number, point: number) =>
  through(0, 0, radius, 0, radius, 1 - point, 0, 1);

/** A ring of triangular section, whose acute edge points outwards, inwards or up. */
export function knifeRing(angle: number, width: number, edge: 'out' | 'in' | 'up'): Place[] {
  const half = width * tanDegrees(angle / 2);
  const inner = 0.5 - width;
  if (edge === 'out') return through(inner, -half, 0.5, 0, inner, half, inner, -half);
  if (edge === 'in') return through(inner, 0, 0.5, -half, 0.5, half, inner, 0);
  return through(0.5 - 2 * half, 0, 0.5, 0, 0.5 - half, width, 0.5 - 2 * half, 0);
}

export interface Bottle {
  readonly wall: number;
  /** Of the cavity. */
  readonly depth: number;
  readonly neckRadius: number;
  readonly neckLength: number;
}

/** A can with a cavity, and a hole in its lid. The last segment is the cavity's floor. */
export function bottle({ wall, depth, neckRadius, neckLength }: Bottle): Place[] {
  const top = depth + neckLength;
  return [
    ...through(0, -wall, 0.5, -wall, 0.5, top, neckRadius, top),
    ...through(neckRadius, depth, 0.5 - wall, depth, 0.5 - wall, 0, 0, 0),
  ];
}
