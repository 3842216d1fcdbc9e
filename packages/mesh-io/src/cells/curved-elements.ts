import { type Patch, patchFromGrid } from '@scatterwave/geometry-patches';
import { distanceAt, norm, vectorAt } from '@scatterwave/support';
import { type ElementType, nodeLattice } from './element-types.js';

/** The polynomial that is 1 at x = index and 0 at x = 0, 1, ..., index - 1. */
function latticeFactor(index: number, x: number): number {
  let product = 1;
  for (let k = 0; k < index; k++) product *= (x - k) / (index - k);
  return product;
}

/**
 * The barycentric coordinates of the point (s, t) of the unit square, whose edge t = 1 collapses to
 * the triangle's corner `apex`. A polynomial of total degree p keeps degree p in s and in t.
 */
export function collapse(s: number, t: number, apex: number): number[] {
  const weights = [0, 0, 0];
  weights[(apex + 1) % 3] = (1 - s) * (1 - t);
  weights[(apex + 2) % 3] = s * (1 - t);
  weights[apex] = t;
  return weights;
}

/** The corner opposite the shortest side. Collapsed there, a needle is a thin rectangle. */
export function sharpestCorner(
  vertices: ArrayLike<number>,
  a: number,
  b: number,
  c: number,
): number {
  const [oppositeA, oppositeB, oppositeC] = [
    distanceAt(vertices, b, c),
    distanceAt(vertices, c, a),
    distanceAt(vertices, a, b),
  ];
  if (oppositeC <= oppositeA && oppositeC <= oppositeB) return 2;
  return oppositeA <= oppositeB ? 0 : 1;
}

/** For each point of an even (order + 1)² grid, the weights of the element's nodes. */
function gridWeights({ shape, order, serendipity }: ElementType, apex: number): number[][] {
  const lattice = nodeLattice(shape === 'quad' ? 'quad' : 'triangle', order);
  return Array.from({ length: (order + 1) ** 2 }, (_, point) => {
    const [column, row] = [point % (order + 1), Math.floor(point / (order + 1))];
    if (shape === 'triangle') {
      const [a, b, c] = collapse(column / order, row / order, apex).map((weight) => weight * order);
      return lattice.map(
        ([i, j]) => latticeFactor(order - i - j, a) * latticeFactor(i, b) * latticeFactor(j, c),
      );
    }
    if (serendipity && point === 4) return [-0.25, -0.25, -0.25, -0.25, 0.5, 0.5, 0.5, 0.5];
    return lattice.map(([i, j]) => (i === column && j === row ? 1 : 0));
  });
}

const weightCache = new Map<string, number[][]>();

/** The four corners of a high-order element, and its exact patch unless they determine it. */
export function curvedElement(
  type: ElementType,
  nodes: readonly number[],
  vertices: Float64Array,
): { corners: number[]; patch?: Patch } {
  const isQuad = type.shape === 'quad';
  const apex = isQuad ? 0 : sharpestCorner(vertices, nodes[0], nodes[1], nodes[2]);
  const key = `${type.shape} ${type.nodes} ${apex}`;
  const weights = weightCache.get(key) ?? gridWeights(type, apex);
  weightCache.set(key, weights);

  const points = new Float64Array(3 * weights.length);
  weights.forEach((row, point) => {
    for (let k = 0; k < nodes.length; k++) {
      for (let axis = 0; row[k] !== 0 && axis < 3; axis++) {
        points[3 * point + axis] += row[k] * vertices[3 * nodes[k] + axis];
      }
    }
  });
  const patch = patchFromGrid({ points, countU: type.order + 1, countV: type.order + 1 });
  const order = isQuad ? [0, 1, 2, 3] : [(apex + 1) % 3, (apex + 2) % 3, apex, apex];
  return { corners: order.map((k) => nodes[k]), patch: isBilinear(patch) ? undefined : patch };
}

/** Gmsh places the nodes of straight edges to about ten digits. */
function isBilinear({ degreeU, coefficients }: Patch): boolean {
  const size = Math.min(norm(vectorAt(coefficients, 1)), norm(vectorAt(coefficients, degreeU + 1)));
  return coefficients.every((coefficient, at) => {
    const term = Math.floor(at / 3);
    return (
      (term % (degreeU + 1) <= 1 && term <= degreeU + 2) || Math.abs(coefficient) <= 1e-9 * size
    );
  });
}
