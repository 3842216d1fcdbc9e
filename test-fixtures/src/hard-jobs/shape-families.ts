// Families that are hard for their shape alone.
import type { CoaxialBody, Place } from '../axisymmetric/problem.js';
import { type Draw, rounded } from './draw.js';
import { anyPlaces } from './places.js';
import { can, cone, cup, discus, knifeRing, pencil, raised, spindle, tube } from './profiles.js';
import { anyProblem, anyWall, dressed, turned, type UnitScene } from './scene.js';

function sceneOf(draw: Draw, label: string, bodies: readonly CoaxialBody[]): UnitScene {
  const problem = anyProblem(draw, bodies);
  return { label, problem, places: anyPlaces(draw, problem) };
}

export function acuteEdge(draw: Draw): UnitScene {
  const angle = rounded(draw.logBetween(3, 40), 2);
  const edge = draw.oneOf(['discus', 'discus', 'out', 'in', 'up']);
  const profile =
    edge === 'discus'
      ? discus(angle, draw.oneOf([0.5, 0, draw.between(0.1, 0.9)]))
      : knifeRing(angle, draw.between(0.15, 0.4), edge);
  const name = edge === 'discus' ? edge : `ring, edge ${edge}`;
  return sceneOf(draw, `${name}, ${angle}°`, [dressed(draw, profile)]);
}

export function tip(draw: Draw): UnitScene {
  const angle = rounded(draw.logBetween(6, 90), 2);
  const slope = Math.tan((angle * Math.PI) / 360);
  const point = draw.between(0.3, 0.7);
  const [name, profile] = draw.oneOf<[string, Place[]]>([
    ['cone', cone(angle, 1)],
    ['two cones', spindle(point * slope, 1 - point, point)],
    ['pencil', pencil(point * slope, point)],
  ]);
  return sceneOf(draw, `${name}, ${angle}°`, [dressed(draw, profile)]);
}

export function thinWall(draw: Draw): UnitScene {
  const ratio = Math.round(draw.logBetween(20, 200));
  const [wall, length] = [1 / ratio, draw.between(0.25, 1)];
  const [name, profile] = draw.oneOf<[string, Place[]]>([
    ['plate', can(0.5, wall)],
    ['washer', tube(draw.between(0.05, 0.35), 0.5, wall)],
    ['cup', cup(wall, length)],
    ['tube', tube(0.5 - wall, 0.5, length)],
  ]);
  return sceneOf(draw, `${name}, 1/${ratio}`, [dressed(draw, profile)]);
}

export function narrowGap(draw: Draw): UnitScene {
  const ratio = Math.round(draw.logBetween(20, 200));
  const gap = 1 / ratio;
  const [length, radius] = [draw.between(0.15, 0.45), draw.between(0.2, 0.4)];
  const base = raised(can(0.5, length), -length);
  const ball = (size: number, height: number) => ({ radius: size, height, wall: anyWall(draw) });
  const kind = draw.oneOf(['two cans', 'two spheres', 'sphere on a can', 'plug in a ring']);
  const pairs: Record<typeof kind, () => CoaxialBody[]> = {
    'two cans': () => [
      dressed(draw, base),
      dressed(draw, raised(can(draw.oneOf([0.5, radius]), draw.between(0.15, 0.45)), gap)),
    ],
    'two spheres': () => [ball(radius, -radius), ball(0.5 - radius, 0.5 - radius + gap)],
    'sphere on a can': () => [dressed(draw, base), ball(radius, radius + gap)],
    'plug in a ring': () => [
      dressed(draw, can(radius, length)),
      dressed(draw, raised(tube(radius + gap, 0.5, length), draw.oneOf([0, length / 3]))),
    ],
  };
  return sceneOf(draw, `${kind}, 1/${ratio}`, pairs[kind]());
}

export function needle(draw: Draw): UnitScene {
  const ratio = Math.round(draw.logBetween(20, 500));
  const [radius, point] = [0.5 / ratio, draw.oneOf([0.5, draw.between(0.1, 0.9)])];
  const [name, profile] = draw.oneOf<[string, Place[]]>([
    ['two cones', spindle(radius, 1 - point, point)],
    ['rod', can(radius, 1)],
    ['pencil', pencil(radius, point)],
  ]);
  return sceneOf(draw, `${name}, ${ratio}:1`, [turned(profile, draw.oneOf(['soft', 'hard']))]);
}
