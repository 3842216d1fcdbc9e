import {
  bounds,
  createSurfaceIndex,
  evaluatePatch,
  type Patch,
} from '@scatterwave/geometry-patches';
import {
  BoxTree,
  distance,
  dot,
  encloseInBox,
  subtract,
  unit,
  type Vec3,
} from '@scatterwave/support';
import { appendTo } from '../collections.js';
import { heightOver, highestPoint, type Plane } from '../planes.js';

/** A point on one connected shell of a body. */
export interface Probe {
  readonly body: number;
  readonly point: Vec3;
}

interface Bodies {
  readonly patches: readonly Patch[];
  readonly bodyOf: Uint32Array;
  readonly tolerance: number;
  readonly ground?: Plane;
  isOpen(body: number): boolean;
}

export interface Nesting {
  readonly inner: number;
  readonly outer: number;
  /** A point on the inner body. */
  readonly point: Vec3;
}

/**
 * Finds what lies inside another body. Given that no two bodies touch, one point of each connected
 * shell decides it.
 */
export function findNesting(scene: Bodies, probes: Iterable<Probe>): Nesting[] {
  const { patches, bodyOf } = scene;
  const members = new Map<number, Patch[]>();
  for (let i = 0; i < patches.length; i++) appendTo(members, bodyOf[i], patches[i]);
  const bodies = [...members].map(([id, own]) => ({ id, surface: { patches: own, groups: [] } }));
  const boxes = new Float64Array(6 * bodies.length);
  bodies.forEach(({ id, surface }, i) => {
    const { min, max } = bounds(surface);
    // The corner between slanted planes can stand out of the box of the surface that spans it.
    const margin = scene.isOpen(id) ? distance(min, max) : 0;
    encloseInBox(boxes, i, [...min, ...max], { margin });
  });
  const tree = new BoxTree(boxes);
  const tests: ((point: Vec3) => boolean)[] = [];
  const place = new Float64Array(6);
  const found: Nesting[] = [];
  for (const { body, point } of probes) {
    encloseInBox(place, 0, point);
    tree.forEachMeeting(place, (i) => {
      const { id, surface } = bodies[i];
      if (id === body) return;
      tests[i] ??= scene.isOpen(id)
        ? insideOpen(surface.patches, scene)
        : insideClosed(surface.patches);
      if (tests[i](point)) found.push({ inner: body, outer: id, point });
    });
  }
  return found;
}

function insideClosed(patches: readonly Patch[]): (point: Vec3) => boolean {
  const index = createSurfaceIndex({ patches, groups: [] });
  return (point) => index.contains(new Float64Array(point))[0] === 1;
}

/** How many rays vote, so that one along an edge cannot decide alone. */
const RAYS = 9;

/**
 * The planes bound a convex region, so a ray that is aimed at the surface cannot leave through an
 * opening before it meets a face. From inside, it meets that face from behind.
 */
function insideOpen(
  patches: readonly Patch[],
  { ground, tolerance }: Bodies,
): (point: Vec3) => boolean {
  const heightOf = (point: Vec3) => (ground ? heightOver(ground, point) : Infinity);
  const targets = patches
    .map((patch) => highestPoint(patch, ground))
    .filter((point) => heightOf(point) > tolerance);
  const stride = Math.ceil(targets.length / RAYS);
  const index = createSurfaceIndex({ patches, groups: [] });
  return (point) => {
    if (heightOf(point) < -tolerance) return false;
    let votes = 0;
    for (let i = 0; i < targets.length; i += stride) {
      const direction = unit(subtract(targets[i], point));
      const hit = index.castRay(point, direction);
      if (!hit || heightOf(hit.point) <= tolerance / 2) continue;
      votes += dot(evaluatePatch(patches[hit.patch], hit.u, hit.v).normal, direction);
    }
    return votes > 0;
  };
}
