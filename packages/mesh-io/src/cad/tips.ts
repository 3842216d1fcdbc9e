import { lobattoNodes } from '@scatterwave/chebyshev';
import { closestPointOnPatch, type Patch } from '@scatterwave/geometry-patches';
import {
  addScaled,
  between,
  cross,
  distance,
  dot,
  norm,
  subtract,
  unit,
  type Vec3,
  vectorAt,
} from '@scatterwave/support';
import { appendTo } from '../collections.js';
import { patchThrough } from '../coons.js';
import { type Faces, withoutFaces } from '../faces.js';
import { matchEdges } from '../repair/edges.js';
import { shapeOf } from '../repair/measure.js';
import { alongSide, endOf, faceOf } from '../repair/sides.js';
import { quality } from './quality.js';

/**
 * How far a node may be from the new cone, over its distance from the tip. What is left shows as a
 * kink where the cone ends within its surface, and nowhere if it is the whole surface.
 */
const OFF_CONE = { part: 2e-3, whole: 1e-6 };
/** The most triangles that one cone replaces. */
const MOST_REPLACED = { part: 40, whole: 400 };
/** The mean of the unit vectors from a tip to its neighbours is at least this long. */
const POINTED = 0.5;

const sidesOf = (face: number) => [0, 1, 2, 3].map((k) => 4 * face + k);

/**
 * At the tip of a cone, Gmsh may leave only two vertices round the axis, and then folds its triangles
 * however small they are. This puts in their place the straight lines from the tip to a sound ring of edges.
 */
export function mendTips(faces: Faces): Faces {
  const facesAt = new Map<number, number[]>();
  faces.corners.forEach((vertex, side) => {
    if (endOf(faces, side) !== vertex) appendTo(facesAt, vertex, faceOf(side));
  });
  const folded = new Set(
    [...faces.curved].filter(([, patch]) => quality(patch) <= 0).map(([face]) => face),
  );
  const tips = [...facesAt].filter(([vertex, fan]) => isTip(faces, vertex, fan));
  if (tips.length === 0) return faces;

  const { twins } = matchEdges(faces, () => Infinity);
  const corners = faces.corners.slice();
  const curved = new Map(faces.curved);
  const dropped = new Uint8Array(faces.groups.length);
  const taken = new Set<number>();
  for (const [vertex, fan] of tips) {
    const tip = vectorAt(faces.vertices, vertex);
    const whole = [...faces.groups.keys()].filter(
      (face) => faces.groups[face] === faces.groups[fan[0]],
    );
    const isSpoilt = fan.length === 2 || fan.some((face) => folded.has(face));
    const parts = isSpoilt ? regionsAround(faces, facesAt, tip, fan) : [];
    for (const region of whole.length <= MOST_REPLACED.whole ? [whole, ...parts] : parts) {
      if (region.some((face) => taken.has(face))) continue;
      const isWhole = region.length === whole.length;
      const ring = borderOf(faces, region);
      const isSound = (side: number) =>
        isWhole || (twins[side] >= 0 && !folded.has(faceOf(twins[side])));
      if (ring.length < 3 || ring.length > region.length || !ring.every(isSound)) continue;
      const cone = coneOver(faces, ring, tip);
      if (!cone || !liesOn(cone, faces, region, tip, OFF_CONE[isWhole ? 'whole' : 'part']))
        continue;
      region.forEach((face, i) => {
        taken.add(face);
        if (i >= ring.length) dropped[face] = 1;
        else {
          corners.set([faces.corners[ring[i]], endOf(faces, ring[i]), vertex, vertex], 4 * face);
          curved.set(face, cone[i]);
        }
      });
      break;
    }
  }
  return withoutFaces({ ...faces, corners, curved }, dropped);
}

function verticesOf({ corners }: Faces, region: readonly number[]): number[] {
  return [...new Set(region.flatMap(sidesOf).map((side) => corners[side]))];
}

