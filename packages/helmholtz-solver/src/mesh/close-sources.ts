import {
  closestPointOnPatch,
  createSurfaceIndex,
  patchLengths,
  type Vec3,
} from '@scatterwave/geometry-patches';
import { vectorAt } from '@scatterwave/support';
import { type Excitation, sourcesOf } from '../problem/incident.js';
import { foldPoints } from '../problem/mirrors.js';
import type { Problem } from '../problem/problem.js';
import { copyMesh, originalsOf } from './copies.js';
import { AXES, cut, type Element, type ElementMesh, splitElement } from './element.js';
import { ordersFor } from './resolution.js';

/** A source's peak is a small part of the surface, so it may be resolved this much less well. */
const SOURCE_SLACK = 5;
const MAX_HALVINGS = 30;

/** The order that resolves 1/r along a side of `length`, at `distance` from the source. */
function orderNear(distance: number, length: number, tolerance: number): number {
  // Legendre coefficients fall by the radius of the Bernstein ellipse through the source.
  return Math.ceil(-Math.log(SOURCE_SLACK * tolerance) / Math.asinh((2 * distance) / length));
}

function fit(
  element: Element,
  sources: readonly Vec3[],
  tolerance: number,
  halvings: number,
): Element[] {
  const distance = sources.reduce(
    (least, source) => Math.min(least, closestPointOnPatch(element.patch, source).distance),
    Infinity,
  );
  const orders = patchLengths(element.patch).map((length) =>
    orderNear(distance, length, tolerance),
  );
  if (AXES.every((axis) => orders[axis] <= element.order[axis])) return [element];
  const { most } = ordersFor(tolerance);
  const [u, v] = AXES.map((axis) => {
    const splits = orders[axis] > most && halvings > 0;
    const order = Math.max(element.order[axis], splits ? 0 : Math.min(orders[axis], most));
    return cut(element.range[axis], splits ? [0.5] : []).map((range) => ({ range, order }));
  });
  const pieces = splitElement(element, [u, v], tolerance);
  return pieces.length === 1
    ? pieces
    : pieces.flatMap((piece) => fit(piece, sources, tolerance, halvings - 1));
}

/**
 * The mesh refined under point sources that are too close for it, or the same mesh if none is. A
 * solve would find a peak between the nodes only slowly.
 */
export function fitToSources(
  whole: ElementMesh,
  problem: Problem,
  excitations: readonly Excitation[],
  tolerance: number,
): ElementMesh {
  const sources = excitations
    .flatMap(({ incident }) => sourcesOf(incident))
    .map((source) => vectorAt(foldPoints(problem.unfolded, Float64Array.from(source)), 0));
  if (sources.length === 0) return whole;
  const mesh = originalsOf(whole, problem);
  const index = createSurfaceIndex({ patches: mesh.map(({ patch }) => patch), groups: [] });
  const reach = mesh.reduce((most, { patch }) => Math.max(most, ...patchLengths(patch)), 0);
  const nearby = mesh.map((): Vec3[] => []);
  for (const source of sources)
    for (const i of index.patchesNear(source, reach)) nearby[i].push(source);
  const fitted = mesh.flatMap((element, i) =>
    nearby[i].length > 0 ? fit(element, nearby[i], tolerance, MAX_HALVINGS) : [element],
  );
  return fitted.every((element, i) => element === mesh[i]) ? whole : copyMesh(fitted, problem);
}
