import type { Grid } from '@scatterwave/rp-quadrature';
import type { InnerPoints } from './dual-surface.js';
import { type Mirror, reflectPoints } from './plane.js';

/** The targets of one near-field correction, and the sign with which it counts. */
export interface Sheet {
  /** Absent for the nodes themselves. */
  readonly targets?: Float64Array;
  readonly folded?: InnerPoints;
  readonly sign: 1 | -1;
}

/** Each row of the system samples a field at its node, its inner point and the images of the two. */
export interface Rows {
  readonly sheets: readonly Sheet[];
  /** All of those points, or nothing if they are just the nodes. */
  readonly points?: Float64Array;
  /** Takes a field's values at `points` to one value a row. */
  collect(values: Float64Array): Float64Array;
}

export function createRows(grid: Grid, inner?: InnerPoints, mirror?: Mirror): Rows {
  const sheets: Sheet[] = [{ folded: inner, sign: 1 }];
  if (!inner && !mirror) return { sheets, collect: (values) => values };
  if (mirror) {
    const folded = inner && { ...inner, points: reflectPoints(mirror, inner.points) };
    sheets.push({ targets: reflectPoints(mirror, grid.points), folded, sign: mirror.sign });
  }

  const factors = inner?.factors ?? new Float64Array();
  const withInner = new Uint32Array(factors.length / 2)
    .map((_, node) => node)
    .filter((node) => factors[2 * node] !== 0 || factors[2 * node + 1] !== 0);
  const perSheet = grid.size + withInner.length;
  const points = new Float64Array(3 * perSheet * sheets.length);
  sheets.forEach(({ targets = grid.points, folded }, sheet) => {
    points.set(targets, 3 * perSheet * sheet);
    if (!folded) return;
    const start = 3 * (perSheet * sheet + grid.size);
    for (let i = 0; i < 3 * withInner.length; i++) {
      points[start + i] = folded.points[3 * withInner[Math.floor(i / 3)] + (i % 3)];
    }
  });

  const collect = (values: Float64Array) => {
    const rows = new Float64Array(2 * grid.size);
    sheets.forEach(({ sign }, sheet) => {
      const start = 2 * perSheet * sheet;
      for (let i = 0; i < rows.length; i++) rows[i] += sign * values[start + i];
      for (let i = 0; i < withInner.length; i++) {
        const [row, at] = [2 * withInner[i], start + rows.length + 2 * i];
        rows[row] += sign * (factors[row] * values[at] - factors[row + 1] * values[at + 1]);
        rows[row + 1] += sign * (factors[row] * values[at + 1] + factors[row + 1] * values[at]);
      }
    });
    return rows;
  };
  return { sheets, points, collect };
}
