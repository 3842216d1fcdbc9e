import { lobattoNodes } from '@scatterwave/chebyshev';
import { evaluateGrid, type Patch, patchFromGrid } from '@scatterwave/geometry-patches';
import { addScaled, between, norm, subtract, type Vec3, vectorAt } from '@scatterwave/support';

/**
 * The bilinearly blended Coons surface of four curves that run round it as t goes from 0 to 1, on a
 * square grid with u fastest. The nodes go from -1 to 1.
 */
export function coonsGrid(nodes: Float64Array, curves: readonly ((t: number) => Vec3)[]): Vec3[] {
  const steps = [...nodes].map((x) => (x + 1) / 2);
  const [bottom, right, top, left] = curves.map((curve, k) =>
    steps.map((t) => curve(k < 2 ? t : 1 - t)),
  );
  const last = steps.length - 1;
  return steps.flatMap((t, j) =>
    steps.map((s, i) => {
      const straight = between(
        between(bottom[0], bottom[last], s),
        between(top[0], top[last], s),
        t,
      );
      return addScaled(
        between(bottom[i], top[i], t),
        1,
        subtract(between(left[j], right[j], s), straight),
      );
    }),
  );
}

/** The patch through a square grid of points at the given nodes. */
export function patchThrough(nodes: Float64Array, grid: readonly Vec3[]): Patch {
  const count = nodes.length;
  return patchFromGrid({
    points: grid.flat(),
    countU: count,
    countV: count,
    nodesU: nodes,
    nodesV: nodes,
  });
}

/** The patch with each of its four sides moved by a function of t, and its interior following smoothly. */
export function shiftSides(patch: Patch, shifts: readonly ((t: number) => Vec3)[]): Patch {
  const nodes = lobattoNodes(Math.max(patch.degreeU, patch.degreeV) + 1);
  const moves = coonsGrid(nodes, shifts);
  const noise = 1e-14 * norm(patch.coefficients.subarray(3));
  if (moves.every((move) => norm(move) <= noise)) return patch;
  const { points } = evaluateGrid(patch, nodes, nodes);
  return patchThrough(
    nodes,
    moves.map((move, i) => addScaled(move, 1, vectorAt(points, i))),
  );
}
