import {
  area,
  bounds,
  createSurface,
  createSurfaceIndex,
  type Patch,
  type SurfaceIndex,
  type Vec3,
  volume,
} from '@scatterwave/geometry-patches';
import { checkKeys, invalid } from '@scatterwave/support';
import { fail } from '../support/errors.js';
import { type Condition, patchConditions } from './condition.js';
import type { Body } from './options.js';
import type { Region } from './region.js';

/** The closed surface of one body, where a region ends. */
export interface Interface {
  readonly name: string;
  readonly patches: readonly Patch[];
  /** The region that the normals point into. */
  readonly front: Region;
  /** One for each patch. */
  readonly conditions: readonly Condition[];
  readonly area: number;
  /** Of a ball that holds it. */
  readonly center: Vec3;
  readonly diameter: number;
}

/** The box around some patches: its centre, diagonal and longest side. */
export function extentOf(patches: readonly Patch[]): {
  center: Vec3;
  diameter: number;
  size: number;
} {
  const { min, max } = bounds({ patches, groups: [] });
  const sides = [max[0] - min[0], max[1] - min[1], max[2] - min[2]];
  return {
    center: [min[0] + sides[0] / 2, min[1] + sides[1] / 2, min[2] + sides[2] / 2],
    diameter: Math.hypot(...sides),
    size: Math.max(...sides),
  };
}

export function checkBody(body: Body, index: number, front: Region): Interface {
  const place = `bodies[${index}]`;
  checkKeys(place, body, ['surface', 'boundary', 'groups', 'name']);
  if (body.name !== undefined && typeof body.name !== 'string') {
    throw invalid(`${place}.name`, body.name, 'a string');
  }
  if (!Array.isArray(body.surface?.patches) || body.surface.patches.length === 0) {
    const wanted = 'a surface from @scatterwave/geometry-patches or @scatterwave/mesh-io';
    throw invalid(`${place}.surface`, body.surface, wanted);
  }
  const name = body.name ?? place;
  const surface = createSurface(body.surface.patches, body.surface.groups);
  const conditions = patchConditions(place, { ...body, surface }, front);
  const { center, diameter } = extentOf(surface.patches);
  const enclosed = volume(surface);
  if (!(enclosed > 0)) {
    throw fail(
      'INVALID_ARGUMENT',
      `The surface of ${name} encloses a volume of ${enclosed.toPrecision(3)} m³. Give a closed ` +
        'surface whose normals point into the fluid; @scatterwave/mesh-io orients a mesh.',
    );
  }
  return {
    name,
    patches: surface.patches,
    conditions,
    front,
    center,
    diameter,
    area: area(surface),
  };
}

const indices = new WeakMap<Interface, SurfaceIndex>();

/** The search tree of a body, built on first use. */
export function searchOf(iface: Interface): SurfaceIndex {
  const index = indices.get(iface) ?? createSurfaceIndex({ patches: iface.patches, groups: [] });
  indices.set(iface, index);
  return index;
}
