import { chebyshevCoefficients, chebyshevNodes } from '@scatterwave/chebyshev';
import {
  type Border,
  between,
  gap,
  linesThrough,
  middleOf,
  type Point,
  SHARES,
} from './polygon.js';
import { nearestRoot } from './root.js';

/** The height above the plane over a chart, which is about 1 across. */
type Height = (point: Point) => number;

/** What the cut is sought on. */
export interface Terrain {
  readonly height: Height;
  /** Whether a point of the cut is on the patch, whose polynomial goes on beyond its rim. */
  readonly holds: (point: Point) => boolean;
  /** The error allowed on the chart. */
  readonly tolerance: number;
}

/** The zero nearest to a point, at a right angle to a direction that has the heights on its left. */
function zeroBeside(height: Height, point: Point, direction: Point, reach: number): Point {
  const length = Math.hypot(...direction);
  const place = (offset: number): Point => [
    point[0] - (offset * direction[1]) / length,
    point[1] + (offset * direction[0]) / length,
  ];
  return place(nearestRoot((offset) => height(place(offset)), reach));
}

/**
 * The curve of zero height between two of its points, as an offset from the parabola through its
 * ends and its middle. Where no such curve is found, its points are NaN.
 */
function arc(height: Height, from: Point, to: Point): Border {
  const chord: Point = [to[0] - from[0], to[1] - from[1]];
  const length = gap(from, to);
  const centre = between(from, to, 0.5);
  const middle = zeroBeside(height, centre, chord, Math.min(2, 8 * length));
  const bulge = [middle[0] - centre[0], middle[1] - centre[1]];
  const at = (share: number): Point => {
    if (share === 0 || share === 1) return share ? to : from;
    const [x, y] = between(from, to, share);
    const [rise, slope] = [4 * share * (1 - share), 4 - 8 * share];
    const tangent: Point = [chord[0] + slope * bulge[0], chord[1] + slope * bulge[1]];
    return zeroBeside(height, [x + rise * bulge[0], y + rise * bulge[1]], tangent, length / 2);
  };
  let halves: Border[] | undefined;
  return {
    from,
    to,
    at,
    outline: SHARES.map(at),
    halves: () => {
      halves ??= [arc(height, from, middle), arc(height, middle, to)];
      return halves;
    },
  };
}

const NODES = Array.from(chebyshevNodes(28), (x) => (x + 1) / 2);

/** Whether a polynomial of the degree that a piece may have follows the points at `NODES`. */
function isSmooth(points: readonly Point[], tolerance: number): boolean {
  return [0, 1].every((axis) => {
    const tail = chebyshevCoefficients(points.map((point) => point[axis])).subarray(-3);
    return tail.every((term) => Math.abs(term) <= tolerance);
  });
}

/** Enough to go round the tip of a hyperbola that only just does not touch its saddle. */
const MAX_HALVINGS = 20;
const MAX_ARCS = 48;

/** Smooth arcs of zero height that lead from one point to another, if there are any. */
export function arcsBetween(terrain: Terrain, from: Point, to: Point): Border[] | undefined {
  const { height, holds, tolerance } = terrain;
  const arcs: Border[] = [];
  const follow = (part: Border, depth: number): boolean => {
    if (!holds(middleOf(part))) return false;
    const points = NODES.map(part.at);
    if (points.every(holds) && isSmooth(points, tolerance)) return arcs.push(part) <= MAX_ARCS;
    return depth < MAX_HALVINGS && !!part.halves?.().every((half) => follow(half, depth + 1));
  };
  if (gap(from, to) <= tolerance) return linesThrough([from, to]);
  return follow(arc(height, from, to), 0) ? arcs : undefined;
}
