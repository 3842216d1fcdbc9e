// A local expansion is least accurate in the corners of its box, so a few targets can hold most of a
// sum's error. The spot check is told which those are.
import { radiusOf } from '../waves/truncation.js';
import type { Cube, PointSorter } from './cubes.js';

export class Exposures {
  /** By the place that a target had, since sorting goes on. */
  private readonly given: Float32Array;
  private readonly squarings: number;

  constructor(
    private readonly targets: PointSorter,
    tolerance: number,
  ) {
    this.given = new Float32Array(targets.order.length);
    // The squared error grows about as the squared radius to the power of the order: 8 or 16.
    this.squarings = tolerance > 3e-5 ? 3 : 4;
  }

  /** `heard` counts the sources that are translated to the cube, each over its squared distance in sides. */
  add({ centre, side, level, rank, first, count }: Cube, heard: number): void {
    const { given, squarings } = this;
    const { points, order } = this.targets;
    const scale = 1 / (side * radiusOf(rank)) ** 2;
    const weight = heard * 4 ** level;
    for (let i = first; i < first + count; i++) {
      const u = points[3 * i] - centre[0];
      const v = points[3 * i + 1] - centre[1];
      const w = points[3 * i + 2] - centre[2];
      let power = (u * u + v * v + w * w) * scale;
      for (let step = 0; step < squarings; step++) power *= power;
      given[order[i]] += weight * power;
    }
  }

  /** For each sorted target, its likely share of the squared error, up to a factor. */
  sorted(): Float32Array {
    const { order } = this.targets;
    const sorted = new Float32Array(order.length);
    for (let i = 0; i < order.length; i++) sorted[i] = this.given[order[i]];
    return sorted;
  }
}
