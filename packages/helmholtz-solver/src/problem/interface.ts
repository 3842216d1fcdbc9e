import {
  area,
  createSurfaceIndex,
  flipPatch,
  type Patch,
  type SurfaceIndex,
  type Vec3,
  volume,
} from '@scatterwave/geometry-patches';
import { fail } from '../support/errors.js';
import { contactGap, extentOf, mirrorsTouched, withImages } from './contact.js';
import { isSymmetry, type Mirror } from './mirrors.js';
import type { Region } from './region.js';
import type { Walls } from './walls.js';

/** Walls at which a region ends. With their images in the mirrors that they touch, they are closed. */
export interface Interface extends Walls {
  /** The region that the normals point into. */
  readonly front: Region;
  /** The largest wavenumber on its sides, over that of the given medium. */
  readonly slowness: number;
  /** The mirrors at which it meets its images. The ground is none for a flush part. */
  readonly joins: readonly Mirror[];
  /** Its patches, and then those images. */
  readonly whole: readonly Patch[];
  /** Of its own patches. */
  readonly area: number;
  /** Of a ball that holds the whole. */
  readonly center: Vec3;
  readonly diameter: number;
}

export function createInterface(walls: Walls, regions: readonly Region[]): Interface {
  const front = regions[walls.region];
  const { name, patches, isFlush } = walls;
  const own = extentOf(patches);
  const mirrors = isFlush ? front.mirrors.filter(isSymmetry) : front.mirrors;
  const joins = mirrorsTouched(patches, mirrors, contactGap(own));
  const whole = withImages(patches, joins);
  const { center, diameter } = joins.length > 0 ? extentOf(whole) : own;
  const enclosed = (walls.isRoom ? -1 : 1) * volume({ patches: whole, groups: [] });
  if (!isFlush && !(enclosed > 0)) {
    throw fail(
      'INVALID_ARGUMENT',
      `The surface of ${name} encloses a volume of ${enclosed.toPrecision(3)} m³. Give a closed ` +
        `surface whose normals point ${walls.isRoom ? 'out of the room' : 'into the fluid'}; @scatterwave/mesh-io orients a mesh.`,
    );
  }
  const slowest = Math.min(
    front.medium.soundSpeed,
    regions[walls.behind ?? walls.region].medium.soundSpeed,
  );
  const slowness = regions[0].medium.soundSpeed / slowest;
  return {
    ...walls,
    front,
    slowness,
    joins,
    whole,
    center,
    diameter,
    area: area({ patches, groups: [] }),
  };
}

const [indices, outsides] = [0, 1].map(() => new WeakMap<Interface, SurfaceIndex>());

/** The search tree of the whole body, built on first use. */
export function searchOf(iface: Interface): SurfaceIndex {
  const index = indices.get(iface) ?? createSurfaceIndex({ patches: iface.whole, groups: [] });
  indices.set(iface, index);
  return index;
}

/** 1 for each point that is behind the walls: inside a body, or outside a room. */
export function behindWalls(iface: Interface, points: Float64Array): Uint8Array {
  if (iface.isFlush) return new Uint8Array(points.length / 3);
  if (!iface.isRoom) return searchOf(iface).contains(points);
  const outer =
    outsides.get(iface) ?? createSurfaceIndex({ patches: iface.whole.map(flipPatch), groups: [] });
  outsides.set(iface, outer);
  return outer.contains(points).map((flag) => 1 - flag);
}
