import type { Grid } from '@scatterwave/rp-quadrature';
import { mapPoints } from '../problem/mirrors.js';
import type { Kernel } from './kernel.js';

/** For each node, a point inside its body and the complex weight of the equation there (0: none). */
export interface InnerPoints {
  readonly points: Float64Array;
  readonly factors: Float64Array;
}

/** Where one image puts the nodes and their inner points, and the sign with which it counts. */
export interface RowImage {
  readonly targets: Float64Array;
  readonly folded?: InnerPoints;
  readonly sign: number;
}

/** Each row of the system samples a field at its node, its inner point and the images of the two. */
export interface Rows {
  readonly images: readonly RowImage[];
  /** All of those points. */
  readonly points: Float64Array;
  /** Takes a field's values at `points` to one value a row. */
  collect(values: Float64Array): Float64Array;
}

export function createRows(grid: Grid, inner: InnerPoints | undefined, kernel: Kernel): Rows {
  const images = kernel.images.map((image) => ({
    targets: mapPoints(image, grid.points),
    folded: inner && { ...inner, points: mapPoints(image, inner.points) },
    sign: image.sign,
  }));
  if (!inner && images.length === 1)
    return { images, points: grid.points, collect: (values) => values };

  const factors = inner?.factors ?? new Float64Array();
  const withInner = new Uint32Array(factors.length / 2)
    .map((_, node) => node)
    .filter((node) => factors[2 * node] !== 0 || factors[2 * node + 1] !== 0);
  const perImage = grid.size + withInner.length;
  const points = new Float64Array(3 * perImage * images.length);
  images.forEach(({ targets, folded }, image) => {
    points.set(targets, 3 * perImage * image);
    if (!folded) return;
    const start = 3 * (perImage * image + grid.size);
    for (let i = 0; i < 3 * withInner.length; i++) {
      points[start + i] = folded.points[3 * withInner[Math.floor(i / 3)] + (i % 3)];
    }
  });

  const collect = (values: Float64Array) => {
    const rows = new Float64Array(2 * grid.size);
    images.forEach(({ sign }, image) => {
      const start = 2 * perImage * image;
      for (let i = 0; i < rows.length; i++) rows[i] += sign * values[start + i];
      for (let i = 0; i < withInner.length; i++) {
        const [row, at] = [2 * withInner[i], start + rows.length + 2 * i];
        rows[row] += sign * (factors[row] * values[at] - factors[row + 1] * values[at + 1]);
        rows[row + 1] += sign * (factors[row] * values[at + 1] + factors[row + 1] * values[at]);
      }
    });
    return rows;
  };
  return { images, points, collect };
}
