import { interpolationMatrix } from '@scatterwave/chebyshev';
import type { Interval } from '@scatterwave/geometry-patches';
import type { NodeFamily } from '@scatterwave/rp-quadrature';
import { mapElement, ruleOf } from '../support/modes.js';
import { type Element, type ElementMesh, unknownsOf } from './element.js';

const holds = (outer: Interval, inner: Interval) => outer[0] <= inner[0] && inner[1] <= outer[1];
export const covers = (outer: Element, inner: Element) =>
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
    const key = `${parent.order[axis]} ${child.order[axis]} ${start} ${end}`;
    const place = (x: number) => start + ((x + 1) / 2) * (end - start);
    const found =
      known.get(key) ??
      interpolationMatrix(
        ruleOf(family, parent.order[axis]).nodes,
        ruleOf(family, child.order[axis]).nodes.map(place),
      );
    known.set(key, found);
    return found;
  };
  let [read, written, next] = [0, 0, 0];
  for (const parent of from) {
    const [orderU, orderV] = parent.order;
    for (; next < to.length && covers(parent, to[next]); next++) {
      const [inU, inV] = [matrix(parent, to[next], 0), matrix(parent, to[next], 1)];
      mapElement({ inU, inV, orderU, orderV }, values, read, result, written);
      written += to[next].order[0] * to[next].order[1];
    }
    read += orderU * orderV;
  }
  return result;
}
