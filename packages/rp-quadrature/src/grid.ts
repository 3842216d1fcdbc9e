import { evaluateGrid, type Patch, type PatchGrid } from '@scatterwave/geometry-patches';
import {
  checkChoice,
  checkInteger,
  checkKeys,
  checkObject,
  describeType,
  invalidArgument,
  isAllFinite,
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

const isCount = (value: unknown, most: number): value is number =>
  Number.isInteger(value) && (value as number) >= 1 && (value as number) <= most;

// These two build the names for their messages only once something is wrong.
function checkPatch(patch: Patch, index: number): void {
  const isSound =
    isCount(patch?.degreeU, MAX_DEGREE) &&
    isCount(patch.degreeV, MAX_DEGREE) &&
    patch.coefficients instanceof Float64Array &&
    patch.coefficients.length === 3 * (patch.degreeU + 1) * (patch.degreeV + 1) &&
    isAllFinite(patch.coefficients);
  if (isSound) return;
  const name = `patches[${index}]`;
  checkObject(name, patch);
  checkInteger(`${name}.degreeU`, patch.degreeU, 1, MAX_DEGREE);
  checkInteger(`${name}.degreeV`, patch.degreeV, 1, MAX_DEGREE);
  const length = 3 * (patch.degreeU + 1) * (patch.degreeV + 1);
  checkArray(`${name}.coefficients`, patch.coefficients, 'x, y, z for each term', length);
}

const checkOrder = (order: unknown, patch: number, along: string): number =>
  isCount(order, MAX_ORDER)
    ? order
    : checkInteger(`The order of patch ${patch} along ${along}`, order, 1, MAX_ORDER);

/** Fills in the nodes of one patch. It takes and gives arrays that the next patch can write over. */
function placeNodes(grid: Grid, p: number, spare: PatchGrid | undefined): PatchGrid {
  const { points, normals, weights } = grid;
  const u = nodeRule(grid.nodes, grid.orders[2 * p]);
  const v = nodeRule(grid.nodes, grid.orders[2 * p + 1]);
  const samples = evaluateGrid(grid.patches[p], u.nodes, v.nodes, spare);
  for (let j = 0, own = 0, node = grid.offsets[p]; j < v.nodes.length; j++) {
    for (let i = 0; i < u.nodes.length; i++, own++, node++) {
      weights[node] = u.weights[i] * v.weights[j] * samples.jacobians[own];
      if (!(weights[node] > 0 && weights[node] < Infinity)) {
        const place = samples.points.subarray(3 * own, 3 * own + 3).join(', ');
        throw invalidArgument(`Patch ${p} has no area at (${place}). Remove or repair it.`);
      }
      for (let axis = 0; axis < 3; axis++) {
        points[3 * node + axis] = samples.points[3 * own + axis];
        normals[3 * node + axis] = samples.normals[3 * own + axis];
      }
    }
  }
  return samples;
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
  for (let p = 0; p < patches.length; p++) {
    const patch = patches[p];
    checkPatch(patch, p);
    const given = typeof order === 'function' ? order(patch, p) : order;
    const isPair = Array.isArray(given) && given.length === 2;
    const alongU = checkOrder(isPair ? given[0] : given, p, 'u');
    const alongV = checkOrder(isPair ? given[1] : given, p, 'v');
    orders[2 * p] = alongU;
    orders[2 * p + 1] = alongV;
    offsets[p + 1] = offsets[p] + alongU * alongV;
  }

  const size = offsets[patches.length];
  const points = new Float64Array(3 * size);
  const normals = new Float64Array(3 * size);
  const weights = new Float64Array(size);
  const grid = { patches: [...patches], nodes, size, orders, offsets, points, normals, weights };
  let samples: PatchGrid | undefined;
  for (let p = 0; p < patches.length; p++) samples = placeNodes(grid, p, samples);
  return grid;
}
