import { surfaceOfParts } from '../surface.js';
import type { Patch, Surface } from '../types.js';
import { dome, type ProfilePoint, revolve } from './revolve.js';

const HALF_LENGTH = 3.268;

/** From the intake's lip to the nozzle's, and the lengths over which each lip is rounded. */
const HOUSING = { front: HALF_LENGTH, back: HALF_LENGTH - 5, intakeLip: 0.36, nozzleLip: 0.1 };

/** From the spinner's tip to the exhaust plug's, and the lengths over which each is rounded. */
const SHAFT = { front: 2.85, back: -HALF_LENGTH, spinner: 0.75, plug: 0.22 };

/** The Bézier curve with these control values, at t in [0, 1]. */
function bezier(controls: readonly number[], t: number): number {
  const values = [...controls];
  for (let count = values.length - 1; count > 0; count--) {
    for (let k = 0; k < count; k++) values[k] += t * (values[k + 1] - values[k]);
  }
  return values[0];
}

/** A point of the housing's section: `across` is -1 on the inner wall and 1 on the outer. */
function housingPoint(z: number, across: number): ProfilePoint {
  const t = (HOUSING.front - z) / (HOUSING.front - HOUSING.back);
  const inner = bezier([1.13, 1.23, 1.25, 1.21, 1.03], t);
  const outer = bezier([1.39, 1.55, 1.54, 1.41, 1.14], t);
  return [((1 - across) * inner + (1 + across) * outer) / 2, z];
}

function housing(): { liner: Patch[]; housing: Patch[] } {
  const front = HOUSING.front - HOUSING.intakeLip;
  const back = HOUSING.back + HOUSING.nozzleLip;
  const wall = (from: number, to: number, across: number) =>
    revolve((t) => housingPoint(from + t * (to - from), across));
  // Each lip is split where it is most curved, since nodes cluster at a patch's edges.
  const lip = (start: number, length: number, across: number) =>
    [0, 1].flatMap((half) =>
      revolve((t) => {
        const angle = ((half + t) * Math.PI) / 2;
        return housingPoint(start + length * Math.sin(angle), across * Math.cos(angle));
      }),
    );
  return {
    housing: [
      ...lip(back, -HOUSING.nozzleLip, -1),
      ...wall(back, front, 1),
      ...lip(front, HOUSING.intakeLip, 1),
    ],
    liner: wall(front, back, -1),
  };
}

function shaft(): Patch[] {
  const at = (z: number): ProfilePoint => {
    const t = (SHAFT.front - z) / (SHAFT.front - SHAFT.back);
    return [bezier([0.3, 0.52, 0.55, 0.95, 0.85, 0.1], t), z];
  };
  const front = SHAFT.front - SHAFT.spinner;
  const back = SHAFT.back + SHAFT.plug;
  return [
    ...dome((height) => at(front + height * SHAFT.spinner)),
    ...revolve((t) => at(back + t * (front - back))),
    ...dome((height) => at(back - height * SHAFT.plug)),
  ];
}

/**
 * A turbofan nacelle in [-1.5, 1.5]² × [-3.27, 3.27] m, with its intake towards +z. Its two bodies,
 * a housing 5 m long and a centre shaft, have no sharp edge. The groups are housing, liner (the
 * housing's inner wall) and shaft.
 */
export function nacelle(): Surface {
  return surfaceOfParts({ ...housing(), shaft: shaft() });
}
