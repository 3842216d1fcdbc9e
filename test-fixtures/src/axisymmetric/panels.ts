// Cuts the profiles into panels that shrink towards corners, sources and narrow gaps.
import { magnitude } from '../complex.js';
import {
  clearance,
  distance,
  type End,
  neighbourOf,
  placeAlong,
  type Segment,
  walk,
} from './outline.js';
import type { CoaxialCase, Place } from './problem.js';

/**
 * The points at start + length t^power from an end of a segment, for t in [0, 1]. The power is 1
 * except at a corner, where it makes the singular field smooth in t.
 */
export interface Panel {
  readonly segment: Segment;
  readonly end: End;
  readonly start: number;
  readonly length: number;
  readonly power: number;
}

/** A ring of the surface, at `offset` from `anchor`. `speed` is ds/dt. */
export interface Station {
  readonly anchor: Place;
  readonly offset: Place;
  readonly normal: Place;
  readonly speed: number;
}

export function stationOn({ segment, end, start, length, power }: Panel, t: number): Station {
  let stretch = length;
  for (let n = 1; n < power; n++) stretch *= t;
  const { offset, normal } = walk(segment, end, start + stretch * t);
  return { anchor: end.place, offset, normal, speed: power * stretch };
}

/** The field varies near `place` on the scale of the distance from it, but no less than `blur`. */
interface Feature {
  readonly place: Place;
  readonly blur: number;
}

const isFlatPole = ({ place, tangent }: End) => place[0] === 0 && tangent[1] === 0;

/** A power that turns the leading term of the field at a corner, s^exponent, into about t² or more. */
function powerAt(segments: readonly Segment[], segment: Segment, end: End): number {
  const other = neighbourOf(segments, end);
  if (!other) return 3;
  const [dr, dz] = other.end.tangent;
  const fluidAngle =
    Math.PI -
    Math.atan2(dr * end.normal[0] + dz * end.normal[1], -dr * end.tangent[0] - dz * end.tangent[1]);
  const isMixed = (segment.wall === 'soft') !== (other.segment.wall === 'soft');
  const exponent = Math.PI / fluidAngle / (isMixed ? 2 : 1);
  return exponent > 0.66 ? 3 : 6;
}

function featuresOf({ sources }: CoaxialCase, segments: readonly Segment[]): Feature[] {
  const ofEnds = segments.flatMap((segment) =>
    segment.ends.flatMap((end) => {
      if (!isFlatPole(end)) return [{ place: end.place, blur: 0 }];
      const others = segments.filter((other) => other !== segment);
      if (segment.curvature === 0 || others.length === 0) return [];
      // The gap beside a sphere doubles within about this distance of its pole.
      const width = Math.sqrt(clearance(others, end.place) / segment.curvature);
      return [{ place: end.place, blur: width / 2 }];
    }),
  );
  const ofSources = sources.flatMap((source): Feature[] =>
    'height' in source ? [{ place: [0, source.height], blur: 0 }] : [],
  );
  return [...ofEnds, ...ofSources];
}

/** `cornerShare` is the length of a corner's panel, over the distance to whatever else is near. */
export function panelsOf(
  problem: CoaxialCase,
  segments: readonly Segment[],
  cornerShare: number,
): Panel[] {
  const features = featuresOf(problem, segments);
  // A wall of large admittance carries surface waves that are shorter than those of the fluid.
  const admittances = segments.map(({ wall }) =>
    typeof wall === 'object' && 'admittance' in wall ? magnitude(wall.admittance) : 0,
  );
  const waveLimit = 2.5 / (problem.wavenumber * Math.hypot(1, Math.max(...admittances)));

  function cornerPanel(segment: Segment, end: End): Panel {
    const apart = (place: Place) => distance(place, end.place) || Infinity;
    const strangers = segments.filter(({ ends }) =>
      ends.every(({ place }) => distance(place, end.place) > 0),
    );
    const room = Math.min(
      waveLimit,
      end.place[0] || Infinity,
      clearance(strangers, end.place),
      ...features.map(({ place }) => apart(place)),
      ...segments.flatMap(({ ends }) => ends.map(({ place }) => apart(place))),
    );
    const power = powerAt(segments, segment, end);
    return { segment, end, start: 0, length: cornerShare * room, power };
  }

  function halfOf(segment: Segment, end: End): Panel[] {
    const panels = isFlatPole(end) ? [] : [cornerPanel(segment, end)];
    const fits = (start: number, length: number) => {
      const middle = placeAlong(segment, end, start + length / 2);
      return features.every(
        ({ place, blur }) => Math.hypot(distance(place, middle), blur) >= length,
      );
    };
    const half = segment.length / 2;
    for (let start = panels[0]?.length ?? 0; start < half * (1 - 1e-9); ) {
      let length = Math.min(half - start, waveLimit, 0.6 / segment.curvature);
      while (!fits(start, length)) length *= 0.95;
      // Two even panels are better than a full one and a sliver.
      if (length < half - start) length = Math.min(length, (half - start) / 2);
      panels.push({ segment, end, start, length, power: 1 });
      start += length;
    }
    return panels;
  }

  return segments.flatMap((segment) => segment.ends.flatMap((end) => halfOf(segment, end)));
}
