import { type Patch, patchFromGrid } from '@scatterwave/geometry-patches';
import { addScaled, between, subtract, type Vec3 } from '@scatterwave/support';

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
