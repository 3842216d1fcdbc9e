import { invalid } from '@scatterwave/support';
import { isZero } from '../support/complex.js';
import type { Warning } from '../support/warning.js';
import { checkBody, extentOf, type Interface } from './interface.js';
import type { Medium, ProblemOptions } from './options.js';
import { checkExterior, type Region } from './region.js';

/** The physical problem, validated. Nothing in it depends on the frequency. */
export interface Problem {
  readonly exterior: Region;
  readonly interfaces: readonly Interface[];
  /** The longest side of the box around all bodies, in metres. */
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
    conditions.some(({ velocity, admittance }) => velocity || !isZero(admittance)),
  );
  if (isAir || density !== undefined || !matters) return [];
  const message = `medium has the sound speed ${soundSpeed} m/s and no density, so that of air is taken. Impedances, velocities and powers depend on it: give medium.density.`;
  return [{ code: 'ASSUMED_DENSITY', message }];
}

export function createProblem(options: ProblemOptions): Problem {
  const exterior = checkExterior(options);
  const { bodies } = options;
  if (!Array.isArray(bodies) || bodies.length === 0) {
    throw invalid('bodies', bodies, 'a list of at least one { surface, boundary }');
  }
  const interfaces = Array.from(bodies, (body, index) => checkBody(body, index, exterior));
  return {
    exterior,
    interfaces,
    size: extentOf(interfaces.flatMap(({ patches }) => patches)).size,
    warnings: [
      ...activeImpedanceWarnings(interfaces),
      ...densityWarnings(options.medium, interfaces),
    ],
  };
}
