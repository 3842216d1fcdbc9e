// The parts that the families build their problems from.
import { clearance, contains, extentOf, segmentsOf } from '../axisymmetric/outline.js';
import type { CoaxialBody, CoaxialCase, Place, Source, Wall } from '../axisymmetric/problem.js';
import { complex, phasor, scale } from '../complex.js';
import type { Draw } from './draw.js';

/** A problem about 1 across, and the places where its job asks for the field. */
export interface UnitScene {
  readonly label: string;
  readonly problem: CoaxialCase;
  readonly places: readonly Place[];
}

export const turned = (profile: readonly Place[], wall: Wall) => ({
  profile,
  walls: profile.slice(1).map(() => wall),
});

export function absorbing(draw: Draw): Wall {
  return { admittance: scale(phasor(draw.between(-1.2, 1.2)), draw.logBetween(0.05, 2)) };
}

export function anyWall(draw: Draw): Wall {
  if (draw.chance(0.5)) return 'hard';
  return draw.chance(0.6) ? 'soft' : absorbing(draw);
}

/** Mostly one wall all over. Otherwise one segment differs, or vibrates. */
export function dressed(draw: Draw, profile: readonly Place[], wall = anyWall(draw)): CoaxialBody {
  const body = turned(profile, wall);
  const odd = draw.integer(0, body.walls.length - 1);
  if (draw.chance(0.12)) body.walls[odd] = anyWall(draw);
  else if (wall !== 'soft' && draw.chance(0.2)) {
    body.walls[odd] = { flux: scale(phasor(draw.between(0, 6)), draw.logBetween(0.3, 3)) };
  }
  return body;
}

export function isClear(bodies: readonly CoaxialBody[], place: Place, margin: number): boolean {
  return (
    place[0] >= 0 &&
    !bodies.some((body) => contains(body, place)) &&
    clearance(bodies.flatMap(segmentsOf), place) >= margin
  );
}

export const planeWave = (heading: 1 | -1): Source => ({ heading, amplitude: complex(1) });

/** On the axis, between 3% and twice the bodies' size from them. */
function pointSource(draw: Draw, bodies: readonly CoaxialBody[]): Source {
  const { bottom, top, size } = extentOf(bodies);
  const height = draw.until(() => {
    const away = size * draw.logBetween(0.03, 2);
    const z = draw.oneOf([bottom - away, top + away, draw.between(bottom, top)]);
    return isClear(bodies, [0, z], 0.03 * size) ? z : undefined;
  });
  return { height, amplitude: scale(phasor(draw.between(0, 6)), draw.logBetween(0.5, 2)) };
}

/** A plane wave or point sources. A vibrating body mostly radiates alone. */
export function anySources(draw: Draw, bodies: readonly CoaxialBody[]): Source[] {
  const vibrates = bodies
    .flatMap(segmentsOf)
    .some(({ wall }) => typeof wall === 'object' && 'flux' in wall);
  if (vibrates && draw.chance(0.75)) return [];
  if (draw.chance(0.6)) return [planeWave(draw.oneOf([1, -1]))];
  return Array.from({ length: draw.chance(0.25) ? 2 : 1 }, () => pointSource(draw, bodies));
}

/** The bodies at a size of 0.02 to 3 wavelengths, under any sources. */
export function anyProblem(draw: Draw, bodies: readonly CoaxialBody[]): CoaxialCase {
  const wavelengths = draw.chance(0.25) ? draw.logBetween(0.02, 0.2) : draw.logBetween(0.2, 3);
  const wavenumber = (2 * Math.PI * wavelengths) / extentOf(bodies).size;
  return { bodies, wavenumber, sources: anySources(draw, bodies) };
}
