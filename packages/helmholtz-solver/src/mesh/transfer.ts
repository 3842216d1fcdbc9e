import { applyTensor, interpolationMatrix } from '@scatterwave/chebyshev';
import type { Interval } from '@scatterwave/geometry-patches';
import type { NodeFamily } from '@scatterwave/rp-quadrature';
import { cached, ruleOf } from '../support/modes.js';
import { type Element, type ElementMesh, unknownsOf } from './element.js';

const holds = (outer: Interval, inner: Interval) => outer[0] <= inner[0] && inner[1] <= outer[1];
const covers = (outer: Element, inner: Element) =>
  outer.root === inner.root &&
  holds(outer.range[0], inner.range[0]) &&
  holds(outer.range[1], inner.range[1]);

/**
 * Interpolates complex nodal values from one mesh to another. `to` has the elements of `from`, at any
 * order, or pieces of them in their place.
 */
export function transfer(
  family: NodeFamily,
  from: ElementMesh,
  to: ElementMesh,
  values: Float64Array,
) {
  const result = new Float64Array(2 * unknownsOf(to));
  const known = new Map<string, Float64Array>();
  const matrix = (parent: Element, child: Element, axis: number) => {
    const [low, high] = parent.range[axis];
    const [start, end] = child.range[axis].map((x) => (2 * (x - low)) / (high - low) - 1);
    return cached(known, `${parent.order[axis]} ${child.order[axis]} ${start} ${end}`, () => {
      const { nodes } = ruleOf(family, child.order[axis]);
      const targets = nodes.map((x) => start + ((x + 1) / 2) * (end - start));
      return interpolationMatrix(ruleOf(family, parent.order[axis]).nodes, targets);
    });
  };
  let [read, written, next] = [0, 0, 0];
  for (const parent of from) {
    const own = values.subarray(read, read + 2 * parent.order[0] * parent.order[1]);
    read += own.length;
    for (; next < to.length && covers(parent, to[next]); next++) {
      const matrices = [matrix(parent, to[next], 0), matrix(parent, to[next], 1)];
      const piece = applyTensor(matrices, parent.order, own, 2);
      result.set(piece, written);
      written += piece.length;
    }
  }
  return result;
}