/** The mean of the unit vectors from a point to some vertices. */
function axisOf({ vertices }: Faces, tip: Vec3, around: readonly number[]): Vec3 {
  return around.reduce<Vec3>(
    (sum, vertex) =>
      addScaled(sum, 1 / around.length, unit(subtract(vectorAt(vertices, vertex), tip))),
    [0, 0, 0],
  );
}

function isTip(faces: Faces, vertex: number, fan: readonly number[]): boolean {
  const around = verticesOf(faces, fan).filter((other) => other !== vertex);
  const isInOneSurface = fan.every((face) => faces.groups[face] === faces.groups[fan[0]]);
  const isSurrounded = around.length === fan.length;
  return (
    isInOneSurface &&
    isSurrounded &&
    norm(axisOf(faces, vectorAt(faces.vertices, vertex), around)) >= POINTED
  );
}

/** Parts of the surface around the fan, the largest first. Each has the neighbour that reaches least far added to the next. */
function regionsAround(
  faces: Faces,
  facesAt: ReadonlyMap<number, number[]>,
  tip: Vec3,
  fan: readonly number[],
): number[][] {
  const reachOf = (face: number) =>
    Math.max(
      ...verticesOf(faces, [face]).map((vertex) => distance(vectorAt(faces.vertices, vertex), tip)),
    );
  const regions: number[][] = [];
  for (const region = [...fan]; region.length <= MOST_REPLACED.part; ) {
    regions.unshift([...region]);
    const [next] = verticesOf(faces, region)
      .flatMap((vertex) => facesAt.get(vertex) ?? [])
      .filter((face) => faces.groups[face] === faces.groups[fan[0]] && !region.includes(face))
      .sort((a, b) => reachOf(a) - reachOf(b));
    if (next === undefined) break;
    region.push(next);
  }
  return regions;
}

/** The sides that no other side of the region runs back along. */
function borderOf(faces: Faces, region: readonly number[]): number[] {
  const border: number[] = [];
  for (const side of region.flatMap(sidesOf)) {
    const [from, to] = [faces.corners[side], endOf(faces, side)];
    const back = border.findIndex(
      (other) => faces.corners[other] === to && endOf(faces, other) === from,
    );
    if (back >= 0) border.splice(back, 1);
    else if (from !== to) border.push(side);
  }
  return border;
}

/** A ruled patch for each side, if the sides go once round the tip and never turn back. */
function coneOver(faces: Faces, ring: readonly number[], tip: Vec3): Patch[] | undefined {
  const starts = ring.map((side) => faces.corners[side]);
  const axis = unit(axisOf(faces, tip, starts));
  const turns = ring.flatMap((side) =>
    [0, 0.25, 0.5, 0.75, 1].map((t) => {
      const { point, tangent } = alongSide(faces, side, t);
      return dot(unit(cross(axis, subtract(point, tip))), unit(tangent));
    }),
  );
  if (
    new Set(starts).size < ring.length ||
    !turns.every((turn) => turn * Math.sign(turns[0]) > 0.05)
  )
    return undefined;
  const degree = Math.max(...ring.map((side) => shapeOf(faces, faceOf(side)).degreeU));
  const nodes = lobattoNodes(degree + 1);
  const steps = [...nodes].map((x) => (x + 1) / 2);
  const cone = ring.map((side) => {
    const base = steps.map((s) => alongSide(faces, side, s).point);
    return patchThrough(
      nodes,
      steps.flatMap((t) => base.map((point) => between(point, tip, t))),
    );
  });
  return cone.every((patch) => quality(patch) > 0) ? cone : undefined;
}

/** Whether the nodes that are given up, which are on the model, are on the cone too. */
function liesOn(
  cone: readonly Patch[],
  faces: Faces,
  region: readonly number[],
  tip: Vec3,
  tolerance: number,
): boolean {
  return region.flatMap(sidesOf).every((side) => {
    const node = alongSide(faces, side, 1 / shapeOf(faces, faceOf(side)).degreeU).point;
    const allowed = tolerance * distance(node, tip) + 1e-9 * norm(cone[0].coefficients.subarray(3));
    return cone.some((patch) => closestPointOnPatch(patch, node).distance <= allowed);
  });
}
