import {
  bounds,
  createSurfaceIndex,
  evaluatePatch,
  type Patch,
  type SurfaceIndex,
} from '@scatterwave/geometry-patches';
import { BoxTree, encloseInBox, type Vec3 } from '@scatterwave/support';
import { appendTo } from '../collections.js';

export interface Nesting {
  readonly inner: number;
  readonly outer: number;
  /** A point on the inner body. */
  readonly point: Vec3;
}

/**
 * Finds what lies inside another body. Given that no two bodies touch, one point of each connected
 * shell decides it.
 *
 * @param probes One patch of each shell.
 */
export function findNesting(
  patches: readonly Patch[],
  bodyOf: Uint32Array,
  probes: Iterable<number>,
): Nesting[] {
  const members = new Map<number, Patch[]>();
  for (let i = 0; i < patches.length; i++) appendTo(members, bodyOf[i], patches[i]);
  const bodies = [...members].map(([id, own]) => ({ id, surface: { patches: own, groups: [] } }));
  const boxes = new Float64Array(6 * bodies.length);
  bodies.forEach(({ surface }, i) => {
    const { min, max } = bounds(surface);
    boxes.set([...min, ...max], 6 * i);
  });
  const tree = new BoxTree(boxes);
  const indexes: SurfaceIndex[] = [];
  const place = new Float64Array(6);
  const found: Nesting[] = [];
  for (const probe of probes) {
    const { point } = evaluatePatch(patches[probe], 0, 0);
    encloseInBox(place, 0, point);
    tree.forEachMeeting(place, (i) => {
      if (bodies[i].id === bodyOf[probe]) return;
      indexes[i] ??= createSurfaceIndex(bodies[i].surface);
      if (indexes[i].contains(new Float64Array(point))[0])
        found.push({ inner: bodyOf[probe], outer: bodies[i].id, point });
    });
  }
  return found;
}
