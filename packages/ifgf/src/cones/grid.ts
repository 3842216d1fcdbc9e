// Cone coordinates. A point at distance r from a box of side H has s = H / r, and its direction
// goes through a face of a cube, where two angles locate it. `native/ifgf/cones.h` is the twin.
import type { ConeGrid } from '../scheme.js';

/** Cones start this many box sides from the centre. Timed as the best from 1.5 to 2. */
export const INNER_RADIUS = 1.7;

// x / sqrt(z² + WARP x²) is nearly proportional to the angle atan(x / z), so that the cones of a
// face are about equally wide. It needs no inverse trigonometry.
export const WARP = 0.6;
export const WARP_SCALE = Math.sqrt(1 + WARP) / 2;

/** From -1/2 to 1/2 across the face that z points through. */
export const angleOf = (x: number, z: number): number =>
  (WARP_SCALE * x) / Math.sqrt(z * z + WARP * x * x);

const tangentOf = (angle: number): number =>
  angle / Math.sqrt(WARP_SCALE * WARP_SCALE - WARP * angle * angle);

export const coneCount = ({ angular, radial }: ConeGrid): number => 6 * angular * angular * radial;

/** Faces are +x, -x, +y, -y, +z, -z. Angles a and b follow the next two axes in cyclic order. */
export const coneAt = (grid: ConeGrid, face: number, a: number, b: number, shell: number): number =>
  ((face * grid.angular + b) * grid.angular + a) * grid.radial + shell;

/** The cell, of `cells` from 0 on, that holds a position. Those past the ends go to the last. */
export const cellOf = (position: number, cells: number): number =>
  position < 1 ? 0 : position >= cells ? cells - 1 : position | 0;

/** A point's cone, and its coordinates there. */
export interface Location {
  cone: number;
  face: number;
  radial: number;
  a: number;
  b: number;
}

export const newLocation = (): Location => ({ cone: 0, face: 0, radial: 0.5, a: 0.5, b: 0.5 });

/** Finds the cone of a direction, which need not have unit length, and of s. */
export function locate(
  grid: ConeGrid,
  x: number,
  y: number,
  z: number,
  s: number,
  into: Location,
): void {
  const axis =
    Math.abs(z) >= Math.abs(x) && Math.abs(z) >= Math.abs(y)
      ? 2
      : Math.abs(y) > Math.abs(x)
        ? 1
        : 0;
  const depth = axis === 2 ? z : axis === 1 ? y : x;
  const a = (angleOf(axis === 2 ? x : axis === 1 ? z : y, depth) + 0.5) * grid.angular;
  const b = (angleOf(axis === 2 ? y : axis === 1 ? x : z, depth) + 0.5) * grid.angular;
  const radial = s * INNER_RADIUS * grid.radial;
  const cellA = cellOf(a, grid.angular);
  const cellB = cellOf(b, grid.angular);
  const shell = cellOf(radial, grid.radial);
  into.face = 2 * axis + (depth < 0 ? 1 : 0);
  into.cone = coneAt(grid, into.face, cellA, cellB, shell);
  into.radial = radial - shell;
  into.a = a - cellA - 0.5;
  into.b = b - cellB - 0.5;
}

/** Writes the unit direction and the s of each node of a cone, four numbers a node. */
export function placeNodes(
  grid: ConeGrid,
  nodes: Float64Array,
  cone: number,
  into: Float64Array,
): void {
  const { angular, radial } = grid;
  const shell = cone % radial;
  const cellA = ((cone / radial) | 0) % angular;
  const row = (cone / (radial * angular)) | 0;
  const cellB = row % angular;
  const face = (row / angular) | 0;
  const axis = face >> 1;
  for (let node = 0; 3 * node < nodes.length; node++) {
    const a = tangentOf((cellA + 0.5 + nodes[3 * node + 1]) / angular - 0.5);
    const b = tangentOf((cellB + 0.5 + nodes[3 * node + 2]) / angular - 0.5);
    const depth = 1 / Math.sqrt(1 + a * a + b * b);
    into[4 * node + axis] = face & 1 ? -depth : depth;
    into[4 * node + ((axis + 1) % 3)] = a * depth;
    into[4 * node + ((axis + 2) % 3)] = b * depth;
    into[4 * node + 3] = (shell + nodes[3 * node]) / (INNER_RADIUS * radial);
  }
}

/** A child's centre along an axis, from its parent's centre and in its parent's side. */
export const octantOffset = (octant: number, axis: number): number =>
  (octant >> axis) & 1 ? 0.25 : -0.25;

export function countBits(word: number): number {
  const pairs = word - ((word >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

export const lowestBit = (word: number): number => 31 - Math.clz32(word & -word);
