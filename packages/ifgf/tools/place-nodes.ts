// Prints the interpolation nodes of one shape, for src/cones/nodes.json. They minimise the mean
// square of the error that the terms outside the shape cause by aliasing into it.
//   pnpm place-nodes 5,4,3,2 [anchored]
import { addRow, invert, type Matrix } from '../src/cones/matrix.js';
import { type Shape, slabDegree, type Term, termsOf } from '../src/cones/terms.js';

const shape: Shape = process.argv[2].split(',').map(Number);
const anchored = process.argv[3] === 'anchored';
const terms = termsOf(shape);
const anchors = anchored ? termsOf(shape.slice(0, 1)).length : 0;
const STEPS = terms.length < 120 ? 400 : 150;

/** The terms just outside the shape, each with its expected size. */
function omittedTerms(): { term: Term; weight: number }[] {
  const degreeAt = (m: number): number => shape[m] ?? shape.length - m - 1;
  return termsOf(Array(shape.length + 2).fill(shape[0] + 2))
    .map((term) => ({ term, excess: slabDegree(term[1], term[2]) - degreeAt(term[0]) - 1 }))
    .filter(({ excess }) => excess > -1e-9 && excess < 2)
    .map(({ term, excess }) => ({ term, weight: Math.exp(-1.5 * excess) }));
}
const omitted = omittedTerms();

/** Orthonormal Legendre polynomials at x, or their derivatives. */
function legendre(x: number, derivative: boolean): number[] {
  const [values, slopes] = [
    [1, x],
    [0, 1],
  ];
  for (let n = 1; n < shape[0] + shape.length + 2; n++) {
    values.push(((2 * n + 1) * x * values[n] - n * values[n - 1]) / (n + 1));
    slopes.push(slopes[n - 1] + (2 * n + 1) * values[n]);
  }
  return (derivative ? slopes : values).map((value, n) => value * Math.sqrt(2 * n + 1));
}

function basisAt(node: number[], set: readonly Term[], derivativeAxis = -1): Float64Array {
  const [s, a, b] = node.map((x, axis) => legendre(x, axis === derivativeAxis));
  return Float64Array.from(set, ([m, i, j]) => s[m] * a[i] * b[j]);
}

const omittedSet = omitted.map(({ term }) => term);
const omittedAt = (node: number[], axis?: number): Float64Array =>
  basisAt(node, omittedSet, axis).map((value, e) => value * omitted[e].weight);
const dot = (x: Float64Array, y: Float64Array): number => {
  let sum = 0;
  for (let i = 0; i < x.length; i++) sum += x[i] * y[i];
  return sum;
};

function multiply(left: Matrix, right: Matrix): Matrix {
  return left.map((factors) => {
    const row = new Float64Array(right[0].length);
    for (let i = 0; i < factors.length; i++) addRow(row, factors[i], right[i]);
    return row;
  });
}
const transpose = (matrix: Matrix): Matrix =>
  Array.from(matrix[0], (_, j) => Float64Array.from(matrix, (row) => row[j]));

/** Approximate Fekete points: each next candidate adds the most volume to those before it. */
function greedyNodes(): number[][] {
  const candidates = Array.from({ length: 12 * terms.length }, (_, n) => {
    // Roberts' low-discrepancy sequence, crowded towards the ends as Gauss nodes are.
    const node = [0.8191725134, 0.6710436067, 0.5497004779].map(
      (step) => 0.95 * Math.cos(Math.PI * ((0.5 + n * step) % 1)),
    );
    const anchor = anchored && n % 3 === 0;
    if (anchor) node[0] = -1;
    return { node, anchor, row: basisAt(node, terms) };
  });
  return terms.map((_, chosen) => {
    const best = candidates
      .filter(({ anchor }) => anchor === chosen < anchors)
      .map((candidate) => ({ ...candidate, size: dot(candidate.row, candidate.row) }))
      .reduce((x, y) => (y.size > x.size ? y : x));
    const direction = best.row.slice();
    for (const { row } of candidates) addRow(row, -dot(row, direction) / best.size, direction);
    return best.node;
  });
}

function aliasing(nodes: number[][]): { size: number; gradient: number[][] } {
  const inverse = invert(nodes.map((node) => basisAt(node, terms)));
  const aliases = multiply(
    inverse,
    nodes.map((node) => omittedAt(node)),
  );
  const adjoint = multiply(transpose(inverse), aliases);
  const throughFit = multiply(adjoint, transpose(aliases));
  return {
    size: aliases.reduce((sum, row) => sum + dot(row, row), 0),
    gradient: nodes.map((node, p) =>
      node.map(
        (_, axis) =>
          dot(adjoint[p], omittedAt(node, axis)) - dot(throughFit[p], basisAt(node, terms, axis)),
      ),
    ),
  };
}

/** Adam (Kingma and Ba, 2015) on the logarithm of the aliasing, with a step that dies away. */
function improve(start: number[][]): { nodes: number[][]; size: number } {
  let nodes = start;
  let best = { nodes, size: Number.POSITIVE_INFINITY };
  const mean = start.map(() => [0, 0, 0]);
  const square = start.map(() => [0, 0, 0]);
  for (let step = 1; step <= STEPS; step++) {
    const { size, gradient } = aliasing(nodes);
    if (size < best.size) best = { nodes, size };
    const rate = (0.15 / shape[0]) * Math.min(1, step / 10) * (1 - step / STEPS);
    nodes = nodes.map((node, p) =>
      node.map((x, axis) => {
        if (axis === 0 && p < anchors) return x;
        const slope = gradient[p][axis] / size;
        mean[p][axis] += 0.15 * (slope - mean[p][axis]);
        square[p][axis] += Math.max(0.03, 1 / step) * (slope ** 2 - square[p][axis]);
        const moved = x - (rate * mean[p][axis]) / Math.sqrt(square[p][axis]);
        return Math.max(-0.98, Math.min(0.98, moved));
      }),
    );
  }
  return best;
}

const { nodes, size } = improve(greedyNodes());
const unavoidable = omitted.reduce((sum, { weight }) => sum + weight ** 2, 0);
const ratio = Math.sqrt(1 + size / unavoidable).toFixed(2);
console.error(`${shape}: ${terms.length} nodes, ${ratio} times the error of the best fit`);
console.log(nodes.flatMap((node) => node.map((x) => Math.round(1000 * x))).join(' '));
