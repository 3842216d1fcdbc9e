// A cavity behind the plane. Its mouth is a flush part of the plane from both sides, with one fluid across it.

import { lobattoNodes } from '@scatterwave/chebyshev';
import {
  evaluatePatch,
  type Patch,
  patchFromGrid,
  type Surface,
  type Vec3,
} from '@scatterwave/geometry-patches';
import {
  addScaled,
  between,
  describePoint,
  distance,
  dot,
  triangleNormal,
} from '@scatterwave/support';
import { fail } from '../support/errors.js';
import { patchConditions } from './condition.js';
import { contactGap, extentOf, flattened, pointAbove, pointBelow } from './contact.js';
import { groundOf, heightAbove, isSymmetry, type Mirror } from './mirrors.js';
import type { Body } from './options.js';
import type { Region } from './region.js';
import { alongSide, openSides, sidesInMirrors } from './rims.js';

/** The ends of two pieces of a rim meet if they are within this share of the shorter's length. */
const JOINED = 1e-3;

export function checkRecess({ patches }: Surface, ground: Mirror, name: string): void {
  const gap = contactGap(extentOf(patches));
  const faults = [
    ground.sign < 0 && 'the plane is soft, and only a hard one can have a recess',
    !pointBelow(patches, ground, -gap) &&
      'it lies in front of the plane. For a room, leave the plane out: the floor is one of its walls',
    !pointAbove(patches, ground, -gap) && 'it does not reach the plane, so it has no mouth',
  ];
  const fault = faults.find(Boolean);
  if (fault)
    throw fail(
      'BODY_CROSSES_PLANE',
      `${name} is interior, which beside a plane means a recess behind it. But ${fault}.`,
    );
}

/** Refuses a condition that is given for the `mouth`, where it could have no effect. */
export function checkMouth(mouth: Body, place: string, name: string, region: Region): void {
  const [ifSoft, ifHard] = (['soft', 'hard'] as const).map((boundary) =>
    patchConditions(place, { ...mouth, boundary }, region),
  );
  const patch = mouth.surface.patches.find((_, i) => ifSoft[i].soft === ifHard[i].soft);
  if (!patch) return;
  const group = mouth.surface.groups.find(({ id }) => id === patch.group);
  const message = `The group ${group?.name ?? group?.id} of ${name} lies in the plane, so it is the open mouth of the recess and can have no boundary condition. Leave it out of groups.`;
  throw fail('INVALID_ARGUMENT', message);
}

/** The points of a side, from which its polynomial follows, in the order that the opening beside it goes round. */
function rimPoints(patch: Patch, side: number): Vec3[] {
  const nodes = lobattoNodes(1 + (side < 2 ? patch.degreeV : patch.degreeU)).toSorted();
  const points = Array.from(nodes, (at) => evaluatePatch(patch, ...alongSide(side, at)).point);
  return side === 1 || side === 2 ? points.reverse() : points;
}

/** Sorts pieces into the rims that they make end to end. */
function chained(pieces: readonly Vec3[][]): Vec3[][][] {
  const endsOf = (piece: Vec3[]) => [piece[0], piece[piece.length - 1]] as const;
  const meet = (a: Vec3[], b: Vec3[]) => {
    const reach = JOINED * Math.min(distance(...endsOf(a)), distance(...endsOf(b)));
    return endsOf(a).some((one) => endsOf(b).some((other) => distance(one, other) <= reach));
  };
  const left = new Set(pieces);
  const rims: Vec3[][][] = [];
  for (const first of left) {
    const rim = [first];
    left.delete(first);
    for (const piece of rim)
      for (const other of left) if (meet(piece, other) && left.delete(other)) rim.push(other);
    rims.push(rim);
  }
  return rims;
}

/** The mean of a rim and of those images of it that it meets. */
function middleOf(rim: readonly Vec3[][], symmetry: readonly Mirror[], gap: number): Vec3 {
  let [sum, length]: [Vec3, number] = [[0, 0, 0], 0];
  for (const points of rim) {
    for (let i = 1; i < points.length; i++) {
      const step = distance(points[i - 1], points[i]);
      length += step;
      sum = between(sum, between(points[i - 1], points[i], 0.5), step / length);
    }
  }
  return symmetry
    .filter((mirror) => rim.flat().some((point) => heightAbove(mirror, point) <= gap))
    .reduce(
      (middle, mirror) => addScaled(middle, -heightAbove(mirror, middle), mirror.normal),
      sum,
    );
}

/** The faces that are `given` in the plane, and a fan from the middle of each opening that `walls` leave there. */
export function mouthOf(
  walls: readonly Patch[],
  given: readonly Patch[],
  mirrors: readonly Mirror[],
  name: string,
): Patch[] {
  const ground = groundOf(mirrors) as Mirror;
  const patches = [...walls, ...given];
  const [extent, symmetry] = [extentOf(patches), mirrors.filter(isSymmetry)];
  const isOpen = new Set(
    openSides({ ...extent, patches, joins: symmetry }).map(({ patch, side }) => 4 * patch + side),
  );
  const pieces = [...sidesInMirrors({ ...extent, patches, joins: [ground] })]
    .filter(({ patch, side }) => isOpen.has(4 * patch + side))
    .map(({ patch, side }) => rimPoints(patches[patch], side));
  const fans = chained(pieces).flatMap((rim) => {
    const middle = middleOf(rim, symmetry, contactGap(extent));
    return rim.map((points) => {
      const back = points.findIndex(
        (point, i) =>
          i > 0 && dot(triangleNormal(middle, points[i - 1], point), ground.normal) <= 0,
      );
      if (back >= 0) {
        const message = `The mouth of ${name} cannot be closed from its middle, since its rim turns back at ${describePoint(points[back])}. Give the surface faces that fill the mouth.`;
        throw fail('INVALID_ARGUMENT', message);
      }
      const grid = Float64Array.from(points.flatMap((point) => [...middle, ...point]));
      const [nodesU, nodesV] = [2, points.length].map((count) => lobattoNodes(count).toSorted());
      return flattened(
        patchFromGrid({ points: grid, countU: 2, countV: points.length, nodesU, nodesV }),
        ground,
      );
    });
  });
  if (given.length + fans.length > 0) return [...given, ...fans];
  throw fail(
    'BODY_CROSSES_PLANE',
    `${name} only touches the plane, so it has no mouth. Move it forwards.`,
  );
}
