// The Taylor series of a cell about the point closest to the target. In it x - y has no
// cancellation, so (x - y)·n keeps its digits however close y comes.

import { clamp } from '@scatterwave/support';
import type { Cell } from '../batch.js';
import { Approach, approachTarget, type Singularity } from './singularities.js';
import { temper } from './sinh-rule.js';

export class Anchor {
  s = 0;
  t = 0;
  /** The target's distance from the tangent plane. */
  elevation = 0;
  /** The speed of s at the anchor. */
  speed = 0;
  /** As `Cell.thinness`, but at the anchor. */
  thinness = 1;
  /** y - x in powers of the steps from the anchor, laid out as `Cell.powers`. */
  series = new Float64Array(0);
  /** In steps of s from the anchor. */
  singularities: Singularity[] = [];
  /** Singularities no higher than this stand for a logarithm on the real axis. */
  cutoff = 0;
  private readonly inner = new Approach();
  private readonly lower = new Approach();
  private readonly upper = new Approach();

  /** Expands about the middle of the cell, which serves a target that is clear of it. */
  centre(cell: Cell, target: Float64Array): void {
    this.s = this.t = 0;
    if (this.series.length < cell.powers.length) this.series = new Float64Array(cell.powers.length);
    this.series.set(cell.powers);
    for (let axis = 0; axis < 3; axis++) this.series[axis] -= target[axis];
  }

  /** `target` is in the units of the cell; `node` holds its s and t if it lies on the cell. */
  locate(cell: Cell, target: Float64Array, node?: readonly number[]): void {
    const { inner, lower, upper } = this;
    approachTarget(cell, target, -1, lower);
    approachTarget(cell, target, 1, upper);
    if (node) {
      inner.s = inner.at = node[0];
      inner.t = node[1];
      inner.distance = inner.height = 0;
    } else {
      approachTarget(cell, target, 0, inner);
    }
    const edge = lower.distance < upper.distance ? lower : upper;
    const closest = inner.distance <= edge.distance ? inner : edge;
    this.s = closest.s;
    this.t = closest.t;
    this.expand(cell);
    for (let axis = 0; axis < 3; axis++)
      this.series[axis] = node ? 0 : this.series[axis] - target[axis];
    this.settleOffset(cell);

    // The cutoff must not blur an edge's singularity into the logarithm, unless they are one.
    const usual = cell.logCutoff * this.thinness;
    const apart = (end: Approach) => Math.abs(end.at - this.s) + end.height;
    const cutoff = clamp(0.2 * Math.min(apart(lower), apart(upper)), 0.02 * usual, usual);
    this.cutoff = this.elevation === 0 ? cutoff : 0;
    const active = node || Math.abs(inner.t) < 1 ? [lower, upper, inner] : [lower, upper];
    this.singularities = active.map(({ at, height }) => {
      const point = { at: at - this.s, height };
      temper(point, -1 - this.s, 1 - this.s, cell.s.bend);
      point.height = Math.max(point.height, this.cutoff);
      return point;
    });
  }

  private expand(cell: Cell): void {
    const { length } = cell.powers;
    if (this.series.length < length) this.series = new Float64Array(length);
    const { series, s, t } = this;
    const row = 3 * (cell.t.degree + 1);
    series.set(cell.powers);
    for (let low = 0; low <= cell.s.taylorDegree * row; low += row) {
      for (let at = length - row - 1; at >= low; at--) series[at] += s * series[at + row];
    }
    for (let first = 0; first <= cell.s.taylorDegree * row; first += row) {
      for (let low = first; low <= first + 3 * cell.t.taylorDegree; low += 3) {
        for (let at = first + row - 4; at >= low; at--) series[at] += t * series[at + 3];
      }
    }
  }

  /** Puts a target that is within rounding of the tangent plane exactly on it. */
  private settleOffset(cell: Cell): void {
    const { series } = this;
    const row = 3 * (cell.t.degree + 1);
    // Likewise, a line within rounding of a point is collapsed.
    if (Math.sqrt(series[3] ** 2 + series[4] ** 2 + series[5] ** 2) <= cell.noise)
      series.fill(0, 3, row);
    const x = series[row + 1] * series[5] - series[row + 2] * series[4];
    const y = series[row + 2] * series[3] - series[row] * series[5];
    const z = series[row] * series[4] - series[row + 1] * series[3];
    const area = Math.sqrt(x * x + y * y + z * z);
    const distance = Math.sqrt(series[0] ** 2 + series[1] ** 2 + series[2] ** 2);
    // A collapsed edge has no tangent plane.
    const hasPlane = area > 1e-13;
    const height = hasPlane ? (series[0] * x + series[1] * y + series[2] * z) / area : distance;
    const isLevel = Math.abs(height) <= cell.noise;
    const excess = isLevel && hasPlane ? height / area : 0;
    series[0] -= excess * x;
    series[1] -= excess * y;
    series[2] -= excess * z;
    if (distance <= cell.noise) series.fill(0, 0, 3);
    this.elevation = isLevel ? 0 : Math.abs(height);
    this.speed = Math.sqrt(series[row] ** 2 + series[row + 1] ** 2 + series[row + 2] ** 2);
    // Bent lines that shrink to a point form a cone, whose curvature has no bound.
    const length = Math.sqrt(series[3] ** 2 + series[4] ** 2 + series[5] ** 2);
    this.thinness = Math.min(cell.thinness, cell.t.bend > 1e-6 ? length + 1e-8 : 1);
  }
}
