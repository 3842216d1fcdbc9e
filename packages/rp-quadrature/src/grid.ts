import { evaluateGrid, type Patch } from '@scatterwave/geometry-patches';
import {
  checkChoice,
  checkInteger,
  checkKeys,
  checkObject,
  describeType,
  invalidArgument,
} from '@scatterwave/support';
import { checkArray } from './checks.js';
import { MAX_DEGREE, MAX_ORDER, type NodeFamily, nodeRule } from './rules.js';

/** Nodes along each side of a patch, or along u and along v. Each count is from 1 to 32. */
export type Order = number | readonly [number, number];

/** How to place nodes on patches. */
export interface GridOptions {
  /** One order for all patches, or a function that gives each its own. */
  readonly order: Order | ((patch: Patch, index: number) => Order);
  /**
   * Default: `'gauss-legendre'`, or `'gauss'` for short, which needs about a quarter of the nodes
   * for the same accuracy.
   */
  readonly nodes?: NodeFamily | 'gauss-legendre';
}

/**
 * A tensor quadrature rule on each patch. Node (i, j) of patch p, counted up u and up v, has the
 * index `offsets[p] + j * orders[2 * p] + i`.
 */
export interface Grid {
  readonly patches: readonly Patch[];
  /** `'gauss'` for Gauss-Legendre nodes, by whichever name they were asked for. */
  readonly nodes: NodeFamily;
  /** The number of nodes on all patches. */
  readonly size: number;
  /** For each patch, its number of nodes along u and along v. */
  readonly orders: Uint8Array;
  /** The index of each patch's first node, and then `size`. */
  readonly offsets: Uint32Array;
  /** x, y, z of each node, in metres. */
  readonly points: Float64Array;
  /** The unit normal at each node, into the fluid. */
  readonly normals: Float64Array;
  /** The weight of each node, in square metres. They add up to the area. */
  readonly weights: Float64Array;
}

function checkPatch(patch: Patch, index: number): void {
  const name = `patches[${index}]`;
  checkObject(name, patch);
  checkInteger(`${name}.degreeU`, patch.degreeU, 1, MAX_DEGREE);
  checkInteger(`${name}.degreeV`, patch.degreeV, 1, MAX_DEGREE);
  const length = 3 * (patch.degreeU + 1) * (patch.degreeV + 1);
  checkArray(`${name}.coefficients`, patch.coefficients, 'x, y, z for each term', length);
}

/** Places quadrature nodes on patches. */
export function createGrid(patches: readonly Patch[], options: GridOptions): Grid {
  if (!Array.isArray(patches)) {
    throw invalidArgument(
      `patches is ${describeType(patches)}. Give an array, such as surface.patches.`,
    );
  }
  checkKeys('options', options, ['order', 'nodes']);
  const { order, nodes: asked = 'gauss' } = options;
  checkChoice('nodes', asked, ['gauss-legendre', 'chebyshev', 'gauss']);
  const nodes = asked === 'gauss-legendre' ? 'gauss' : asked;
  const orders = new Uint8Array(2 * patches.length);
  const offsets = new Uint32Array(patches.length + 1);
  for (const [p, patch] of patches.entries()) {
    checkPatch(patch, p);
    const given = typeof order === 'function' ? order(patch, p) : order;
    const [alongU, alongV] = Array.isArray(given) && given.length === 2 ? given : [given, given];
    orders[2 * p] = checkInteger(`The order of patch ${p} along u`, alongU, 1, MAX_ORDER);
    orders[2 * p + 1] = checkInteger(`The order of patch ${p} along v`, alongV, 1, MAX_ORDER);
    offsets[p + 1] = offsets[p] + alongU * alongV;
  }

  const size = offsets[patches.length];
  const points = new Float64Array(3 * size);
  const normals = new Float64Array(3 * size);
  const weights = new Float64Array(size);
  for (const [p, patch] of patches.entries()) {
    const u = nodeRule(nodes, orders[2 * p]);
    const v = nodeRule(nodes, orders[2 * p + 1]);
    const samples = evaluateGrid(patch, u.nodes, v.nodes);
    points.set(samples.points, 3 * offsets[p]);
    normals.set(samples.normals, 3 * offsets[p]);
    for (let j = 0, node = 0; j < v.nodes.length; j++) {
      for (let i = 0; i < u.nodes.length; i++, node++) {
        const weight = u.weights[i] * v.weights[j] * samples.jacobians[node];
        if (!(weight > 0 && weight < Infinity)) {
          const place = samples.points.subarray(3 * node, 3 * node + 3).join(', ');
          throw invalidArgument(`Patch ${p} has no area at (${place}). Remove or repair it.`);
        }
        weights[offsets[p] + node] = weight;
      }
    }
  }
  return { patches: [...patches], nodes, size, orders, offsets, points, normals, weights };
}
