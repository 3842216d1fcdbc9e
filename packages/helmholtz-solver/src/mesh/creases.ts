import {
  createSurfaceIndex,
  evaluatePatch,
  findCreases,
  type Interval,
  type Patch,
} from '@scatterwave/geometry-patches';
import { distance, norm } from '@scatterwave/support';
import { type Condition, HARD } from '../problem/condition.js';
import type { Interface } from '../problem/interface.js';
import { isSymmetry } from '../problem/mirrors.js';
import { openSides, SIDES, sidesInMirrors } from '../problem/rims.js';
import { AXES, creasesOf, cut, type Element, type ElementMesh, type Root } from './element.js';

/** Smaller kinks, in radians, are the noise of a curved mesh. */
const LEAST_CREASE = 0.01;
/** Creases below this angle are better met by order than by layers. */
export const SHARP_CREASE = 0.25;
/** Where the velocity or the admittance jumps it goes as d log d, as it does at a blunt edge. */
const JUMP_BORDER = 0.6;
/** A body that turns back by more than this rests on a mirror. The field in such a cusp is smooth, and layers would put nodes within rounding of their images. */
const CUSP = 3.1;
/** In the corner of a room the pressure has a bounded gradient, so it counts as no sharper than this. */
const ROOM_CORNER = 0.1;
/** Each layer at a crease is this share of the one outside it. */
export const GRADING_RATIO = 0.2;

/** The field at a sharp tip is about as singular, in the mean, as beside a right-angled edge. */
const TIP_ANGLE = Math.PI / 2;
/** A side borders a patch that comes within this share of its own patch's size. */
const BORDER_REACH = 1e-3;
/** A reach below this share of the patch's width is that of a side which is a point. */
const COLLAPSED_SIDE = 1e-9;
/** An end that is narrower than this share of the middle is a point. */
const TIP_WIDTH = 1e-6;

/** How far from a point, in a patch's parameters, its normals are compared. */
const NEAR_TIP = 1e-3;

/** The crease that is as singular as a border of conditions, where the normal turns by `turn`. */
function borderAngle(a: Condition, b: Condition, turn: number): number {
  // Where soft meets anything else the exponent halves: on a flat wall the field goes as √d.
  if (a.soft !== b.soft) return Math.PI + 2 * turn;
  const same = (x: unknown, y: unknown) =>
    x === y || (typeof x === 'object' && JSON.stringify(x) === JSON.stringify(y));
  return same(a.admittance, b.admittance) && same(a.velocity, b.velocity) ? 0 : JUMP_BORDER;
}

/** Raises `angles` above the size of `turns`, four to a patch, along the sides where the boundary condition changes. */
function markBorders(
  { patches, conditions }: Interface,
  turns: Float64Array,
  angles: Float64Array,
): void {
  const distinct = [...new Set(conditions)];
  if (distinct.length === 1) return;
  for (const condition of distinct) {
    const own = patches.filter((_, i) => conditions[i] === condition);
    const index = createSurfaceIndex({ patches: own, groups: [] });
    patches.forEach((patch, i) => {
      if (borderAngle(conditions[i], condition, 0) === 0) return;
      for (let side = 0; side < 4; side++) {
        const end = side % 2 === 0 ? -1 : 1;
        const at = side < 2 ? evaluatePatch(patch, end, 0) : evaluatePatch(patch, 0, end);
        const [along, across] = side < 2 ? [at.dv, at.du] : [at.du, at.dv];
        const reach = BORDER_REACH * Math.min(Math.hypot(...along), Math.hypot(...across));
        if (reach < COLLAPSED_SIDE * Math.hypot(...across) || !index.closestPoint(at.point, reach))
          continue;
        const angle = borderAngle(conditions[i], condition, turns[4 * i + side]);
        angles[4 * i + side] = Math.max(angles[4 * i + side], angle);
      }
    });
  }
}

