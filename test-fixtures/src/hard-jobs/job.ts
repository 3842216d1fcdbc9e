// Writes a scene in the app's job format.
import { extentOf, step } from '../axisymmetric/outline.js';
import type {
  CoaxialBody,
  CoaxialCase,
  CoaxialField,
  TurnedBody,
  Wall,
} from '../axisymmetric/problem.js';
import { type Complex, complex, divide, type Point, scale } from '../complex.js';
import { type Draw, rounded } from './draw.js';
import { outwardAt } from './places.js';
import { type Pose, posed, rotated } from './pose.js';
import type { UnitScene } from './scene.js';

export type Directions = { directions: Point[] } | { grid: [number, number] };

/** A job file's content. Only the keys that the references read are typed in full. */
export interface Job {
  readonly bodies: readonly { readonly boundary: unknown }[];
  readonly plane?: object;
  readonly symmetry?: readonly string[];
  readonly medium: keyof typeof IMPEDANCES;
  readonly wavenumber: number;
  readonly tolerance: number;
  readonly excitations?: readonly object[];
  readonly outputs: { farField: Directions; points?: Point[]; solutions: false };
}

/** A job with the problem that it stands for. */
export interface Drawn {
  readonly job: Job;
  readonly scene: UnitScene;
  readonly pose: Pose;
  /** The scene's field, if it is known in closed form. */
  readonly exact?: CoaxialField;
}

/** ρc */
const IMPEDANCES = { air: 1.21 * 343, water: 1000 * 1500 };

/** Points on the surface are lifted by this share of their coordinates, some tens of roundings. */
const LIFT = 1e-14;

const pair = ({ re, im }: Complex) => [re + 0, im + 0];

function boundaryOf(wall: Wall, impedance: number, wavenumber: number) {
  if (typeof wall === 'string') return wall;
  return 'flux' in wall
    ? { velocity: pair(divide(wall.flux, complex(0, wavenumber * impedance))) }
    : { impedance: pair(divide(complex(impedance), wall.admittance)) };
}

const isCan = ({ profile: [a, b, c, d, more] }: TurnedBody) =>
  d && !more && a[0] === 0 && d[0] === 0 && a[1] === b[1] && b[0] === c[0] && c[1] === d[1];

function bodyOf(draw: Draw, body: CoaxialBody, pose: Pose, describe: (wall: Wall) => unknown) {
  const { metres, turn } = pose;
  const at = (z: number) => posed(pose, [0, 0, z]);
  if ('radius' in body) {
    // A turn of its own, so that the wave meets the sphere's patches from any side.
    return {
      shape: 'sphere',
      radius: metres * body.radius,
      boundary: describe(body.wall),
      rotate: { axis: draw.direction(), angle: rounded(draw.between(0, 360)) },
      translate: at(body.height),
    };
  }
  const { radius, bottom, top } = extentOf([body]);
  const isCylinder = isCan(body) && draw.chance(0.5);
  const shape = isCylinder
    ? { shape: 'cylinder', radius: metres * radius, length: metres * (top - bottom) }
    : { shape: 'revolution', profile: body.profile.map(([r, z]) => [metres * r, metres * z]) };
  const common = body.walls.find((wall, i) => body.walls.includes(wall, i + 1)) ?? body.walls[0];
  const groups = body.walls.flatMap((wall, i) =>
    wall === common ? [] : [[isCylinder ? ['bottom', 'side', 'top'][i] : i, describe(wall)]],
  );
  return {
    ...shape,
    boundary: describe(common),
    ...(groups.length > 0 && { groups: Object.fromEntries(groups) }),
    rotate: turn,
    translate: at(isCylinder ? (bottom + top) / 2 : 0),
  };
}

function excitationOf({ sources }: CoaxialCase, pose: Pose): object {
  const [first] = sources;
  if ('heading' in first) return { planeWave: rotated(pose.turn, [0, 0, first.heading]) };
  return {
    pointSources: sources.flatMap((it) => ('height' in it ? [posed(pose, [0, 0, it.height])] : [])),
    amplitudes: sources.map(({ amplitude }) => pair(scale(amplitude, pose.metres))),
  };
}

function anyDirections(draw: Draw, pose: Pose): Directions {
  if (draw.chance(0.4)) return { grid: [draw.integer(5, 13), draw.integer(5, 13)] };
  const count = draw.chance(0.5) ? 1 : draw.integer(2, 6);
  const directions = Array.from({ length: count }, () =>
    draw.chance(0.3) ? rotated(pose.turn, [0, 0, draw.oneOf([1, -1])]) : draw.direction(),
  );
  return { directions };
}

/** A plane wave in the scene must already have the phase that the pose gives it. `given` is what the job spells out. */
export function jobOf(
  draw: Draw,
  { problem, places }: UnitScene,
  pose: Pose,
  given = problem,
): Job {
  const medium = draw.oneOf(['air', 'water']);
  const describe = (wall: Wall) => boundaryOf(wall, IMPEDANCES[medium], problem.wavenumber);
  const lift = LIFT * (1 + Math.hypot(...pose.shift) / pose.metres);
  const points = places.map((place) => {
    const [r, z] = step(place, outwardAt(problem, place), lift);
    const azimuth = draw.between(0, 2 * Math.PI);
    return posed(pose, [r * Math.cos(azimuth), r * Math.sin(azimuth), z]);
  });
  return {
    bodies: given.bodies.map((body) => bodyOf(draw, body, pose, describe)),
    medium,
    wavenumber: problem.wavenumber / pose.metres,
    tolerance: rounded(draw.logBetween(1e-4, 1e-2), 2),
    ...(given.sources.length > 0 && { excitations: [excitationOf(given, pose)] }),
    outputs: {
      farField: anyDirections(draw, pose),
      ...(points.length > 0 && { points }),
      solutions: false,
    },
  };
}
