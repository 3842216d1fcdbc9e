// Families whose jobs give only a part of the problem, and leave the rest to a mirror.

import { baffledPiston } from '../axisymmetric/piston.js';
import type { CoaxialBody, CoaxialCase, Place, Source, Wall } from '../axisymmetric/problem.js';
import { phasor, scale } from '../complex.js';
import { type Draw, rounded } from './draw.js';
import { type Drawn, jobOf } from './job.js';
import { anyPlaces } from './places.js';
import { inPhase, type Pose, posed, rotated } from './pose.js';
import { bottle, can, cone, cup, raised, spindle } from './profiles.js';
import { anyProblem, anyWall, dressed, turned } from './scene.js';

/** A profile that starts with a face in z = 0. */
function standingProfile(draw: Draw): Place[] {
  const length = draw.between(0.15, 0.7);
  const wall = draw.logBetween(0.03, 0.15);
  return draw.oneOf<() => Place[]>([
    () => can(draw.between(0.1, 0.5), length),
    () => cup(wall, wall + length),
    () => cone(draw.between(30, 140), length / 2).slice(0, 3),
    () => [
      [0, 0],
      [draw.between(0.05, 0.3), 0],
      [0.5, length],
      [0, length],
    ],
    () => raised(bottle({ wall, depth: length, neckRadius: 0.25, neckLength: wall }), wall),
  ])();
}

const wallImage = (wall: Wall, sign: number): Wall =>
  typeof wall === 'object' && 'flux' in wall ? { flux: scale(wall.flux, sign) } : wall;

function imageOf(body: CoaxialBody, sign: number): CoaxialBody {
  if ('radius' in body) return { ...body, height: -body.height, wall: wallImage(body.wall, sign) };
  return {
    profile: body.profile.map(([r, z]): Place => [r, -z]).reverse(),
    walls: body.walls.map((wall) => wallImage(wall, sign)).reverse(),
  };
}

/** A body as the job gives it, and what it is together with its image in z = 0. */
function anyBody(
  draw: Draw,
  sign: number,
): { label: string; given: CoaxialBody; whole: CoaxialBody[] } {
  if (draw.chance(0.2)) {
    const given = { radius: 0.5, height: 0, wall: anyWall(draw) };
    return { label: 'sphere, cut', given, whole: [given] };
  }
  if (draw.chance(0.2)) {
    const lifted = raised(
      spindle(0.4, 0.2, draw.between(0, 0.4)),
      0.2 + draw.logBetween(0.003, 0.3),
    );
    const given = dressed(draw, lifted);
    return { label: 'clear of the mirror', given, whole: [given, imageOf(given, sign)] };
  }
  const standing = dressed(draw, standingProfile(draw));
  const image = imageOf(standing, sign);
  if ('radius' in standing || 'radius' in image) throw new Error('A profile became a sphere.');
  const whole = {
    profile: [...image.profile.slice(0, -2), ...standing.profile.slice(1)],
    walls: [...image.walls.slice(0, -1), ...standing.walls.slice(1)],
  };
  const isCut = draw.chance(0.4);
  return { label: isCut ? 'cut' : 'standing', given: isCut ? whole : standing, whole: [whole] };
}

function planeAt(pose: Pose, boundary: 'hard' | 'soft') {
  return { point: posed(pose, [0, 0, 0]), normal: rotated(pose.turn, [0, 0, 1]), boundary };
}

/** A body on a hard or a soft plane, in any pose. */
export function ground(draw: Draw, pose: Pose): Drawn {
  const sign = draw.chance(0.65) ? 1 : -1;
  const { label, given, whole } = anyBody(draw, sign);
  const free = anyProblem(draw, whole);
  const above = free.sources.map(
    (source): Source =>
      'heading' in source
        ? { ...source, heading: -1 }
        : { ...source, height: Math.abs(source.height) },
  );
  const direct = inPhase({ ...free, sources: above }, pose);
  const images = direct.sources.map(
    ({ amplitude, ...source }): Source => ({
      amplitude: scale(amplitude, sign),
      ...('heading' in source ? { heading: 1 } : { height: -source.height }),
    }),
  );
  const problem = { ...direct, sources: [...direct.sources, ...images] };
  const places = anyPlaces(draw, problem).flatMap(([r, z]): Place[] =>
    z === 0 ? [] : [[r, Math.abs(z)]],
  );
  const scene = { label: `${label}, ${sign > 0 ? 'hard' : 'soft'} plane`, problem, places };
  const job = jobOf(draw, scene, pose, { ...direct, bodies: [given] });
  return { scene, pose, job: { ...job, plane: planeAt(pose, sign > 0 ? 'hard' : 'soft') } };
}

/** A body that is mirrored in z = 0, where its sources are not, and often in x = 0 or y = 0, where they are. */
export function symmetry(draw: Draw, { metres }: Pose): Drawn {
  const angle = draw.chance(0.5) ? 0 : rounded(draw.between(0, 360));
  const pose: Pose = { metres, turn: { axis: [0, 0, 1], angle }, shift: [0, 0, 0] };
  const { label, given, whole } = anyBody(draw, 1);
  const problem = anyProblem(draw, whole);
  const axes = draw.oneOf([['z'], ['x', 'z'], ['y', 'z'], ['x', 'y', 'z']]);
  const scene = { label: `${label}, ${axes.join('')}`, problem, places: anyPlaces(draw, problem) };
  return {
    scene,
    pose,
    job: { ...jobOf(draw, scene, pose, { ...problem, bodies: [given] }), symmetry: axes },
  };
}

/** A piston in a baffle, heard on it, beside its rim and further off. */
export function baffle(draw: Draw, pose: Pose): Drawn {
  const [radius, flux] = [0.5, phasor(draw.between(0, 6))];
  const wavenumber = rounded(draw.logBetween(0.1, 30), 3) / radius;
  const places = Array.from(
    { length: draw.integer(0, 8) },
    (): Place => [
      radius * Math.abs(1 + draw.oneOf([-1, 1]) * draw.logBetween(0.003, 1)),
      draw.chance(0.4) ? 1e-13 : draw.logBetween(1e-3, 3),
    ],
  );
  // A can of the piston's radius, far below it, lends the job its condition.
  const problem: CoaxialCase = {
    bodies: [turned(raised(can(radius, 1), -2), { flux })],
    wavenumber,
    sources: [],
  };
  const scene = { label: `piston, ka ${radius * wavenumber}`, problem, places };
  const job = jobOf(draw, scene, pose);
  const [{ boundary }] = job.bodies;
  const disc = {
    shape: 'disc',
    radius: pose.metres * radius,
    rotate: pose.turn,
    translate: pose.shift,
  };
  return {
    ...{ scene, pose, exact: baffledPiston(radius, wavenumber, flux) },
    job: { ...job, bodies: [{ ...disc, boundary }], plane: planeAt(pose, 'hard') },
  };
}
