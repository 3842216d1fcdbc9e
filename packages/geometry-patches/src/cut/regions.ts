import { arcsBetween, type Terrain } from './arcs.js';
import { type Border, gap, linesThrough, type Point, type Polygon } from './polygon.js';

/**
 * The polygons that stretches of a rim make with the arcs from the end of each to the start of one,
 * or nothing if some arc is not found. The cut may turn a corner at one of the `saddles`.
 */
export function regionsOf(
  terrain: Terrain,
  stretches: readonly (readonly Point[])[],
  saddles: readonly Point[],
): Polygon[] | undefined {
  const join = (from: Point, to: Point): Border[] | undefined => {
    for (const saddle of saddles) {
      if (Math.min(gap(from, saddle), gap(to, saddle)) < 1e-6) continue;
      const first = arcsBetween(terrain, from, saddle);
      const second = first && arcsBetween(terrain, saddle, to);
      if (first && second) return [...first, ...second];
    }
    return arcsBetween(terrain, from, to);
  };
  const regions: Polygon[] = [];
  const left = new Set(stretches);
  for (const first of left) {
    const region: Border[] = [];
    let stretch = first;
    do {
      region.push(...linesThrough(stretch));
      const end = stretch[stretch.length - 1];
      let arcs: Border[] | undefined;
      for (stretch of left) {
        arcs = join(end, stretch[0]);
        if (arcs) break;
      }
      if (!arcs) return undefined;
      region.push(...arcs);
      left.delete(stretch);
    } while (stretch !== first);
    regions.push(region);
  }
  return regions;
}
