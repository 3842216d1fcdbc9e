import { addScaled, between, distance, dot, subtract, type Vec3 } from '@scatterwave/support';
import { bernstein, bernsteinGradient, leastSquares, sumOfProducts } from './triangle-fit.js';

/** A curved triangle, known by its position and tangents at each node. */
export interface SampledTriangle {
  readonly points: readonly Vec3[];
  readonly du: readonly Vec3[];
  readonly dv: readonly Vec3[];
}

export type Node = readonly [u: number, v: number];

/**
 * The (u, v) of the nodes, which the file does not list. All triangles share them, and positions
 * and tangents agree only at the right ones: integrating the tangents must lead to the positions.
 * The Vioreanu-Rokhlin nodes that fmm3dbie uses are symmetric, which both sharpens and checks the
 * result. Gives undefined if no such nodes fit.
 */
export function recoverNodes(
  triangles: readonly SampledTriangle[],
  order: number,
): Node[] | undefined {
  const count = triangles[0].points.length;
  // To begin with, the trapezoid rule along the way from the first node.
  let nodes = moved(
    Array.from({ length: count }, () => [1 / 3, 1 / 3]),
    triangles.map(({ points, du, dv }) =>
      points.map((point, i) =>
        inTangents(
          subtract(point, points[0]),
          between(du[0], du[i], 0.5),
          between(dv[0], dv[i], 0.5),
        ),
      ),
    ),
  );
  for (let step = 0, change = 1; step < 30 && change > 1e-14; step++) {
    const previous = nodes;
    nodes = moved(nodes, mismatches(triangles, nodes, order + 1));
    change = Math.max(...nodes.map((node, i) => separation(node, previous[i])));
  }
  return symmetrized(nodes, order);
}

function separation(a: Node, b: Node): number {
  return distance([...a, 0], [...b, 0]);
}

/** The step in (u, v) that comes nearest to a step in space. */
function inTangents(step: Vec3, du: Vec3, dv: Vec3): Node {
  const [e, f, g] = [dot(du, du), dot(du, dv), dot(dv, dv)];
  const [a, b] = [dot(step, du), dot(step, dv)];
  return [(g * a - f * b) / (e * g - f * f), (e * b - f * a) / (e * g - f * f)];
}

/** For each triangle, how far each node lies from where the integrated tangents put it. */
function mismatches(
  triangles: readonly SampledTriangle[],
  nodes: readonly Node[],
  degree: number,
): Node[][] {
  // Tangents leave a constant free, so the first polynomial is left out.
  const solve = leastSquares(
    nodes.flatMap((node) => bernsteinGradient(degree, ...node).map((row) => row.slice(1))),
  );
  const values = nodes.map((node) => bernstein(degree, ...node).slice(1));
  return triangles.map(({ points, du, dv }) => {
    const [x, y, z] = [0, 1, 2].map((axis) =>
      solve(du.flatMap((tangent, i) => [tangent[axis], dv[i][axis]])),
    );
    const misses = values.map((row, i) =>
      subtract(
        points[i],
        [x, y, z].map((fit) => sumOfProducts(row, fit)),
      ),
    );
    const constant = misses.reduce(
      (sum, miss) => addScaled(sum, 1 / misses.length, miss),
      [0, 0, 0],
    );
    return misses.map((miss, i) => inTangents(subtract(miss, constant), du[i], dv[i]));
  });
}

/** Moves each node by the median of the triangles' proposals, keeping the centroid in place. */
function moved(nodes: readonly Node[], proposals: readonly Node[][]): Node[] {
  const [us, vs] = [0, 1].map((k) => {
    const shifted = nodes.map((node, i) => {
      const steps = Float64Array.from(proposals, (steps) => steps[i][k])
        .filter(Number.isFinite)
        .sort();
      return node[k] + (steps[steps.length >> 1] + steps[(steps.length - 1) >> 1]) / 2;
    });
    const drift = shifted.reduce((sum, x) => sum + x) / nodes.length - 1 / 3;
    return shifted.map((x) => x - drift);
  });
  return us.map((u, i) => [u, vs[i]]);
}

/** Averages over the six symmetries of the triangle, if the nodes nearly have them. */
function symmetrized(nodes: readonly Node[], order: number): Node[] | undefined {
  const images = nodes.flatMap(([u, v]): Node[] => {
    const w = 1 - u - v;
    return [
      [u, v],
      [v, u],
      [u, w],
      [w, u],
      [v, w],
      [w, v],
    ];
  });
  const result: Node[] = [];
  for (const node of nodes) {
    const alike = images.filter((image) => separation(image, node) < 0.1 / (order + 1) ** 2);
    if (alike.length !== 6) return undefined;
    result.push([
      alike.reduce((sum, [u]) => sum + u / 6, 0),
      alike.reduce((sum, [, v]) => sum + v / 6, 0),
    ]);
  }
  return result.every(([u, v]) => Math.min(u, v, 1 - u - v) > -0.01) ? result : undefined;
}
