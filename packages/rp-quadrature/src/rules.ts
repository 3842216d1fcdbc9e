import { coefficientMatrix, fejer, gaussLegendre } from '@scatterwave/chebyshev';

/** Where a patch's nodes lie: Gauss-Legendre points, or Chebyshev points with Fejér's weights. */
export type NodeFamily = 'gauss' | 'chebyshev';

export const MAX_ORDER = 32;
/** The highest degree of a patch, and of a cell: higher powers would lose all their digits. */
export const MAX_DEGREE = 128;
export const MAX_CELL_DEGREE = 64;

export interface LineRule {
  readonly nodes: Float64Array;
  readonly weights: Float64Array;
}

/** Rules of many sizes, end to end. Rule n has `sizes[n]` nodes, from `starts[n]`. */
export interface RuleTable extends LineRule {
  readonly starts: Int32Array;
  readonly sizes: Int32Array;
}

const nodeRules: Record<NodeFamily, LineRule[]> = { gauss: [], chebyshev: [] };

export function nodeRule(family: NodeFamily, order: number): LineRule {
  nodeRules[family][order] ??= family === 'gauss' ? gaussLegendre(order) : fejer(order);
  return nodeRules[family][order];
}

function join(arrays: readonly Float64Array[]): Float64Array {
  const joined = new Float64Array(arrays.reduce((total, array) => total + array.length, 0));
  let at = 0;
  for (const array of arrays) {
    joined.set(array, at);
    at += array.length;
  }
  return joined;
}

/** Enough for a target just above rounding distance from a patch, at the tightest tolerance. */
const LARGEST_RULE = 384;

let gaussTable: RuleTable | undefined;

/** Gauss-Legendre rules, where rule n has at least n nodes. Large sizes go up in steps. */
export function gaussRules(): RuleTable {
  if (gaussTable) return gaussTable;
  const starts = new Int32Array(LARGEST_RULE + 1);
  const sizes = new Int32Array(LARGEST_RULE + 1);
  const rules: LineRule[] = [];
  for (let n = 0, start = 0, size = 0; n <= LARGEST_RULE; n++) {
    if (size < Math.max(n, 1)) {
      start += size;
      size += size < 40 ? 1 : size < 64 ? 4 : size < 128 ? 8 : 32;
      rules.push(gaussLegendre(size));
    }
    starts[n] = start;
    sizes[n] = size;
  }
  // The native backend reads whole vectors, also at the end of the last rule.
  rules.push({ nodes: new Float64Array(8), weights: new Float64Array(8) });
  const nodes = join(rules.map((rule) => rule.nodes));
  gaussTable = { starts, sizes, nodes, weights: join(rules.map((rule) => rule.weights)) };
  return gaussTable;
}

/** For each order, its nodes and then the matrix from values there to Chebyshev coefficients. */
export interface BasisTable {
  readonly starts: Int32Array;
  readonly values: Float64Array;
}

const matrices: Record<NodeFamily, Float64Array[]> = { gauss: [], chebyshev: [] };

export function basisTable(family: NodeFamily, orders: Uint8Array): BasisTable {
  const starts = new Int32Array(MAX_ORDER + 1).fill(-1);
  const parts: Float64Array[] = [];
  let length = 0;
  const isUsed = new Uint8Array(256);
  for (let i = 0; i < orders.length; i++) isUsed[orders[i]] = 1;
  for (let order = 1; order <= MAX_ORDER; order++) {
    if (!isUsed[order]) continue;
    const { nodes } = nodeRule(family, order);
    matrices[family][order] ??= coefficientMatrix(nodes);
    parts.push(nodes, matrices[family][order]);
    starts[order] = length;
    length += order * (order + 1);
  }
  return { starts, values: join(parts) };
}

/** Kress's map of [0, 1] onto itself, flat to order `grading` at 0, and its derivative. */
function graded(x: number, grading: number): [number, number] {
  const cubic = 1 / grading - 0.5;
  const inner = cubic * (1 - x) ** 3 + (x - 1) / grading + 0.5;
  const innerSlope = 1 / grading - 3 * cubic * (1 - x) ** 2;
  const total = inner ** grading + (1 - inner) ** grading;
  return [
    (2 * inner ** grading) / total,
    (2 * grading * (inner * (1 - inner)) ** (grading - 1) * innerSlope) / total ** 2,
  ];
}

/**
 * The rectangular-polar rule along one parameter. A node is the fraction of the way from the
 * singular point to the end of the interval, negative towards -1. The first `points` nodes serve a
 * singular point inside the interval; the rest serve one at -1, and are mirrored for +1.
 */
export function gradedRules(points: number, grading: number): LineRule {
  const base = fejer(points);
  const nodes = new Float64Array(2 * points);
  const weights = new Float64Array(2 * points);
  base.nodes.forEach((x, i) => {
    const [inside, insideSlope] = graded(Math.abs(x), grading);
    const [atEnd, endSlope] = graded((x + 1) / 2, grading);
    nodes[i] = Math.sign(x) * inside;
    weights[i] = base.weights[i] * insideSlope;
    nodes[points + i] = atEnd;
    weights[points + i] = (base.weights[i] * endSlope) / 2;
  });
  return { nodes, weights };
}
