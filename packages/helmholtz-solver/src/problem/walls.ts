// From a body as the user gave it to the walls that the fluid meets, on the positive side of every mirror.

import {
  createSurface,
  cutSurface,
  flipPatch,
  type Patch,
  reflectSurface,
  type Surface,
} from '@scatterwave/geometry-patches';
import { checkChoice, checkKeys, describePoint, invalid } from '@scatterwave/support';
import { isZero } from '../support/complex.js';
import { fail } from '../support/errors.js';
import { type Condition, HARD, mirroredCondition, patchConditions } from './condition.js';
import {
  contactGap,
  extentOf,
  facesFluid,
  flattened,
  liesIn,
  pointAbove,
  pointBelow,
  splitAtRest,
} from './contact.js';
import { checkSwaps, groupOfImage } from './group-images.js';
import { groundOf, isSymmetry, type Mirror, opposite, planeOf } from './mirrors.js';
import type { Body } from './options.js';
import { checkMouth, checkRecess, mouthOf } from './recess.js';
import type { Region } from './region.js';

/** The raised or the flush part of one body. */
export interface Walls {
  readonly name: string;
  /** Its place among the user's bodies. */
  readonly body: number;
  readonly patches: readonly Patch[];
  /** One for each patch. */
  readonly conditions: readonly Condition[];
  /** Whether it lies in the ground, and so encloses nothing. */
  readonly isFlush: boolean;
  /** Whether the fluid is inside. The normals point into the fluid, here too. */
  readonly isRoom?: boolean;
  /** The index of the region that the normals point into. */
  readonly region: number;
  /** On either side of a fluid body's surface: that of the region on the other. */
  readonly behind?: number;
  /** Of the body's surface. */
  readonly groups: Surface['groups'];
  readonly swappedGroups?: Body['swappedGroups'];
}

function checkBody(body: Body, place: string): Surface {
  checkKeys(place, body, ['surface', 'boundary', 'groups', 'name', 'interior', 'swappedGroups']);
  checkSwaps(`${place}.swappedGroups`, body.swappedGroups ?? {});
  checkChoice(`${place}.interior`, body.interior ?? false, [true, false]);
  if (body.name !== undefined && typeof body.name !== 'string') {
    throw invalid(`${place}.name`, body.name, 'a string');
  }
  if (!Array.isArray(body.surface?.patches) || body.surface.patches.length === 0) {
    const wanted = 'a surface from @scatterwave/geometry-patches or @scatterwave/mesh-io';
    throw invalid(`${place}.surface`, body.surface, wanted);
  }
  return createSurface(body.surface.patches, body.surface.groups);
}

function aboveGround(surface: Surface, ground: Mirror, gap: number, name: string): Surface {
  const behind = pointBelow(surface.patches, ground, -gap);
  if (!behind) return surface;
  if (pointAbove(surface.patches, ground, -gap)) return cutSurface(surface, planeOf(ground));
  throw fail(
    'BODY_CROSSES_PLANE',
    `${name} lies wholly behind the plane, as at ${describePoint(behind)}. Move it to the side that ` +
      `the plane's normal points to; no body can lie within a recess.`,
  );
}

/** Whether a surface lies on the negative side of a plane of symmetry. One on both sides is refused. */
function isBeyond({ patches }: Surface, mirror: Mirror, gap: number, name: string): boolean {
  const beyond = pointBelow(patches, mirror, -gap);
  const before = beyond && pointAbove(patches, mirror, gap);
  if (!beyond || !before) return beyond !== undefined;
  const [one, other] = [beyond, before].map((point) => describePoint(point));
  throw fail(
    'NOT_SYMMETRIC',
    `${name} lies on both sides of the plane of symmetry ${mirror.axis} = 0, at ${one} and ${other}. ` +
      `Give one side only, or take ${mirror.axis} out of symmetry.`,
  );
}

/** Whether a flush patch differs from the plane that it lies in. */
function differsFromGround(condition: Condition, ground: Mirror, patch: Patch, name: string) {
  if (ground.sign > 0)
    return (
      condition.soft || !!condition.fluid || !!condition.velocity || !isZero(condition.admittance)
    );
  if (condition.soft) return false;
  throw fail(
    'BODY_CROSSES_PLANE',
    `${name} lies in the soft plane at ${describePoint(patch.coefficients)}, and is not soft. Only a ` +
      'hard plane can have flush parts: make the plane hard, or give that part a thickness.',
  );
}

