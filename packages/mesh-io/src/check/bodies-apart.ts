import { bounds, cutSurface, reflectSurface, type Surface } from '@scatterwave/geometry-patches';
import { between, boxesOverlap, distance, encloseInBox } from '@scatterwave/support';
import { checkOptions, refuseArgument } from '../errors.js';
import {
  byPoint,
  groundOf,
  heightOver,
  type Plane,
  type PlaneOptions,
  planesOf,
} from '../planes.js';
import { runBlocking } from '../steps.js';
import { checkOverlaps } from './overlaps.js';

/** Bodies nearer than this fraction of the smallest one's size touch. */
const CONTACT = 1e-7;

function sideOf(mirror: Plane, surface: Surface): boolean {
  const { min, max } = bounds(surface);
  return heightOver(mirror, between(min, max, 0.5)) > 0;
}

/**
 * Checks that surfaces, each sound by itself, can be solved together. With `symmetry`, that includes
 * their mirror images; with a `plane`, only what is in front of it or flush with it counts.
 *
 * @throws MeshError `INTERSECTING_SURFACE` if two cross or touch, and `NESTED_BODIES` if one lies
 * inside another. The message counts them from 0, and the defects are in metres.
 */
export function checkBodiesApart(bodies: readonly Surface[], options: PlaneOptions = {}): void {
  if (!Array.isArray(bodies) || !bodies.every((surface) => surface?.patches?.length > 0)) {
    refuseArgument('checkBodiesApart takes an array of surfaces, each with its patches.');
  }
  checkOptions(options, ['symmetry', 'plane']);
  const planes = planesOf(options);
  const ground = groundOf(planes);
  if (bodies.length < 2) return;
  // On the side of the first body, each stands for all its images.
  let surfaces: readonly Surface[] = bodies;
  let name = 'The scene';
  for (const mirror of planes.filter(({ axis }) => axis)) {
    const sides = surfaces.map((surface) => sideOf(mirror, surface));
    if (sides.includes(!sides[0])) name = 'The scene, with its mirror images';
    surfaces = surfaces.map((surface, i) =>
      sides[i] === sides[0] ? surface : reflectSurface(surface, byPoint(mirror)),
    );
  }
  const extents = surfaces.map((surface: Surface) => bounds(surface));
  const tolerance =
    CONTACT *
    extents.reduce((least, { min, max }) => Math.min(least, distance(min, max)), Infinity);
  const boxes = new Float64Array(6 * surfaces.length);
  extents.forEach(({ min, max }, i) => {
    encloseInBox(boxes, i, [...min, ...max], { margin: tolerance });
  });
  const close = surfaces.map((surface: Surface, i) =>
    extents.some((_, j) => i !== j && boxesOverlap(boxes, 6 * i, boxes, 6 * j))
      ? (ground ? cutSurface(surface, byPoint(ground)) : surface).patches
      : [],
  );
  const patches = close.flat();
  const bodyOf = new Uint32Array(close.flatMap((own, body) => own.map(() => body)));
  const nested = runBlocking(
    checkOverlaps({
      name,
      patches,
      bodyOf,
      tolerance,
      ground,
      bodiesAreSound: true,
      isOpen: () => planes.length > 0,
    }),
  );
  if (nested) throw nested.error;
}
