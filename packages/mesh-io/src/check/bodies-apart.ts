import { bounds, type Surface } from '@scatterwave/geometry-patches';
import { boxesOverlap, distance, encloseInBox } from '@scatterwave/support';
import { refuseArgument } from '../errors.js';
import { runBlocking } from '../steps.js';
import { checkOverlaps } from './overlaps.js';

/** Bodies nearer than this fraction of the smallest one's size touch. */
const CONTACT = 1e-7;

/**
 * Checks that closed surfaces, each sound by itself, can be solved together.
 *
 * @throws MeshError `INTERSECTING_SURFACE` if two cross or touch, and `NESTED_BODIES` if one lies
 * inside another. The message counts them from 0, and the defects are in metres.
 */
export function checkBodiesApart(surfaces: readonly Surface[]): void {
  if (!Array.isArray(surfaces) || !surfaces.every((surface) => surface?.patches?.length > 0)) {
    refuseArgument('checkBodiesApart takes an array of surfaces, each with its patches.');
  }
  if (surfaces.length < 2) return;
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
      ? surface.patches
      : [],
  );
  const patches = close.flat();
  const bodyOf = new Uint32Array(close.flatMap((own, body) => own.map(() => body)));
  const nested = runBlocking(
    checkOverlaps({ name: 'The scene', patches, bodyOf, tolerance, bodiesAreSound: true }),
  );
  if (nested) throw nested.error;
}
