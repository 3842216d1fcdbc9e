// Which fluid each body lies in, from the geometry alone.

import { createSurfaceIndex, evaluatePatch, volume } from '@scatterwave/geometry-patches';
import { contactGap, extentOf, mirrorsTouched, withImages } from './contact.js';
import { facing, otherSide } from './facing.js';
import { groundOf } from './mirrors.js';
import type { Body } from './options.js';
import type { Region } from './region.js';
import { type Walls, wallsOf } from './walls.js';

/**
 * The walls of the bodies, each facing its own region, and then the inner side of each fluid body in
 * the same order. A body that crosses another is placed by one of its points, and refused later.
 */
export function nest(
  bodies: readonly Body[],
  outer: Region,
): { walls: Walls[]; regions: Region[] } {
  const given = Array.from(bodies, (body, index) => wallsOf(body, index, outer)).flat();
  const fluids = given
    .flatMap((walls) => {
      const [{ fluid: medium }] = walls.conditions;
      if (!medium || walls.isFlush) return [];
      const joins = mirrorsTouched(
        walls.patches,
        outer.mirrors,
        contactGap(extentOf(walls.patches)),
      );
      const closed = { patches: withImages(walls.patches, joins), groups: [] };
      const size = volume(closed) / 2 ** joins.length;
      return [{ walls, medium, size, index: createSurfaceIndex(closed) }];
    })
    .sort((a, b) => b.size - a.size);
  const recesses = given.filter(({ isRoom }) => isRoom && groundOf(outer.mirrors));
  const regions: Region[] = [
    outer,
    ...fluids.map(({ medium }, i) => ({ mirrors: outer.mirrors, medium, index: i + 1 })),
    ...recesses.map((_, i) => ({ ...outer, index: 1 + fluids.length + i, isRecess: true })),
  ];

  const placed = given.map((walls): Walls => {
    const recess = recesses.findIndex(({ body }) => body === walls.body);
    if (recess >= 0 && (walls.isRoom || walls.conditions[0].fluid)) {
      const index = 1 + fluids.length + recess;
      if (walls.isFlush) return { ...walls, behind: index };
      return {
        ...walls,
        region: index,
        patches: walls.patches.map((patch) => facing(patch, index)),
      };
    }
    const { point } = evaluatePatch(walls.patches[0], 0.31, -0.47);
    const own = 1 + fluids.findIndex((fluid) => fluid.walls === walls);
    const isAround = ({ index }: (typeof fluids)[number], i: number) =>
      (own === 0 || i + 1 < own) && index.contains(point)[0] === 1;
    const region = walls.isRoom ? 0 : 1 + fluids.findLastIndex(isAround);
    if (region === 0 && own === 0) return walls;
    // An impedance is relative to the fluid that meets it.
    const again = wallsOf(bodies[walls.body], walls.body, regions[region]);
    return {
      ...walls,
      region,
      behind: own || undefined,
      patches: walls.patches.map((patch) => facing(patch, region)),
      conditions:
        again.find(({ isFlush }) => isFlush === walls.isFlush)?.conditions ?? walls.conditions,
    };
  });
  const backs = placed.flatMap(({ behind, ...walls }): Walls[] => {
    if (behind === undefined) return [];
    const patches = walls.patches.map((patch) => otherSide(patch, behind));
    return [{ ...walls, patches, isRoom: !walls.isFlush, region: behind, behind: walls.region }];
  });
  return { walls: [...placed, ...backs], regions };
}

/** Whether this is the inner side of a fluid body. */
export const isBack = ({ region, behind = region }: Pick<Walls, 'region' | 'behind'>): boolean =>
  behind < region;
