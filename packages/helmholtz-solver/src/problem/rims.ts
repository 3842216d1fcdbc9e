// The sides at which walls end: in a mirror, or in the open. Sides are numbered u = -1, u = 1, v = -1, v = 1.

import { evaluatePatch, findCreases, type Patch, type Vec3 } from '@scatterwave/geometry-patches';
import { clamp, distance, dot } from '@scatterwave/support';
import { contactGap } from './contact.js';
import { heightAbove, type Mirror } from './mirrors.js';

export const SIDES = ['u0', 'u1', 'v0', 'v1'];
/** Places along a side, none of them its middle, where a curved side may only touch. */
const STATIONS = [-0.93, -0.38, 0.45, 0.96];

export function alongSide(side: number, at: number): [u: number, v: number] {
  const end = side % 2 === 0 ? -1 : 1;
  return side < 2 ? [end, at] : [at, end];
}

export const sideMiddle = (side: number) => alongSide(side, 0);

function isPoint(patch: Patch, side: number, gap: number): boolean {
  const [start, end] = [-1, 0].map((at) => evaluatePatch(patch, ...alongSide(side, at)).point);
  return distance(start, end) <= gap;
}

/** The largest turn of the normal from a side to its image, if the side lies in the mirror. */
function turnAt(patch: Patch, side: number, mirror: Mirror, gap: number): number | undefined {
  let turn = 0;
  for (const at of STATIONS) {
    const { point, normal } = evaluatePatch(patch, ...alongSide(side, at));
    if (Math.abs(heightAbove(mirror, point)) > gap) return undefined;
    const own = 2 * Math.asin(clamp(dot(normal, mirror.normal), -1, 1));
    if (Math.abs(own) > Math.abs(turn)) turn = own;
  }
  return isPoint(patch, side, gap) ? undefined : turn;
}

/** Patches within a ball, and the mirrors at which they meet their images. */
interface Rimmed {
  readonly patches: readonly Patch[];
  readonly joins: readonly Mirror[];
  readonly center: Vec3;
  readonly diameter: number;
}

/** A side of a patch. */
export interface PatchSide {
  readonly patch: number;
  readonly side: number;
}

/** The sides that lie in a mirror. The turn is positive where the body and its image are convex. */
export function* sidesInMirrors(
  iface: Rimmed,
): Generator<PatchSide & { readonly mirror: Mirror; readonly turn: number }> {
  const gap = contactGap(iface);
  for (const mirror of iface.joins) {
    for (const [patch, own] of iface.patches.entries()) {
      for (let side = 0; side < 4; side++) {
        const turn = turnAt(own, side, mirror, gap);
        if (turn !== undefined) yield { patch, side, mirror, turn };
      }
    }
  }
}

/** The sides that meet neither another patch nor their own image. */
export function openSides(iface: Rimmed): PatchSide[] {
  const { patches } = iface;
  const isMet = new Uint8Array(4 * patches.length);
  for (const { patch, side } of findCreases({ patches, groups: [] }, { minAngle: 0 }))
    isMet[4 * patch + SIDES.indexOf(side)] = 1;
  for (const { patch, side } of sidesInMirrors(iface)) isMet[4 * patch + side] = 1;
  const gap = contactGap(iface);
  return [...isMet.keys()]
    .map((i) => ({ patch: i >> 2, side: i & 3 }))
    .filter(({ patch, side }) => !isMet[4 * patch + side] && !isPoint(patches[patch], side, gap));
}
