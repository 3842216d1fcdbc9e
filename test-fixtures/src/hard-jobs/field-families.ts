// Families of plain shapes, which are hard for their walls or for where the field is wanted.
import { incidentAt } from '../axisymmetric/incident.js';
import type { CoaxialBody, CoaxialCase, Place, Wall } from '../axisymmetric/problem.js';
import { seriesOf } from '../axisymmetric/series.js';
import { solveAxisymmetric } from '../axisymmetric/solve.js';
import { hankelRatios } from '../bessel.js';
import { add, complex, magnitude } from '../complex.js';
import { type Draw, rounded } from './draw.js';
import { anyPlaces, drawPlaces } from './places.js';
import { can, raised } from './profiles.js';
import {
  anyProblem,
  anySources,
  anyWall,
  dressed,
  isClear,
  planeWave,
  turned,
  type UnitScene,
} from './scene.js';

const ball = (wall: Wall): CoaxialBody => ({ radius: 0.5, height: 0, wall });

function ballProblem(draw: Draw, wall: Wall, ka: number): CoaxialCase {
  const bodies = [ball(wall)];
  return { bodies, wavenumber: 2 * ka, sources: anySources(draw, bodies) };
}

const anyCan = (draw: Draw) => can(draw.between(0.2, 0.5), draw.between(0.4, 1));

/** A spring or a mass, often with no loss at all. */
function reactiveWall(draw: Draw): Wall {
  const size = draw.logBetween(0.2, 4);
  const loss = draw.chance(0.6) ? 0 : draw.logBetween(0.003, 0.1);
  return { admittance: complex(loss * size, draw.chance(0.75) ? -size : size) };
}

/** The mode of degree n resonates where h_n'(ka) / h_n(ka) + i admittance is least. */
function resonantBall(draw: Draw): [string, CoaxialCase] {
  return draw.until(() => {
    const degree = draw.integer(1, 8);
    const ka = degree * draw.between(0.1, 0.9);
    const ratio = hankelRatios(degree + 1, ka)[degree + 1];
    const [stiffness, width] = [ratio.re - degree / ka, -ratio.im];
    const quality = stiffness / (2 * width);
    if (!(quality > 5 && quality < 1000)) return undefined;
    const admittance = complex(0, -stiffness + draw.between(-1, 1) * width);
    const label = `sphere, resonance of degree ${degree}, Q ${rounded(quality, 2)}`;
    return [label, ballProblem(draw, { admittance }, ka)];
  });
}

function reactiveCan(draw: Draw): CoaxialCase {
  const wall = reactiveWall(draw);
  const body = turned(anyCan(draw), wall);
  if (draw.chance(0.3)) body.walls = ['hard', wall, 'hard'];
  // Low enough for the surface waves, which are up to four times shorter.
  const wavenumber = draw.logBetween(0.3, 5);
  return { bodies: [body], wavenumber, sources: anySources(draw, [body]) };
}

export function reactive(draw: Draw): UnitScene {
  const [label, problem] = draw.oneOf<() => [string, CoaxialCase]>([
    () => resonantBall(draw),
    () => ['sphere', ballProblem(draw, reactiveWall(draw), draw.logBetween(0.2, 5))],
    () => ['can', reactiveCan(draw)],
  ])();
  return { label, problem, places: anyPlaces(draw, problem) };
}

export function skin(draw: Draw): UnitScene {
  const ka = rounded(draw.chance(0.1) ? draw.logBetween(10, 30) : draw.logBetween(0.1, 10), 3);
  const [label, problem] = draw.chance(0.6)
    ? [`sphere, ka ${ka}`, ballProblem(draw, anyWall(draw), ka)]
    : ['can', anyProblem(draw, [dressed(draw, anyCan(draw))])];
  const places = drawPlaces(draw, problem, draw.oneOf([['on'], ['near'], ['on', 'near']]));
  return { label, problem, places };
}

export function shadow(draw: Draw): UnitScene {
  const isDisc = draw.chance(0.6);
  const wall = anyWall(draw);
  let wanted = draw.between(10, 40);
  return draw.until(() => {
    const thickness = draw.logBetween(0.02, 0.15);
    const body = isDisc ? turned(raised(can(0.5, thickness), -thickness), wall) : ball(wall);
    const height = -(isDisc ? thickness : 0.5) - draw.logBetween(0.08, 2);
    const source = draw.chance(0.4) ? planeWave(1) : { height, amplitude: complex(1) };
    const problem = { bodies: [body], wavenumber: draw.logBetween(4, 18), sources: [source] };
    const field = seriesOf(problem) ?? solveAxisymmetric(problem, 0);
    const lossAt = (place: Place) => {
      const { value } = incidentAt(problem, place);
      return 20 * Math.log10(magnitude(value) / magnitude(add(value, field.scattered(place))));
    };
    const shaded = Array.from(
      { length: 150 },
      (): Place => [draw.between(0, 0.55), 1.2 * draw.between(0, 1) ** 2],
    )
      .filter((place) => isClear([body], place, 0.005))
      .map((place) => ({ place, loss: lossAt(place) }))
      .filter(({ loss }) => loss >= 10 && loss <= 40 && Math.abs(loss - wanted) < 6)
      .slice(0, draw.integer(1, 8));
    if (shaded.length === 0) {
      // Some bodies, such as a hard sphere, cast no deep shadow at these sizes.
      wanted = Math.max(10, wanted - 0.5);
      return undefined;
    }
    const label = `${isDisc ? 'disc' : 'sphere'}, about ${Math.round(wanted)} dB down`;
    return { label, problem, places: shaded.map(({ place }) => place) };
  });
}
