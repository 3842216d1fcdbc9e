// The connected parts of a surface, as they stand to the planes.
import {
  cutSurface,
  evaluatePatch,
  type Patch,
  transform,
  volume,
} from '@scatterwave/geometry-patches';
import { dot, scaled, type Vec3, vectorAt } from '@scatterwave/support';
import { formatPoint, MeshError } from '../errors.js';
import { limits } from '../limits.js';
import { byPoint, type Frame, heightOver, type Plane, projectOnto } from '../planes.js';
import type { ClosedFaces } from './close.js';
import { type BodyMeasure, measureBodies, shapeOf } from './measure.js';
import type { Orientation } from './orient.js';
import { areIn, faceLiesIn, facePoints, heightRange, IN_PLANE } from './rims.js';
import { edgeDefect, faceOf, sidePolyline } from './sides.js';

export interface Shell extends BodyMeasure {
  /** Its faces, as the orientation has them, point out of the fluid. */
  readonly isInverted: boolean;
  /** It encloses nothing, and is no part of the ground either. */
  readonly isSheet: boolean;
  readonly isOpen: boolean;
  /** How many separate solids it makes with its mirror images. */
  readonly copies: number;
}

/** Measures each shell with the planes that close it, and finds which of its sides is wet. */
export function describeShells(
  closed: ClosedFaces,
  orientation: Orientation,
  { planes, ground }: Frame,
  name: string,
): Shell[] {
  const { faces, rims, caps, size } = closed;
  const { bodyOf, flipped } = orientation;
  const tolerance = IN_PLANE * size;
  const facts = Array.from({ length: orientation.bodies }, () => ({
    meets: new Set<Plane>(),
    rimsInGround: [] as number[],
    isOpen: false,
    isOpenBehind: false,
    isFlush: ground !== undefined,
    deepest: undefined as Vec3 | undefined,
  }));
  for (const side of rims) {
    const shell = facts[bodyOf[faceOf(side)]];
    const points = sidePolyline(faces, side);
    const holders = planes.filter((plane) => areIn(plane, points, tolerance));
    shell.isOpen = true;
    for (const plane of holders) shell.meets.add(plane);
    if (holders.length === 0) shell.isOpenBehind = true;
    if (holders.length === 1 && holders[0] === ground) shell.rimsInGround.push(side);
  }
  for (const [face, plane] of caps) {
    facts[bodyOf[face]].meets.add(plane);
    facts[bodyOf[face]].isOpen = true;
  }
  for (let face = 0; ground && face < bodyOf.length; face++) {
    const shell = facts[bodyOf[face]];
    shell.isFlush &&= faceLiesIn(ground, faces, face, tolerance);
    if (shell.rimsInGround.length === 0 || shell.isOpenBehind) continue;
    const points = facePoints(faces, face);
    const [low] = heightRange(ground, points);
    if (low >= (shell.deepest ? heightOver(ground, shell.deepest) : -1e3 * tolerance)) continue;
    for (let i = 0; 3 * i < points.length; i++) {
      if (heightOver(ground, vectorAt(points, i)) === low) shell.deepest = vectorAt(points, i);
    }
  }
  const recess = facts.find(({ deepest }) => deepest);
  if (recess?.deepest) {
    throw new MeshError(
      'OPEN_SURFACE',
      `${name} is open in the plane and reaches behind it, at ${formatPoint(recess.deepest)}. If the body should stand in front, turn it or the plane's normal over. A recess is read with the plane's normal reversed, which "interior: true" does in a job.`,
      recess.rimsInGround.slice(0, limits.defects).map((side) => edgeDefect(faces, side)),
    );
  }

  // Seen from a point in its planes, the openings of a shell add nothing to its volume.
  const originOf = (body: number, corner: Vec3) => {
    const { meets, isOpenBehind } = facts[body];
    const closing = planes.filter((plane) => meets.has(plane) || (isOpenBehind && !plane.axis));
    return projectOnto(closing, corner);
  };
  const crossing = facts.map((): Patch[] => []);
  bodyOf.forEach((body, face) => {
    if (facts[body].isOpenBehind) crossing[body].push(shapeOf(faces, face, flipped[face]));
  });
  return measureBodies(faces, orientation, { originOf, skipped: caps }).map((measure, body) => {
    const { meets, isOpen, isOpenBehind, isFlush } = facts[body];
    const copies = 2 ** planes.filter((plane) => plane.axis && !meets.has(plane)).length;
    const { face, area } = measure;
    if (ground && isFlush) {
      const { normal } = evaluatePatch(shapeOf(faces, face, flipped[face]), 0, 0);
      const isInverted = dot(normal, ground.normal) < 0;
      return { ...measure, volume: 0, isInverted, isSheet: false, isOpen, copies };
    }
    let enclosed = measure.volume;
    if (ground && isOpenBehind) {
      const front = cutSurface({ patches: crossing[body], groups: [] }, byPoint(ground));
      const origin = originOf(body, vectorAt(faces.vertices, faces.corners[4 * face]));
      const { patches } = transform(front, { translate: scaled(origin, -1) });
      enclosed = patches.reduce((sum, patch) => sum + volume(patch), 0);
    }
    const isSheet = !isOpenBehind && Math.abs(enclosed) <= 1e-8 * area ** 1.5;
    return { ...measure, volume: enclosed, isInverted: enclosed < 0, isSheet, isOpen, copies };
  });
}
