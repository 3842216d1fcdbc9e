// The bodies' profiles as lines and arcs, and where a place is in relation to them.
import type { CoaxialBody, Place, Wall } from './problem.js';

/** One end of a segment. Lengths are measured from the nearer end, to keep digits at corners. */
export interface End {
  readonly place: Place;
  /** The unit tangent, into the segment. */
  readonly tangent: Place;
  readonly normal: Place;
}

export interface Segment {
  readonly ends: readonly [End, End];
  readonly length: number;
  /** Positive if it bends away from the fluid. */
  readonly curvature: number;
  readonly wall: Wall;
}

/** A place this close, as a share of the bodies' size, is on the surface. */
export const SKIN = 1e-12;

export const distance = (a: Place, b: Place) => Math.hypot(a[0] - b[0], a[1] - b[1]);

export const step = (from: Place, along: Place, by: number): Place => [
  from[0] + by * along[0],
  from[1] + by * along[1],
];

export function segmentsOf(body: CoaxialBody): Segment[] {
  if ('radius' in body) {
    const { radius, height, wall } = body;
    const pole = (side: number): End => ({
      place: [0, height + side * radius],
      tangent: [1, 0],
      normal: [0, side],
    });
    return [{ ends: [pole(-1), pole(1)], length: Math.PI * radius, curvature: 1 / radius, wall }];
  }
  return body.walls.map((wall, i) => {
    const [from, to] = [body.profile[i], body.profile[i + 1]];
    const length = distance(from, to);
    const [dr, dz] = [(to[0] - from[0]) / length, (to[1] - from[1]) / length];
    const normal: Place = [dz, -dr];
    const ends: [End, End] = [
      { place: from, tangent: [dr, dz], normal },
      { place: to, tangent: [-dr, -dz], normal },
    ];
    return { ends, length, curvature: 0, wall };
  });
}

/** The offset from an end, and the normal, a length `s` along a segment. */
export function walk({ curvature }: Segment, end: End, s: number) {
  const { tangent, normal } = end;
  if (curvature === 0) return { offset: step([0, 0], tangent, s), normal };
  const sine = Math.sin(curvature * s);
  const sag = 2 * Math.sin((curvature * s) / 2) ** 2;
  return {
    offset: step(step([0, 0], tangent, sine / curvature), normal, -sag / curvature),
    normal: step(step(normal, normal, -sag), tangent, sine),
  };
}

export const placeAlong = (segment: Segment, end: End, s: number): Place =>
  step(end.place, walk(segment, end, s).offset, 1);

/** The point of a segment that is closest to a place, as a length `s` from the nearer end. */
export function footOn(segment: Segment, place: Place) {
  const [first, last] = segment.ends;
  const end = distance(place, first.place) <= distance(place, last.place) ? first : last;
  const [dr, dz] = step(place, end.place, -1);
  const along = dr * end.tangent[0] + dz * end.tangent[1];
  const above = dr * end.normal[0] + dz * end.normal[1];
  const { curvature } = segment;
  const s = Math.max(
    0,
    curvature === 0 ? along : Math.atan2(along, above + 1 / curvature) / curvature,
  );
  return { end, s, distance: distance(place, placeAlong(segment, end, s)) };
}

export const clearance = (segments: readonly Segment[], place: Place): number =>
  Math.min(...segments.map((segment) => footOn(segment, place).distance));

export function contains(body: CoaxialBody, [r, z]: Place): boolean {
  if ('radius' in body) return Math.hypot(r, z - body.height) < body.radius;
  // A ray away from the axis leaves the body once more than it enters.
  const crossings = body.profile.slice(1).filter(([r1, z1], i) => {
    const [r0, z0] = body.profile[i];
    return z0 > z !== z1 > z && r0 + ((z - z0) / (z1 - z0)) * (r1 - r0) > r;
  });
  return crossings.length % 2 === 1;
}

/** The largest radius, the range of z, and the larger of the diameter and the length. */
export function extentOf(bodies: readonly CoaxialBody[]) {
  const places = bodies.flatMap((body): readonly Place[] =>
    'radius' in body
      ? [-1, 1].map((side) => [body.radius, body.height + side * body.radius])
      : body.profile,
  );
  const radius = Math.max(...places.map(([r]) => r));
  const heights = places.map(([, z]) => z);
  const [bottom, top] = [Math.min(...heights), Math.max(...heights)];
  return { radius, bottom, top, size: Math.max(2 * radius, top - bottom) };
}

/** The end of another segment that meets this one. There is none on the axis. */
export function neighbourOf(segments: readonly Segment[], end: End) {
  for (const segment of segments) {
    const other = segment.ends.find((it) => it !== end && distance(it.place, end.place) === 0);
    if (other) return { segment, end: other };
  }
  return undefined;
}
