// Where a job asks for the field: on the surface, just above it, or anywhere in the fluid.
import {
  distance,
  extentOf,
  footOn,
  neighbourOf,
  placeAlong,
  type Segment,
  SKIN,
  segmentsOf,
  step,
  walk,
} from '../axisymmetric/outline.js';
import type { CoaxialCase, Place } from '../axisymmetric/problem.js';
import type { Draw } from './draw.js';
import { isClear } from './scene.js';

export type PlaceKind = 'on' | 'near' | 'fluid';

/** A place on a face, often close to its end, and the normal there. */
function onFace(draw: Draw, segments: readonly Segment[]): [Place, Place] {
  const segment = draw.oneOf(segments);
  const end = draw.oneOf(segment.ends);
  const share = draw.chance(0.25) ? draw.logBetween(0.003, 0.1) : draw.between(0.02, 0.5);
  const s = share * segment.length;
  return [placeAlong(segment, end, s), walk(segment, end, s).normal];
}

/** Not on a soft corner or tip: the field rises so steeply there that rounding would show. */
function onCorner(draw: Draw, segments: readonly Segment[]): Place | undefined {
  const segment = draw.oneOf(segments);
  const end = draw.oneOf(segment.ends);
  const walls = [segment.wall, neighbourOf(segments, end)?.segment.wall];
  return walls.includes('soft') ? undefined : end.place;
}

/** From one to a dozen places, each of one of the kinds. */
export function drawPlaces(draw: Draw, problem: CoaxialCase, kinds: readonly PlaceKind[]): Place[] {
  const { bodies, sources } = problem;
  const segments = bodies.flatMap(segmentsOf);
  const { size, radius, bottom, top } = extentOf(bodies);
  const attempts: Record<PlaceKind, () => Place | undefined> = {
    on() {
      // With no incident field, nothing would be left to measure an error against on a soft face.
      const faces = segments.filter(({ wall }) => sources.length > 0 || wall !== 'soft');
      return draw.chance(0.15) ? onCorner(draw, segments) : onFace(draw, faces)[0];
    },
    near() {
      const height = size * draw.logBetween(1e-4, 0.05);
      const place = step(...onFace(draw, segments), height);
      return isClear(bodies, place, height / 2) ? place : undefined;
    },
    fluid() {
      const margin = size * draw.logBetween(0.05, 3);
      const place: Place = [
        draw.between(0, radius + margin),
        draw.between(bottom - margin, top + margin),
      ];
      return isClear(bodies, place, 0.02 * size) ? place : undefined;
    },
  };
  const isAtSource = (place: Place) =>
    sources.some((it) => 'height' in it && distance(place, [0, it.height]) < 0.02 * size);
  return Array.from({ length: draw.chance(0.3) ? 1 : draw.integer(2, 12) }, () =>
    draw.until(() => {
      const place = attempts[draw.oneOf(kinds)]();
      return place && !isAtSource(place) ? place : undefined;
    }),
  );
}

/** None for half of the jobs. */
export function anyPlaces(draw: Draw, problem: CoaxialCase): Place[] {
  if (draw.chance(0.5)) return [];
  const kinds = draw.oneOf([['on'], ['near'], ['fluid'], ['on', 'near', 'fluid']]);
  return drawPlaces(draw, problem, kinds);
}

/** The unit vector away from the faces that a place lies on, or zero if it is in the fluid. */
export function outwardAt(problem: CoaxialCase, place: Place): Place {
  const segments = problem.bodies.flatMap(segmentsOf);
  const skin = SKIN * extentOf(problem.bodies).size;
  const sum = segments.reduce<Place>(
    (total, segment) => {
      const foot = footOn(segment, place);
      if (foot.distance >= skin) return total;
      return step(total, walk(segment, foot.end, foot.s).normal, 1);
    },
    [0, 0],
  );
  const outward: Place = [place[0] === 0 ? 0 : sum[0], sum[1]];
  return step([0, 0], outward, 1 / (Math.hypot(...outward) || 1));
}
