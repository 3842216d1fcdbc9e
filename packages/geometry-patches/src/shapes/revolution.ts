import { checkInteger, describe, invalidArgument } from '@scatterwave/support';
import { createSurface } from '../surface.js';
import type { Surface } from '../types.js';
import { checkOutline, outlineOf } from './outline.js';
import { type ProfileCurve, type ProfilePoint, revolve, segment } from './revolve.js';
import { splinePieces } from './spline.js';

/** Options of `revolution`. */
export interface RevolutionOptions {
  /**
   * Points [r, z], a curve, or curves that follow one another, in either direction. The profile
   * runs from the axis to the axis, or is a loop that stays clear of it.
   */
  readonly profile: readonly ProfilePoint[] | ProfileCurve | readonly ProfileCurve[];
  /** Joins the last point to the first. Not needed where they are the same. */
  readonly closed?: boolean;
  /** Joins points by a cubic spline, not by straight lines. */
  readonly smooth?: boolean;
  /** The indices of points at which a smooth profile has a corner, or on the axis a sharp tip. */
  readonly corners?: readonly number[];
}

const MAX_PIECES = 2000;

/** Lengths below this share of the profile's size are rounding errors. */
const ROUNDING = 1e-12;

/** A smooth piece of the profile, and the index of the point or curve that it starts with. */
interface Piece {
  readonly curve: ProfileCurve;
  readonly group: number;
}

/**
 * The body that a profile sweeps about the z axis, with four patches around each of its pieces. Group
 * k holds the piece from point k to the next, or curve k, counted from 0.
 */
export function revolution(options: RevolutionOptions): Surface {
  const { profile, closed = false, smooth = false, corners = [] } = options;
  const items = typeof profile === 'function' ? [profile] : profile;
  if (!Array.isArray(items) || items.length === 0 || items.length > MAX_PIECES) {
    throw invalidArgument(
      `profile is ${describe(profile)}; give up to ${MAX_PIECES} points [r, z], or functions t => [r, z].`,
    );
  }
  const areCurves = items.every((item) => typeof item === 'function');
  const pieces = areCurves
    ? joinCurves(items.map(checkedCurve), closed)
    : joinPoints(items.map(checkPoint), closed, smooth, corners);
  const outline = outlineOf(pieces.map(({ curve }) => curve));
  checkOutline(outline, ROUNDING);
  // Lines and cubics need only the degree of a quarter circle, and far fewer samples.
  const fit = { tolerance: 1e-14, maxDegree: areCurves ? undefined : 16 };
  const patches = pieces.flatMap(({ curve, group }) =>
    revolve(outline.signedArea > 0 ? curve : (t) => curve(1 - t), { ...fit, group }),
  );
  return createSurface(patches);
}

function checkPoint(point: ProfilePoint): ProfilePoint {
  if (point?.length !== 2 || !Number.isFinite(point[0]) || !Number.isFinite(point[1])) {
    throw invalidArgument(
      `The profile has the point ${describe(point)}; give two finite numbers [r, z].`,
    );
  }
  return [point[0], point[1]];
}

const checkedCurve =
  (curve: ProfileCurve): ProfileCurve =>
  (t) =>
    checkPoint(curve(t));

const gap = (a: ProfilePoint, b: ProfilePoint) => Math.hypot(a[0] - b[0], a[1] - b[1]);

function joinCurves(curves: ProfileCurve[], closed: boolean): Piece[] {
  const tiny = ROUNDING * outlineOf(curves).size;
  for (let k = 1; k < curves.length; k++) {
    const [end, start] = [curves[k - 1](1), curves[k](0)];
    if (gap(end, start) > tiny) {
      throw invalidArgument(
        `Curve ${k - 1} of the profile ends at ${describe(end)}, but the next starts at ${describe(start)}; make them meet.`,
      );
    }
  }
  const [first, last] = [curves[0](0), curves[curves.length - 1](1)];
  const needsClosing = closed && gap(first, last) > tiny && Math.max(first[0], last[0]) > tiny;
  const joined = needsClosing ? [...curves, segment(last, first)] : curves;
  return joined.map((curve, group) => ({ curve, group }));
}

function joinPoints(
  given: ProfilePoint[],
  closed: boolean,
  smooth: boolean,
  corners: readonly number[],
): Piece[] {
  const tiny = ROUNDING * Math.max(...given.map((point) => gap(point, given[0])));
  const cornerPoints = corners.map((k) => given[checkInteger('A corner', k, 0, given.length - 1)]);
  let points = given.filter(
    (point, k) => k === given.length - 1 || gap(point, given[k + 1]) > tiny,
  );
  const repeatsFirst = points.length > 2 && gap(points[0], points[points.length - 1]) <= tiny;
  if (repeatsFirst) points.pop();
  let loop = closed || repeatsFirst;
  const onAxis = (k: number) => Math.abs(points[k % points.length][0]) <= tiny;
  // A half section is often drawn with its side along the axis, which sweeps nothing.
  const axisSide = points.findIndex((_, k) => onAxis(k) && onAxis(k + 1));
  if (loop && axisSide >= 0) {
    points = [...points.slice(axisSide + 1), ...points.slice(0, axisSide + 1)];
    loop = false;
  }
  while (points.length > 1 && onAxis(0) && onAxis(1)) points.shift();
  while (points.length > 1 && onAxis(points.length - 1) && onAxis(points.length - 2)) points.pop();
  if (points.length < 3) {
    throw invalidArgument(
      'The profile encloses nothing; give at least three points, not all on the axis.',
    );
  }
  const isCorner = (k: number) => !smooth || cornerPoints.some((at) => gap(at, points[k]) <= tiny);
  return splinePieces(points, loop, isCorner).map((curve, k) => ({
    curve,
    group: given.indexOf(points[k]),
  }));
}
