import { cross, dot, includeBox, norm, scaled, unit, vectorFrom } from '@scatterwave/support';
import { boxSize, emptyBox, enclose } from '../bounds.js';
import { checkNonNegative } from '../checks.js';
import { evaluatePatch } from '../evaluate.js';
import { isFlatTriangle } from '../patch.js';
import { PatchTree } from '../search/patch-tree.js';
import { checkSurface } from '../surface.js';
import type { Patch, Side, Surface, Vec3 } from '../types.js';
import { alongSide, COLLAPSED, matchEdges, SIDES } from './edges.js';

/** An edge of a patch that lies, wholly or in part, on a sharp edge of the surface. */
export interface Crease {
  /** The index of the patch. */
  readonly patch: number;
  readonly side: Side;
  /**
   * The largest turn of the normal across the edge, in radians: positive where the body is convex
   * (π/2 on a cube, near π on a blade), negative where it is concave.
   */
  readonly angle: number;
}

/** Options of `findCreases`. */
export interface CreaseOptions {
  /** The least turn of the normal that counts, in radians. Default π/9, or 20°. */
  readonly minAngle?: number;
  /** Also lists edges between patches of different groups, whatever their angle. */
  readonly groupBorders?: boolean;
}

/** Places along an edge, away from the simple fractions at which neighbours tend to have corners. */
const STATIONS = [-0.9431, -0.4817, 0.0373, 0.5209, 0.9377];

/** A patch is a neighbour if it comes within this share of an edge's length. */
const WIDEST_CRACK = 0.01;

/**
 * The sharp edges of a surface, in the order of its patches. Each is listed for the patches on both
 * sides, which need not meet corner to corner. Collapsed edges and open ones are never listed.
 */
export function findCreases(surface: Surface, options: CreaseOptions = {}): Crease[] {
  const { minAngle = Math.PI / 9, groupBorders = false } = options;
  checkNonNegative('minAngle', minAngle);
  const { patches } = checkSurface(surface);
  const twins = matchEdges(patches, sizeOf(patches));
  // NaN marks an edge that is not listed.
  const angles = new Float64Array(twins.length).fill(Number.NaN);
  const record = (edge: number, neighbour: number, angle: number) => {
    const isBorder = groupBorders && patches[edge >> 2].group !== patches[neighbour].group;
    const counts = isBorder || Math.abs(angle) >= minAngle;
    if (counts && !(Math.abs(angles[edge]) >= Math.abs(angle))) angles[edge] = angle;
  };
  let tree: PatchTree | undefined;
  for (let edge = 0; edge < twins.length; edge++) {
    const twin = twins[edge];
    if (twin === COLLAPSED || (twin >= 0 && twin < edge)) continue;
    const patch = patches[edge >> 2];
    if (twin >= 0) {
      const angle = angleBetweenTwins(patch, edge & 3, patches[twin >> 2], twin & 3);
      record(edge, twin >> 2, angle);
      record(twin, edge >> 2, angle);
      continue;
    }
    tree ??= new PatchTree(surface);
    for (const s of STATIONS) {
      const { point, tangent, normal } = frameOnSide(patch, edge & 3, s);
      const found = tree.nearest(point, 2 * WIDEST_CRACK * norm(tangent), edge >> 2);
      if (!found) continue;
      const other = evaluatePatch(patches[found.patch], found.u, found.v).normal;
      record(edge, found.patch, turn(normal, other, tangent));
    }
  }
  const creases: Crease[] = [];
  angles.forEach((angle, edge) => {
    if (!Number.isNaN(angle)) creases.push({ patch: edge >> 2, side: SIDES[edge & 3], angle });
  });
  return creases;
}

function sizeOf(patches: readonly Patch[]): number {
  const whole = emptyBox();
  const one = emptyBox();
  for (const patch of patches) {
    enclose(patch, one, 0, 2);
    includeBox(whole, 0, one, 0);
  }
  return boxSize(whole, 0);
}

/** The point and normal at s along a side, and the tangent that runs counter-clockwise. */
function frameOnSide(patch: Patch, side: number, s: number) {
  const { point, du, dv, normal } = evaluatePatch(patch, ...alongSide(side, s));
  const tangent = scaled(side < 2 ? dv : du, side === 1 || side === 2 ? 1 : -1);
  return { point, tangent, normal };
}

/** The signed angle from one normal to another, about a tangent. Any lengths will do. */
function turn(normal: Vec3, other: Vec3, tangent: Vec3): number {
  const axis = cross(normal, other);
  const angle = Math.atan2(norm(axis), dot(normal, other));
  // At a cusp the sign is rounding noise; blades are common, and slits are not.
  return dot(axis, unit(tangent)) < 0 && angle < Math.PI - 1e-9 ? -angle : angle;
}

function angleBetweenTwins(a: Patch, sideA: number, b: Patch, sideB: number): number {
  if (isFlatTriangle(a) && isFlatTriangle(b)) {
    const normalOf = ({ coefficients: c }: Patch) => cross(vectorFrom(c, 3), vectorFrom(c, 6));
    const [u, v] = alongSide(sideA, 0);
    const c = a.coefficients;
    // On the side, du = c10 + v c11 and dv = c01 + u c11.
    const [at, twist] = sideA < 2 ? [6, u] : [3, v];
    const sign = sideA === 0 ? -1 : 1;
    const tangent: Vec3 = [
      sign * (c[at] + twist * c[9]),
      sign * (c[at + 1] + twist * c[10]),
      sign * (c[at + 2] + twist * c[11]),
    ];
    return turn(normalOf(a), normalOf(b), tangent);
  }
  let largest = 0;
  for (const s of STATIONS) {
    const { tangent, normal } = frameOnSide(a, sideA, s);
    const angle = turn(normal, frameOnSide(b, sideB, -s).normal, tangent);
    if (Math.abs(angle) > Math.abs(largest)) largest = angle;
  }
  return largest;
}
