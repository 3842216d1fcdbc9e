import { gaussPoint } from '../gauss.js';

/** A Gauss rule on [0, 1], with the polynomials that interpolate at its nodes. */
export class PanelRule {
  readonly nodes: Float64Array;
  readonly weights: Float64Array;
  private readonly barycentric: Float64Array;

  constructor(readonly order: number) {
    const points = Array.from({ length: order }, (_, i) => gaussPoint(order, i));
    this.nodes = Float64Array.from(points, ({ node }) => (1 - node) / 2);
    this.weights = Float64Array.from(points, ({ weight }) => weight / 2);
    this.barycentric = this.nodes.map(
      (t, i) => (-1) ** i * Math.sqrt(t * (1 - t) * this.weights[i]),
    );
  }

  /** Writes each node's Lagrange polynomial at t. */
  basis(t: number, values: Float64Array): Float64Array {
    let sum = 0;
    for (let j = 0; j < this.order; j++) {
      values[j] = this.barycentric[j] / (t - this.nodes[j] || 1e-100);
      sum += values[j];
    }
    const inverse = 1 / sum;
    for (let j = 0; j < this.order; j++) values[j] *= inverse;
    return values;
  }
}
