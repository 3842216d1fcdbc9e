import { cross, distance, dot, norm } from '@scatterwave/support';
import { evaluatePatch } from '../evaluate.js';
import { patchLengths } from '../measure.js';
import type { Patch } from '../types.js';
import { CORNERS } from './level.js';
import { gap, type Point } from './polygon.js';
import type { Rule } from './quads.js';

/** A flat map of a patch, about 1 across, whose lengths and angles are roughly the patch's own. */
export interface Chart {
  readonly place: (parameters: Point) => Point;
  readonly parameters: (place: Point) => Point;
  /** The length in space of 1 on the chart. */
  readonly scale: number;
  readonly admits?: Rule;
}

/** The chart on which a patch is a parallelogram, or a triangle if given an edge that is collapsed. */
function chartOf(patch: Patch, collapsed?: number): Chart {
  const { du, dv } = evaluatePatch(patch, 0, 0);
  const angle = Math.atan2(norm(cross(du, dv)), dot(du, dv));
  const lengths = patchLengths(patch);
  const scale = Math.max(...lengths);
  const [a, b] = lengths.map((length) => length / scale / 2);
  const [shear, rise] = [b * Math.cos(angle), b * Math.max(Math.sin(angle), 1e-6)];
  const square: Chart = {
    scale,
    place: (at) => [a * at[0] + shear * at[1], rise * at[1]],
    parameters: (at) => [(at[0] - (shear * at[1]) / rise) / a, at[1] / rise],
  };
  if (collapsed === undefined) return square;
  // The parameter that runs along the collapsed edge is scaled by the distance from that edge.
  const along = collapsed % 2;
  const widthAt = (at: Point) => (1 - CORNERS[collapsed][1 - along] * at[1 - along]) / 2;
  const stretched = (at: Point, by: number): Point =>
    along ? [at[0], by * at[1]] : [by * at[0], at[1]];
  return {
    scale,
    place: (at) => square.place(stretched(at, widthAt(at))),
    parameters: (place) => {
      const at = square.parameters(place);
      return stretched(at, Math.abs(widthAt(at)) > 1e-14 ? 1 / widthAt(at) : 0);
    },
  };
}

/** The number of an edge that is a single point, counted as the corners that they start at. */
function collapsedEdge(patch: Patch, tolerance: number): number | undefined {
  const pointAt = ([u, v]: Point) => evaluatePatch(patch, u, v).point;
  const edge = CORNERS.findIndex((from, k) => {
    const to = CORNERS[(k + 1) % 4];
    const middle: Point = [(from[0] + to[0]) / 2, (from[1] + to[1]) / 2];
    return [middle, to].every((other) => distance(pointAt(from), pointAt(other)) <= tolerance);
  });
  return edge < 0 ? undefined : edge;
}

/**
 * The charts to try in turn. A patch with a collapsed edge need not be smooth at that pole, as a cone
 * is not, but a piece is whose own collapsed edge is there.
 */
export function chartsOf(
  patch: Patch,
  tolerance: number,
  touches: (at: Point) => boolean,
): Chart[] {
  const edge = collapsedEdge(patch, tolerance);
  const square = chartOf(patch);
  if (edge === undefined) return [square];
  const [axis, corner] = [1 - (edge % 2), CORNERS[edge]];
  const sideOnPole: Rule = (borders) => {
    const there = borders.filter(
      ({ from }) => square.parameters(from)[axis] * corner[axis] > 1 - 1e-13,
    );
    return new Set(there.map(({ from }) => from)).size !== 1;
  };
  // Curves that end at the pole are told apart only on the square.
  if (touches(corner)) return [{ ...square, admits: sideOnPole }];
  const triangle = chartOf(patch, edge);
  const pole = triangle.place(corner);
  const collapsesAtPole: Rule = (borders) =>
    borders.filter(({ from }) => gap(from, pole) === 0).length !== 1;
  return [triangle, { ...triangle, admits: collapsesAtPole }, { ...square, admits: sideOnPole }];
}
