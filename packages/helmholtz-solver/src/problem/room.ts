// A problem whose fluid is inside one of its bodies.

import { area, createSurfaceIndex, evaluatePatch } from '@scatterwave/geometry-patches';
import { addScaled } from '@scatterwave/support';
import { sumOf } from '../support/complex.js';
import { fail } from '../support/errors.js';
import { extentOf, withImages } from './contact.js';
import type { Interface } from './interface.js';
import type { Region } from './region.js';
import type { Walls } from './walls.js';

/** The rms of a diffuse field over this many points is good to a tenth. */
const PROBES = 96;
/** A probe lies between these shares of the way from a wall to the next. */
const ACROSS = { least: 0.15, most: 0.85 };
/** Steps that fall into no rhythm with one another: powers of the root of x⁴ = x + 1. */
const STEPS = [0.8191725134, 0.6710436067, 0.5497004779];

/** Points on rays from the walls. Points drawn from a box would seldom hit a thin, bent duct. */
function probesBetween(walls: readonly Walls[], { mirrors }: Region): Float64Array {
  const patches = withImages(
    walls.flatMap((own) => (own.region === 0 ? own.patches : [])),
    mirrors,
  );
  const index = createSurfaceIndex({ patches, groups: [] });
  const minDistance = 1e-7 * extentOf(patches).diameter;
  const areas = patches.map((patch) => area(patch));
  const probes: number[] = [];
  for (let i = 0, patch = 0, covered = areas[0], total = sumOf(areas); i < PROBES; i++) {
    while (covered < ((i + 0.5) * total) / PROBES) covered += areas[++patch];
    const [u, v, along] = STEPS.map((step) => (0.5 + (i + 1) * step) % 1);
    const { point, normal } = evaluatePatch(patches[patch], 2 * u - 1, 2 * v - 1);
    const hit = index.castRay(point, normal, { minDistance });
    const share = ACROSS.least + along * (ACROSS.most - ACROSS.least);
    if (hit?.entering) probes.push(...addScaled(point, share * hit.distance, normal));
  }
  return Float64Array.from(probes);
}

/** The region as it is, or with its probes if one of the walls is a room's. */
export function withProbes(region: Region, walls: readonly Walls[]): Region {
  const rooms = walls.filter(({ isRoom, region: index }) => isRoom && index === 0);
  if (rooms.length === 0) return region;
  if (rooms.length === 1) return { ...region, probes: probesBetween(walls, region) };
  throw fail(
    'INVALID_ARGUMENT',
    `${rooms[0].name} and ${rooms[1].name} are both interior. Solve one room at a time, or join them into one surface.`,
  );
}

export function refuseFarField(region: Region): void {
  if (!region.probes) return;
  const message =
    'The fluid is inside a body, so there is no far field. Ask for points, planes, the surface or groups.';
  throw fail('NO_FAR_FIELD', message);
}

export const isLossless = (interfaces: readonly Interface[]): boolean =>
  interfaces.every(({ conditions }) => conditions.every(({ admittance }) => admittance.re === 0));
