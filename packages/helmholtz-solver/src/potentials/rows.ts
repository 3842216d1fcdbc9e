import type { Grid } from '@scatterwave/rp-quadrature';
import { mapPoints } from '../problem/mirrors.js';
import type { Kernel } from './kernel.js';

/** For each node, a point inside its body and the complex weight of the equation there (0: none). */
export interface InnerPoints {
  readonly points: Float64Array;
  readonly factors: Float64Array;
  /** The node behind which each one's point lies. Nodes with one owner have one point. */
  readonly owners: Uint32Array;
}

/** Where one image puts the nodes and their inner points, and the sign with which it counts. */
export interface RowImage {
  readonly targets: Float64Array;
  readonly folded?: Omit<InnerPoints, 'owners'>;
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

/** The owners whose points have weight in some row, and for each row its owner's place in that list, or -1. */
function listOwners({ factors, owners }: InnerPoints) {
  const listed: number[] = [];
  const placeOfOwner = new Int32Array(owners.length).fill(-1);
  const places = placeOfOwner.slice();
  for (let row = 0; row < owners.length; row++) {
    if (factors[2 * row] === 0 && factors[2 * row + 1] === 0) continue;
    if (placeOfOwner[owners[row]] < 0) placeOfOwner[owners[row]] = listed.push(owners[row]) - 1;
    places[row] = placeOfOwner[owners[row]];
  }
  return { listed, places };
}

export function createRows(grid: Grid, inner: InnerPoints | undefined, kernel: Kernel): Rows {
  const images = kernel.images.map((image) => ({
    targets: mapPoints(image, grid.points),
    folded: inner && { factors: inner.factors, points: mapPoints(image, inner.points) },
    sign: image.sign,
  }));
  if (!inner && images.length === 1)
    return { images, points: grid.points, collect: (values) => values };

  const factors = inner?.factors ?? new Float64Array();
  const { listed, places } = inner ? listOwners(inner) : { listed: [], places: new Int32Array() };
  const perImage = grid.size + listed.length;
  const points = new Float64Array(3 * perImage * images.length);
  images.forEach(({ targets, folded }, image) => {
    points.set(targets, 3 * perImage * image);
    if (!folded) return;
    const start = 3 * (perImage * image + grid.size);
    for (let i = 0; i < 3 * listed.length; i++) {
      points[start + i] = folded.points[3 * listed[Math.floor(i / 3)] + (i % 3)];
    }
  });

  const collect = (values: Float64Array) => {
    const rows = new Float64Array(2 * grid.size);
    images.forEach(({ sign }, image) => {
      const start = 2 * perImage * image;
      for (let i = 0; i < rows.length; i++) rows[i] += sign * values[start + i];
      for (let i = 0; i < places.length; i++) {
        if (places[i] < 0) continue;
        const row = 2 * i;
        const at = start + rows.length + 2 * places[i];
        rows[row] += sign * (factors[row] * values[at] - factors[row + 1] * values[at + 1]);
        rows[row + 1] += sign * (factors[row] * values[at + 1] + factors[row + 1] * values[at]);
      }
    });
    return rows;
  };
  return { images, points, collect };
}
