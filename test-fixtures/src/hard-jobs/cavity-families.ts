// Cavities with a neck, off and on resonance.
import { incidentAt } from '../axisymmetric/incident.js';
import { extentOf } from '../axisymmetric/outline.js';
import type { CoaxialBody, CoaxialCase } from '../axisymmetric/problem.js';
import { solveAxisymmetric } from '../axisymmetric/solve.js';
import { add, type Complex, complex, divide, magnitude, multiply, scale } from '../complex.js';
import { type Draw, rounded } from './draw.js';
import { anyPlaces } from './places.js';
import { type Bottle, bottle } from './profiles.js';
import { anySources, dressed, planeWave, turned, type UnitScene } from './scene.js';

const HIGHEST_Q = 1000;

const anyBottle = (draw: Draw): Bottle => ({
  wall: draw.logBetween(0.03, 0.12),
  depth: draw.between(0.4, 1),
  neckRadius: draw.logBetween(0.04, 0.22),
  neckLength: draw.logBetween(0.03, 0.3),
});

/** The wavenumber at which the air in the neck, with its end corrections, bounces on the rest. */
function helmholtzGuess({ wall, depth, neckRadius, neckLength }: Bottle): number {
  return neckRadius / (0.5 - wall) / Math.sqrt(depth * (neckLength + 1.4 * neckRadius));
}

/** The complex wavenumber of a resonance near the guess, if the secant method finds one. */
function findResonance(body: CoaxialBody, guess: number): Complex | undefined {
  // Near a pole, the inverse of the pressure on the cavity's floor is linear in k.
  const inverseAt = (wavenumber: number) => {
    const problem: CoaxialCase = { bodies: [body], wavenumber, sources: [planeWave(-1)] };
    const scattered = solveAxisymmetric(problem, 0).scattered([0, 0]);
    return divide(complex(1), add(scattered, incidentAt(problem, [0, 0]).value));
  };
  let before = { k: 1.02 * guess, inverse: inverseAt(1.02 * guess) };
  for (let k = guess, steps = 0; steps < 8 && Math.abs(k / guess - 1) < 0.4; steps++) {
    const inverse = inverseAt(k);
    const run = divide(complex(before.k - k), add(inverse, scale(before.inverse, -1)));
    const move = multiply(inverse, run);
    if (Math.abs(move.re) < 0.1 * magnitude(move)) return add(complex(k), move);
    before = { k, inverse };
    k += move.re;
  }
  return undefined;
}

export function cavity(draw: Draw): UnitScene {
  const shape = anyBottle(draw);
  const bodies = [dressed(draw, bottle(shape), draw.chance(0.8) ? 'hard' : undefined)];
  const factor = draw.chance(0.4) ? draw.between(0.4, 0.9) : draw.logBetween(1.1, 8);
  const largest = (4 * Math.PI) / extentOf(bodies).size;
  const wavenumber = Math.min(factor * helmholtzGuess(shape), largest);
  const problem = { bodies, wavenumber, sources: anySources(draw, bodies) };
  const label = `bottle, ${rounded(wavenumber / helmholtzGuess(shape), 2)} of its lowest resonance`;
  return { label, problem, places: anyPlaces(draw, problem) };
}

export function resonantCavity(draw: Draw): UnitScene {
  const isLowest = draw.chance(0.75);
  return draw.until(() => {
    const shape = anyBottle(draw);
    const body = turned(bottle(shape), 'hard');
    const lowest = helmholtzGuess(shape);
    // The next resonance has half a wave along the cavity, and the neck raises it a little.
    const pole = findResonance(body, isLowest ? lowest : Math.hypot(Math.PI / shape.depth, lowest));
    if (!pole) return undefined;
    const quality = pole.re / (-2 * pole.im);
    if (!(quality > 10 && quality < HIGHEST_Q)) return undefined;
    if (draw.chance(0.2)) body.walls[body.walls.length - 1] = { flux: complex(0, 1) };
    const wavenumber = rounded(pole.re + draw.between(-1, 1) * pole.im, 6);
    const problem = { bodies: [body], wavenumber, sources: anySources(draw, [body]) };
    const label = `bottle, ${isLowest ? 'lowest' : 'higher'} resonance, Q ${rounded(quality, 2)}`;
    return { label, problem, places: anyPlaces(draw, problem) };
  });
}
