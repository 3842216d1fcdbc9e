// How patches lie to a mirror: in it, against it, or across it.

import {
  bounds,
  evaluateGrid,
  evaluatePatch,
  type Interval,
  type Patch,
  reflectSurface,
  subPatch,
  type Vec3,
} from '@scatterwave/geometry-patches';
import { clamp, dot } from '@scatterwave/support';
import { facing, regionOf } from './facing.js';
import { heightAbove, type Mirror, opposite, planeOf } from './mirrors.js';

/** A gap below this share of a body's diameter is contact. It covers the error of a fitted surface. */
const CONTACT = 1e-8;
/** The share of a coordinate that a few transformations lose to rounding. */
export const ROUNDING = 1e-14;

/** The box around some patches: its centre and diagonal. */
export function extentOf(patches: readonly Patch[]): { center: Vec3; diameter: number } {
  const { min, max } = bounds({ patches, groups: [] });
  const sides = [max[0] - min[0], max[1] - min[1], max[2] - min[2]];
  return {
    center: [min[0] + sides[0] / 2, min[1] + sides[1] / 2, min[2] + sides[2] / 2],
    diameter: Math.hypot(...sides),
  };
}

/** The distance from a mirror within which a part of a body lies in it. */
export const contactGap = ({ center, diameter }: { center: Vec3; diameter: number }): number =>
  CONTACT * diameter + ROUNDING * Math.hypot(...center);

/** The height of the Chebyshev term `term` of a patch. */
const heightOfTerm = (mirror: Mirror, { coefficients }: Patch, term: number) =>
  heightAbove(mirror, coefficients, term) + (term > 0 ? mirror.offset : 0);

/** The search for a curved patch's lowest point: samples along a side, and rounds that close in on the best. */
const SEARCH = { samples: 13, rounds: 11 };

function lowestPoint(patch: Patch, mirror: Mirror) {
  const isFlat = patch.degreeU === 1 && patch.degreeV === 1;
  const count = isFlat ? 2 : SEARCH.samples;
  let best = { height: Infinity, u: 0, v: 0 };
  for (let round = 0, reach = 1; round < (isFlat ? 1 : SEARCH.rounds); round++) {
    const [us, vs] = [best.u, best.v].map((middle) =>
      new Float64Array(count).map((_, i) =>
        clamp(middle + reach * ((2 * i) / (count - 1) - 1), -1, 1),
      ),
    );
    const { points } = evaluateGrid(patch, us, vs);
    for (let i = 0; i < count * count; i++) {
      const height = heightAbove(mirror, points, i);
      if (height < best.height) best = { height, u: us[i % count], v: vs[Math.floor(i / count)] };
    }
    reach *= 2 / (count - 1);
  }
  return best;
}

/** No point of a patch is lower than this, since no Chebyshev polynomial exceeds 1. */
function floorOf(patch: Patch, mirror: Mirror): number {
  let floor = heightOfTerm(mirror, patch, 0);
  for (let term = 1; term < patch.coefficients.length / 3; term++)
    floor -= Math.abs(heightOfTerm(mirror, patch, term));
  return floor;
}

/** A point of some patches that is lower than `height` above a mirror, if there is one. */
export function pointBelow(
  patches: readonly Patch[],
  mirror: Mirror,
  height: number,
): Vec3 | undefined {
  for (const patch of patches) {
    const lowest = floorOf(patch, mirror) < height && lowestPoint(patch, mirror);
    if (lowest && lowest.height < height) return evaluatePatch(patch, lowest.u, lowest.v).point;
  }
  return undefined;
}

/** Likewise, higher. */
export const pointAbove = (patches: readonly Patch[], mirror: Mirror, height: number) =>
  pointBelow(patches, opposite(mirror), -height);

/** A patch rests on a mirror if it comes within this many contact gaps, facing it to this cosine. */
const RESTING = { gaps: 1000, cosine: 0.999 };
/** A parameter beyond this is too close to a side for a node of any likely order. */
const INNER = 0.999;

/** Splits a patch where it rests on a mirror. A node there would lie on its own image, from the wrong side. */
export function splitAtRest(patch: Patch, mirror: Mirror, gap: number): Patch[] {
  if (floorOf(patch, mirror) > RESTING.gaps * gap) return [patch];
  const { height, u, v } = lowestPoint(patch, mirror);
  const facing = -dot(evaluatePatch(patch, u, v).normal, mirror.normal);
  if (height > RESTING.gaps * gap || facing < RESTING.cosine) return [patch];
  const [inU, inV] = [u, v].map((at): Interval[] =>
    Math.abs(at) < INNER
      ? [
          [-1, at],
          [at, 1],
        ]
      : [[-1, 1]],
  );
  if (inU.length * inV.length === 1) return [patch];
  return inV.flatMap((along) => inU.map((across) => subPatch(patch, { u: across, v: along })));
}

/** Whether all of a patch is within `gap` of a mirror. */
export function liesIn(patch: Patch, mirror: Mirror, gap: number): boolean {
  let sum = 0;
  for (let term = 0; term < patch.coefficients.length / 3 && sum <= gap; term++)
    sum += Math.abs(heightOfTerm(mirror, patch, term));
  return sum <= gap;
}

export const facesFluid = (patch: Patch, mirror: Mirror): boolean =>
  dot(evaluatePatch(patch, 0, 0).normal, mirror.normal) > 0;

/** A patch pressed flat into a mirror. */
export function flattened(patch: Patch, mirror: Mirror): Patch {
  const coefficients = patch.coefficients.map(
    (x, i) => x - heightOfTerm(mirror, patch, Math.floor(i / 3)) * mirror.normal[i % 3],
  );
  return { ...patch, coefficients };
}

/** Patch i of the result is the image of patch i, with u reversed. */
const reflected = (patches: readonly Patch[], mirror: Mirror): readonly Patch[] =>
  reflectSurface({ patches, groups: [] }, planeOf(mirror)).patches.map((image, i) =>
    facing(image, regionOf(patches[i])),
  );

/** Some patches, followed by all their images in mirrors that are at right angles to one another. */
export const withImages = (patches: readonly Patch[], mirrors: readonly Mirror[]) =>
  mirrors.reduce((all, mirror) => all.concat(reflected(all, mirror)), patches);

/** The mirrors that some patches come within `gap` of. */
export const mirrorsTouched = (
  patches: readonly Patch[],
  mirrors: readonly Mirror[],
  gap: number,
): Mirror[] => mirrors.filter((mirror) => pointBelow(patches, mirror, gap));
