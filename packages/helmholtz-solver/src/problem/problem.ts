import { bounds } from '@scatterwave/geometry-patches';
import { invalid } from '@scatterwave/support';
import { isZero } from '../support/complex.js';
import type { Warning } from '../support/warning.js';
import { extentOf, ROUNDING } from './contact.js';
import { createInterface, type Interface } from './interface.js';
import { isSymmetry, type Mirror } from './mirrors.js';
import { isBack, nest } from './nesting.js';
import type { Medium, ProblemOptions } from './options.js';
import { checkExterior, type Region } from './region.js';
import { withProbes } from './room.js';
import type { Walls } from './walls.js';

/** The physical problem, validated. Nothing in it depends on the frequency. */
export interface Problem {
  /** The region of the given medium, be it a room's. */
  readonly exterior: Region;
  /** That one, and then the insides of the fluid bodies. All have the same mirrors. */
  readonly regions: readonly Region[];
  /** A fluid body has one for each side. The inner sides come last. */
  readonly interfaces: readonly Interface[];
  /** The planes of symmetry that are no mirrors of the exterior: the interfaces hold both their sides. */
  readonly unfolded: readonly Mirror[];
  /** The longest side of the box around all bodies of the whole model, in metres. */
  readonly size: number;
  readonly warnings: readonly Warning[];
}

function activeImpedanceWarnings(interfaces: readonly Interface[]): Warning[] {
  return interfaces
    .filter(({ conditions }) => conditions.some(({ admittance }) => admittance.re < 0))
    .map(({ name }) => ({
      code: 'ACTIVE_IMPEDANCE',
      message:
        `An impedance on ${name} has a negative real part, so the wall adds energy and the ` +
        'problem may have no unique solution. A wall that absorbs has a positive real part.',
    }));
}

/** Air from -50 to 100 °C, in m/s. */
const AIR_SPEEDS = [300, 390];

/** A sound speed alone is harmless until a wall has an impedance or a velocity. */
function densityWarnings(
  { soundSpeed, density }: Medium = {},
  interfaces: readonly Interface[],
): Warning[] {
  const isAir =
    soundSpeed === undefined || (soundSpeed >= AIR_SPEEDS[0] && soundSpeed <= AIR_SPEEDS[1]);
  const matters = interfaces.some(({ conditions }) =>
    conditions.some(({ velocity, admittance, fluid }) => velocity || fluid || !isZero(admittance)),
  );
  if (isAir || density !== undefined || !matters) return [];
  const message = `medium has the sound speed ${soundSpeed} m/s and no density, so that of air is taken. Impedances, velocities and powers depend on it: give medium.density.`;
  return [{ code: 'ASSUMED_DENSITY', message }];
}

function sizeOf(interfaces: readonly Interface[], { mirrors }: Region): number {
  if (interfaces.length === 0) return 0;
  const { min, max } = bounds({
    patches: interfaces.flatMap(({ patches }) => patches),
    groups: [],
  });
  const isMirrored = (axis: number) => mirrors.some((one) => isSymmetry(one) && one.normal[axis]);
  return Math.max(...max.map((end, axis) => (isMirrored(axis) ? 2 * end : end - min[axis])));
}

/** Gives the ground the slack that the nodes of flush parts need. */
function withSlack(region: Region, walls: readonly Walls[]): Region {
  const flush = walls.flatMap(({ isFlush, patches }) => (isFlush ? patches : []));
  if (flush.length === 0) return region;
  const { center, diameter } = extentOf(flush);
  const slack = ROUNDING * (Math.hypot(...center) + diameter);
  const mirrors = region.mirrors.map((mirror) =>
    isSymmetry(mirror) ? mirror : { ...mirror, slack },
  );
  return { ...region, mirrors };
}

/** The problem for sound that is even in every plane of symmetry. */
export function createProblem(options: ProblemOptions): Problem {
  const region = checkExterior(options);
  const { bodies } = options;
  if (!Array.isArray(bodies)) throw invalid('bodies', bodies, 'a list of { surface, boundary }');
  const { walls, regions: nested } = nest(bodies, region);
  const exterior = withProbes(
    withSlack(region, walls),
    walls.filter((own) => !isBack(own)),
  );
  const regions = nested.map((own, i) =>
    i === 0 ? exterior : { ...own, mirrors: exterior.mirrors },
  );
  const interfaces = walls.map((own) => createInterface(own, regions));
  return {
    exterior,
    regions,
    interfaces,
    unfolded: [],
    size: sizeOf(interfaces, exterior),
    warnings: [
      ...activeImpedanceWarnings(interfaces),
      ...densityWarnings(options.medium, interfaces),
    ],
  };
}