/** Nothing is left of a flush body that is like the plane itself. A recess gives its walls and then its mouth. */
export function wallsOf(given: Body, body: number, region: Region): Walls[] {
  const place = `bodies[${body}]`;
  const [surface, name] = [checkBody(given, place), given.name ?? place];
  const ground = groundOf(region.mirrors);
  const isRecess = given.interior && ground;
  if (isRecess) checkRecess(surface, ground, name);
  // From behind, a recess stands on the plane as any body does.
  const mirrors = region.mirrors.map((one) => (isRecess && !isSymmetry(one) ? opposite(one) : one));
  const { walls, against } = outerWalls({ ...given, surface, name }, body, { ...region, mirrors });
  if (walls.some(({ conditions, isFlush }) => conditions[0].fluid && (isFlush || given.interior))) {
    const message = `${name} has a fluid boundary, so it can be neither interior nor a flush part of the plane.`;
    throw fail('INVALID_ARGUMENT', message);
  }
  if (!given.interior) return walls;
  // A flange that lies in the plane around a recess is a flush part like any other.
  const turned = walls.map((one) => ({
    ...one,
    isRoom: !one.isFlush,
    patches: one.patches.map(flipPatch),
  }));
  if (!isRecess) return turned;
  const [own] = walls;
  checkMouth({ ...given, surface: { ...surface, patches: against } }, place, name, region);
  const patches = mouthOf(own.patches, against, region.mirrors, name);
  const open = { ...HARD, fluid: region.medium };
  return [...turned, { ...own, isFlush: true, patches, conditions: patches.map(() => open) }];
}

/** `against` are the faces that lie on the ground. */
function outerWalls(
  given: Body & { readonly name: string },
  body: number,
  region: Region,
): { walls: Walls[]; against: Patch[] } {
  const [place, { name }, { groups }] = [`bodies[${body}]`, given, given.surface];
  let { surface } = given;
  const conditionsOn = (own: Surface) => patchConditions(place, { ...given, surface: own }, region);
  const whose = { name, body, groups, swappedGroups: given.swappedGroups, region: 0 };
  if (region.mirrors.length === 0) {
    const conditions = conditionsOn(surface);
    return {
      walls: [{ ...whose, patches: surface.patches, conditions, isFlush: false }],
      against: [],
    };
  }

  const [ground, symmetry] = [groundOf(region.mirrors), region.mirrors.filter(isSymmetry)];
  const gap = contactGap(extentOf(surface.patches));
  if (ground) surface = aboveGround(surface, ground, gap, name);
  const flipped = symmetry.filter((mirror) => isBeyond(surface, mirror, gap, name));
  for (const mirror of flipped) surface = reflectSurface(surface, planeOf(mirror));
  const own = conditionsOn(surface);
  if (given.swappedGroups) {
    const patches = surface.patches.map((patch) => ({
      ...patch,
      group: groupOfImage(given, patch.group, flipped),
    }));
    surface = { ...surface, patches };
  }
  const mirrored = new Map(
    [...new Set(own)].map((one) => [one, mirroredCondition(one, symmetry, flipped)]),
  );

  const [raised, flush] = [false, true].map((isFlush) => ({
    ...{ ...whose, isFlush },
    patches: [] as Patch[],
    conditions: [] as Condition[],
  }));
  const against: Patch[] = [];
  let wetted = 0;
  surface.patches.forEach((patch, i) => {
    const condition = mirrored.get(own[i]) ?? own[i];
    const mirror = region.mirrors.find((one) => liesIn(patch, one, gap));
    // Any other face in a mirror is against its own image.
    if (mirror && isSymmetry(mirror)) return;
    if (mirror && !facesFluid(patch, mirror)) {
      against.push(flattened(patch, mirror));
      return;
    }
    wetted++;
    if (mirror && !differsFromGround(condition, mirror, patch, name)) return;
    const walls = mirror ? flush : raised;
    const pieces = mirror
      ? [flattened(patch, mirror)]
      : region.mirrors.reduce(
          (all, one) => all.flatMap((piece) => splitAtRest(piece, one, gap)),
          [patch],
        );
    walls.patches.push(...pieces);
    walls.conditions.push(...pieces.map(() => condition));
  });
  if (wetted > 0)
    return { walls: [raised, flush].filter(({ patches }) => patches.length > 0), against };
  throw fail(
    'INVALID_ARGUMENT',
    `No fluid meets ${name}: it lies behind the plane, in it with its back to the fluid, or in a plane of symmetry. ` +
      'The normals of a flush part must point as that of the plane does.',
  );
}