/** Raises `angles` along the sides at which a body meets its image, or a flush part the hard plane. */
function markRims(iface: Interface, angles: Float64Array): void {
  const raise = (at: number, angle: number) => {
    if (angle >= LEAST_CREASE) angles[at] = Math.max(angles[at], angle);
  };
  for (const { patch, side, mirror, turn } of sidesInMirrors(iface)) {
    // The wall of a recess meets the plane itself, and not its own image.
    if (iface.front.isRecess && !isSymmetry(mirror)) raise(4 * patch + side, (Math.PI - turn) / 2);
    if (turn < -CUSP) continue;
    // A soft plane's image moves the other way.
    const jumps = mirror.sign < 0 && !isSymmetry(mirror) && iface.conditions[patch].velocity;
    raise(4 * patch + side, Math.max(Math.abs(turn), jumps ? JUMP_BORDER : 0));
  }
  for (const { patch, side } of iface.isFlush ? openSides(iface) : [])
    raise(
      4 * patch + side,
      iface.behind ? Math.PI / 2 : borderAngle(iface.conditions[patch], HARD, 0),
    );
}

/** The patches of a body, with the sides along which the field is singular. */
export function rootsOf(iface: Interface): Root[] {
  const turns = new Float64Array(4 * iface.patches.length);
  const surface = { patches: iface.patches, groups: [] };
  for (const { patch, side, angle } of findCreases(surface, { minAngle: LEAST_CREASE })) {
    turns[4 * patch + SIDES.indexOf(side)] = angle;
  }
  const isMild = (turn: number) => turn < 0 && iface.isRoom && !hasSoft;
  const hasSoft = iface.conditions.some(({ soft }) => soft);
  const angles = turns.map((turn) =>
    Math.min(Math.abs(turn), isMild(turn) ? ROOM_CORNER : Math.PI),
  );
  markBorders(iface, turns, angles);
  markRims(iface, angles);
  return iface.patches.map((patch, i) => ({
    patch,
    iface,
    condition: iface.conditions[i],
    creases: [
      [angles[4 * i], angles[4 * i + 1]],
      [angles[4 * i + 2], angles[4 * i + 3]],
    ],
  }));
}

/** Four angles for each element, in the order of `SIDES`. */
export function creaseAnglesOf(mesh: ElementMesh): Float64Array {
  const angles = new Float64Array(4 * mesh.length);
  for (let item = 0; item < 2 * mesh.length; item++) {
    const ends = creasesOf(mesh[item >> 1], AXES[item & 1]);
    angles[2 * item] = ends[0];
    angles[2 * item + 1] = ends[1];
  }
  return angles;
}

/** The field goes as the distance to this power beside a crease of this angle. */
export const creaseExponent = (angle: number): number => Math.PI / (Math.PI + angle);

/** Cuts an interval into layers that thin towards its ends. `core` is the index of what is left. */
export function layered(interval: Interval, [low, high]: readonly [number, number]) {
  const depths = (count: number) =>
    Array.from({ length: count }, (_, i) => GRADING_RATIO ** (i + 1));
  const fractions = [...depths(low).reverse(), ...depths(high).map((depth) => 1 - depth)];
  return { pieces: cut(interval, fractions), core: low };
}

/** Like `creasesOf`, for the ends at which an element shrinks to a point, which may be a cone's. */
export function tipsOf({ patch }: Pick<Element, 'patch'>, axis: 0 | 1): Interval {
  const widthAt = (at: number) =>
    norm(axis === 0 ? evaluatePatch(patch, at, 0).dv : evaluatePatch(patch, 0, at).du);
  const angleAt = (end: number) => (widthAt(end) < TIP_WIDTH * widthAt(0) ? TIP_ANGLE : 0);
  return [angleAt(-1), angleAt(1)];
}

/** Whether a curved patch ends in the point of a cone, around which its normal turns, and not in a smooth pole. */
export function endsInCone(patch: Patch, axis: 0 | 1): boolean {
  if ((axis === 0 ? patch.degreeV : patch.degreeU) === 1) return false;
  return tipsOf({ patch }, axis).some((angle, end) => {
    if (angle === 0) return false;
    const along = (2 * end - 1) * (1 - NEAR_TIP);
    const [left, right] = [-1, 1].map(
      (side) =>
        (axis === 0 ? evaluatePatch(patch, along, side) : evaluatePatch(patch, side, along)).normal,
    );
    return distance(left, right) > LEAST_CREASE;
  });
}
