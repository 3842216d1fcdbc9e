import { cross, distance, dot, norm } from '@scatterwave/support';
import { evaluatePatch } from '../evaluate.js';
import { patchLengths } from '../measure.js';
import type { Patch } from '../types.js';
import { CORNERS } from './level.js';
import type { Point } from './polygon.js';

/** A flat map of a patch, about 1 across, whose lengths and angles are roughly the patch's own. */
export interface Chart {
  readonly place: (parameters: Point) => Point;
  readonly parameters: (place: Point) => Point;
  /** The length in space of 1 on the chart. */
  readonly scale: number;
}

/** The chart on which a patch is a parallelogram, or a triangle if given an edge that is collapsed. */
export function chartOf(patch: Patch, collapsed?: number): Chart {
  const { du, dv } = evaluatePatch(patch, 0, 0);
  const angle = Math.atan2(norm(cross(du, dv)), dot(du, dv));
  const lengths = patchLengths(patch);
  const scale = Math.max(...lengths);
  const [a, b] = lengths.map((length) => length / scale / 2);
  const [shear, rise] = [b * Math.cos(angle), b * Math.max(Math.sin(angle), 1e-6)];
  const widths = ([u, v]: Point) => {
    if (collapsed === undefined) return [1, 1];
    const [cornerU, cornerV] = CORNERS[collapsed];
    return collapsed % 2 ? [1, (1 - cornerU * u) / 2] : [(1 - cornerV * v) / 2, 1];
  };
  return {
    scale,
    place: (point) => {
      const [u, v] = widths(point).map((width, k) => width * point[k]);
      return [a * u + shear * v, rise * v];
    },
    parameters: ([x, y]) => {
      const point: Point = [(x - (shear * y) / rise) / a, y / rise];
      const [u, v] = widths(point).map((width, k) =>
        Math.abs(width) > 1e-14 ? point[k] / width : 0,
      );
      return [u, v];
    },
  };
}

/** The number of an edge that is a single point, counted as the corners that they start at. */
export function collapsedEdge(patch: Patch, tolerance: number): number | undefined {
  const pointAt = ([u, v]: Point) => evaluatePatch(patch, u, v).point;
  const edge = CORNERS.findIndex((from, k) => {
    const to = CORNERS[(k + 1) % 4];
    const middle: Point = [(from[0] + to[0]) / 2, (from[1] + to[1]) / 2];
    return [middle, to].every((other) => distance(pointAt(from), pointAt(other)) <= tolerance);
  });
  return edge < 0 ? undefined : edge;
}
