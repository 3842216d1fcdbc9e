// Families with sound inside a body.
import { incidentAt } from '../axisymmetric/incident.js';
import type { CoaxialCase, Place } from '../axisymmetric/problem.js';
import { sphericalRoom } from '../axisymmetric/spherical-room.js';
import { add, complex, multiply, scale } from '../complex.js';
import { type Fluid, type Layer, layeredSphere } from '../layered-sphere.js';
import { type Draw, rounded } from './draw.js';
import { type Drawn, jobOf } from './job.js';
import { inPhase, type Pose } from './pose.js';
import { anyWall, planeWave } from './scene.js';

const RADIUS = 0.5;
const MEDIA = {
  air: { soundSpeed: 343, density: 1.21 },
  water: { soundSpeed: 1500, density: 1000 },
};

function placeAt(draw: Draw, radius: number): Place {
  const angle = Math.acos(draw.between(-1, 1));
  return [radius * Math.sin(angle), radius * Math.cos(angle)];
}

/** From a contrast of 0.2% to that between water and air. */
function anyFluid(draw: Draw, around: Fluid): Fluid {
  if (draw.chance(0.3)) return around.density > 100 ? MEDIA.air : MEDIA.water;
  const near = (value: number) =>
    rounded(value * (1 + draw.logBetween(0.002, 1)) ** draw.oneOf([1, -1]), 6);
  return { soundSpeed: near(around.soundSpeed), density: near(around.density) };
}

/** One to three concentric spheres under a plane wave, with points in every fluid and beside their surfaces. */
export function fluid(draw: Draw, pose: Pose): Drawn {
  const count = draw.oneOf([1, 1, 2, 2, 3]);
  const radii = [RADIUS, RADIUS * draw.between(0.6, 0.95), RADIUS * draw.between(0.2, 0.5)].slice(
    0,
    count,
  );
  const core = count > 1 && draw.chance(0.4) ? draw.oneOf(['soft', 'hard']) : undefined;
  const places = Array.from({ length: draw.chance(0.4) ? 0 : draw.integer(1, 8) }, () =>
    placeAt(
      draw,
      draw.until(() => {
        const radius = draw.oneOf(radii) * (1 + draw.oneOf([1, -1]) * draw.logBetween(1e-3, 0.9));
        return core && radius <= radii[count - 1] ? undefined : radius;
      }),
    ),
  );
  const wavelengths = draw.chance(0.3) ? draw.logBetween(0.001, 0.2) : draw.logBetween(0.2, 3);
  const bodies = radii.map((radius) => ({ radius, height: 0, wall: 'hard' as const }));
  // The job is written first, since it draws the medium.
  const draft = jobOf(
    draw,
    { label: '', places, problem: { bodies, wavenumber: 1, sources: [planeWave(1)] } },
    pose,
  );
  const medium = MEDIA[draft.medium];
  const layers: Layer[] = [];
  for (const [i, radius] of radii.entries()) {
    const around = (layers[i - 1]?.fill ?? medium) as Fluid;
    layers.push({ radius, fill: core && i === count - 1 ? core : anyFluid(draw, around) });
  }
  const speeds = layers.flatMap(({ fill }) => (typeof fill === 'string' ? [] : [fill.soundSpeed]));
  const wavenumber =
    (2 * Math.PI * wavelengths * Math.min(medium.soundSpeed, ...speeds)) / medium.soundSpeed;
  const problem: CoaxialCase = inPhase({ bodies, wavenumber, sources: [planeWave(1)] }, pose);
  const series = layeredSphere({ medium, wavenumber, layers, direction: [0, 0, 1] });
  const inPlace = ([re, im]: Float64Array) =>
    multiply(problem.sources[0].amplitude, complex(re, im));
  const isInside = (place: Place) => Math.hypot(...place) < RADIUS;
  const fills = layers.map(({ fill }) =>
    typeof fill === 'string' ? fill : `${fill.soundSpeed}/${fill.density}`,
  );
  return {
    ...{ pose, isInside },
    scene: {
      label: `${fills.join(', ')} in ${draft.medium}, ${rounded(wavelengths, 2)} wavelengths`,
      problem,
      places,
    },
    job: {
      ...draft,
      wavenumber: wavenumber / pose.metres,
      bodies: draft.bodies.map((body, i) => {
        const { fill } = layers[i];
        return { ...body, boundary: typeof fill === 'string' ? fill : { fluid: fill } };
      }),
    },
    exact: {
      farField: (cosine) =>
        inPlace(series.farField([Math.sqrt(Math.max(0, 1 - cosine ** 2)), 0, cosine])),
      scattered: ([r, z]) =>
        isInside([r, z])
          ? add(inPlace(series.total([r, 0, z])), scale(incidentAt(problem, [r, z]).value, -1))
          : inPlace(series.scattered([r, 0, z])),
    },
  };
}

/** A source in a spherical room, from the static limit to four wavelengths. */
export function room(draw: Draw, pose: Pose): Drawn {
  const wall = anyWall(draw);
  const wavenumber = rounded(draw.chance(0.3) ? draw.logBetween(0.01, 1) : draw.between(1, 25));
  const height = RADIUS * draw.between(-0.7, 0.7);
  const places = Array.from({ length: draw.integer(1, 10) }, () =>
    placeAt(draw, RADIUS * (1 - draw.logBetween(1e-3, 0.95))),
  );
  const problem = {
    bodies: [{ radius: RADIUS, height: 0, wall }],
    wavenumber,
    sources: [{ height, amplitude: complex(1) }],
  };
  const scene = { label: `sphere, ka ${RADIUS * wavenumber}`, problem, places };
  const {
    bodies,
    outputs: { farField: _, ...outputs },
    ...job
  } = jobOf(draw, scene, pose);
  const admittance =
    typeof wall === 'object' && 'admittance' in wall ? wall.admittance : complex(0);
  return {
    ...{
      scene,
      pose,
      job: { ...job, outputs, bodies: bodies.map((body) => ({ ...body, interior: true })) },
    },
    exact: sphericalRoom(RADIUS, wavenumber, height, wall === 'soft' ? undefined : admittance),
  };
}
