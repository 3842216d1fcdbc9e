import { lobattoNodes } from '@scatterwave/chebyshev';
import type { Patch } from '@scatterwave/geometry-patches';
import { addScaled, type Vec3 } from '@scatterwave/support';
import { collapse, sharpestCorner } from '../cells/curved-elements.js';
import { patchThrough } from '../coons.js';
import { FaceList, NO_GROUP, type RawMesh } from '../faces.js';
import { limits } from '../limits.js';
import { narrowBytes } from '../text/decode.js';
import { Scanner } from '../text/scanner.js';
import { type Node, recoverNodes, type SampledTriangle } from './go3-nodes.js';
import { bernstein, bernsteinGradient, leastSquares, sumOfProducts } from './triangle-fit.js';

/** Position, two tangents and the normal. */
const NUMBERS_PER_NODE = 12;
/** How many triangles take part in finding the nodes. */
const WITNESSES = 200;

/**
 * Reads fmm3dbie's .go3: the order, the number of triangles, and then each of twelve quantities in
 * turn at all nodes of all triangles.
 */
export function readGo3(bytes: Uint8Array, name: string): RawMesh {
  const scanner: Scanner = new Scanner(narrowBytes(bytes), name);
  const order = scanner.integer('the order');
  if (order < 1 || order > limits.splineDegree)
    scanner.unexpected(`an order from 1 to ${limits.splineDegree}`);
  const nodeCount = ((order + 1) * (order + 2)) / 2;
  const count = scanner.integer('the number of triangles');
  scanner.checkCount(count, 'triangles', 2 * NUMBERS_PER_NODE * nodeCount, limits.curvedPatches);
  const total = count * nodeCount;
  const numbers = new Float64Array(NUMBERS_PER_NODE * total).map(() => scanner.coordinate());
  if (!scanner.atEnd()) {
    scanner.advance();
    scanner.unexpected(`the end of the file after ${count} triangles of order ${order}`);
  }

  const triangleAt = (index: number): SampledTriangle => {
    const [points, du, dv] = [0, 3, 6].map((quantity) =>
      Array.from({ length: nodeCount }, (_, i): Vec3 => {
        const at = quantity * total + index * nodeCount + i;
        return [numbers[at], numbers[at + total], numbers[at + 2 * total]];
      }),
    );
    return { points, du, dv };
  };
  const list = new FaceList(name);
  if (count > 0) {
    const length = Math.min(count, WITNESSES);
    const nodes = recoverNodes(
      Array.from({ length }, (_, i) => triangleAt(Math.floor((i * count) / length))),
      order,
    );
    if (!nodes) {
      scanner.fail(
        'the tangents do not fit the positions at any symmetric set of nodes. The file is damaged, or its triangles are far too coarse: write it again with fmm3dbie.',
      );
    }
    const fit = hermiteFit(nodes, order);
    for (let index = 0; index < count; index++) list.addPatch(fit(triangleAt(index)), NO_GROUP);
  }
  return { faces: list.finish(), separateFaces: true, roughSeams: true };
}

/**
 * No node lies on an edge, so neighbours meet only as well as they are fitted. Fitting the tangents
 * too allows a higher degree than the file's order, which narrows the cracks.
 */
function hermiteFit(nodes: readonly Node[], order: number): (triangle: SampledTriangle) => Patch {
  const degree = order + (order < 3 ? 1 : 2);
  // Tangents are weighted as the step that they give across the space between nodes.
  const weight = 1 / (2 * degree);
  const solve = leastSquares(
    nodes.flatMap((node) => [
      bernstein(degree, ...node),
      ...bernsteinGradient(degree, ...node).map((row) => row.map((x) => weight * x)),
    ]),
  );
  const steps = lobattoNodes(degree + 1);
  const grids = [0, 1, 2].map((apex) =>
    [...steps].flatMap((t) =>
      [...steps].map((s) => {
        const [, u, v] = collapse((s + 1) / 2, (t + 1) / 2, apex);
        return bernstein(degree, u, v);
      }),
    ),
  );
  return ({ points, du, dv }) => {
    const [origin] = points;
    const fits = [0, 1, 2].map((axis) =>
      solve(
        points.flatMap((point, i) => [
          point[axis] - origin[axis],
          weight * du[i][axis],
          weight * dv[i][axis],
        ]),
      ),
    );
    const corners = [0, degree, fits[0].length - 1].flatMap((k) => fits.map((fit) => fit[k]));
    const grid = grids[sharpestCorner(corners, 0, 1, 2)];
    return patchThrough(
      steps,
      grid.map((row) =>
        addScaled(
          origin,
          1,
          fits.map((fit) => sumOfProducts(row, fit)),
        ),
      ),
    );
  };
}
