import { addScaled, cross, distance, dot, norm, subtract, unit } from '@scatterwave/support';
import { evaluatePatch } from '../evaluate.js';
import { bilinearQuad } from '../patch.js';
import type { Patch, Vec3 } from '../types.js';
import { type Blade, CORNERS } from './level.js';
import { linesThrough, type Point } from './polygon.js';
import { quadsOf } from './quads.js';

/** The flat pieces of a crossing patch, if it is a flat triangle or quadrilateral to `allowed`. */
export function cutFlat(patch: Patch, blade: Blade, allowed: number): Patch[] | undefined {
  if (patch.degreeU > 1 || patch.degreeV > 1) return undefined;
  const { point: origin, du, normal } = evaluatePatch(patch, 0, 0);
  const all = CORNERS.map(([u, v]) => evaluatePatch(patch, u, v).point);
  const isOff = (corner: Vec3) => Math.abs(dot(subtract(corner, origin), normal)) > allowed;
  if (!(norm(normal) > 0) || all.some(isOff)) return undefined;
  const corners = all.filter((corner, k) => distance(corner, all[(k + 1) % 4]) > allowed);
  const heights = corners
    .map((corner) => dot(subtract(corner, blade.point), blade.normal))
    .map((height) => (Math.abs(height) <= blade.touch ? 0 : height));
  const kept = corners.flatMap((corner, k) => {
    const next = (k + 1) % corners.length;
    const share = heights[k] / (heights[k] - heights[next]);
    return [
      ...(heights[k] >= 0 ? [corner] : []),
      ...(share > 0 && share < 1
        ? [addScaled(corner, share, subtract(corners[next], corner))]
        : []),
    ];
  });

  const x = unit(du);
  const y = cross(normal, x);
  const places = kept.map((p): Point => [dot(subtract(p, origin), x), dot(subtract(p, origin), y)]);
  const lift = (place: Point) =>
    kept[places.indexOf(place)] ?? addScaled(addScaled(origin, place[0], x), place[1], y);
  return quadsOf(linesThrough([...places, places[0]]))?.map((borders) => {
    const [a, b, c, d] = borders.map(({ from }) => lift(from));
    return bilinearQuad(a, b, c, d, patch.group);
  });
}
