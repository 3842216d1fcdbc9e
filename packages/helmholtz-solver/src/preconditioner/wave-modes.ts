// The few functions on a cluster that hold most of any wave. Sound from all directions has the
// covariance sinc(kr), so they are that kernel's leading eigenfunctions, whatever the cluster's shape.

import type { Grid } from '@scatterwave/rp-quadrature';

/** The kernel is factorised to this share of the energy that the modes may leave out. */
const FACTOR_MARGIN = 0.25;

/** Columns of one length. */
type Columns = Float64Array[];

function dot(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

function addScaled(y: Float64Array, factor: number, x: Float64Array): void {
  for (let i = 0; i < y.length; i++) y[i] += factor * x[i];
}

/** L with L Lᵀ = K but for a trace of `left`, by greedy pivots. Overwrites K's `diagonal`. */
function pivotedCholesky(
  diagonal: Float64Array,
  columnAt: (pivot: number) => Float64Array,
  left: number,
): Columns {
  const factor: Columns = [];
  for (;;) {
    let [pivot, trace] = [0, 0];
    for (let i = 0; i < diagonal.length; i++) {
      trace += diagonal[i];
      if (diagonal[i] > diagonal[pivot]) pivot = i;
    }
    if (factor.length === diagonal.length || (factor.length > 0 && trace <= left)) return factor;
    const column = columnAt(pivot);
    for (const earlier of factor) addScaled(column, -earlier[pivot], earlier);
    const scale = 1 / Math.sqrt(diagonal[pivot]);
    for (let i = 0; i < column.length; i++) {
      column[i] *= scale;
      diagonal[i] -= column[i] * column[i];
    }
    factor.push(column);
  }
}

/** The pivoted Cholesky factor of Lᵀ L. Its columns are one power step nearer to eigenvectors. */
function gramFactor(columns: Columns, left: number): Columns {
  return pivotedCholesky(
    Float64Array.from(columns, (column) => dot(column, column)),
    (pivot) => Float64Array.from(columns, (column) => dot(column, columns[pivot])),
    left,
  );
}

/** Functions that are orthonormal under the nodes' weights, the most useful first. */
export interface Modes {
  /** For each, its values at the nodes times the roots of their weights. */
  readonly columns: Columns;
  /** For each, the area's worth of a diffuse field that it holds. */
  readonly energies: readonly number[];
}

/** The modes on `nodes` that hold all but the share `loss` of a diffuse field's energy. */
export function waveModes(
  { points, weights }: Grid,
  nodes: Uint32Array,
  wavenumber: number,
  loss: number,
): Modes {
  const roots = Float64Array.from(nodes, (node) => Math.sqrt(weights[node]));
  const area = dot(roots, roots);
  const covariances = (pivot: number) => {
    const column = new Float64Array(nodes.length);
    const from = 3 * nodes[pivot];
    for (let i = 0; i < nodes.length; i++) {
      const x = points[3 * nodes[i]] - points[from];
      const y = points[3 * nodes[i] + 1] - points[from + 1];
      const z = points[3 * nodes[i] + 2] - points[from + 2];
      const phase = wavenumber * Math.sqrt(x * x + y * y + z * z);
      column[i] = roots[i] * roots[pivot] * (phase > 0 ? Math.sin(phase) / phase : 1);
    }
    return column;
  };
  const squares = roots.map((root) => root * root);
  const factor = pivotedCholesky(squares, covariances, FACTOR_MARGIN * loss * area);
  const mixtures = gramFactor(factor, (1 - FACTOR_MARGIN) * loss * area);
  const columns: Columns = [];
  for (const mixture of mixtures) {
    const column = new Float64Array(nodes.length);
    for (const [j, part] of factor.entries()) addScaled(column, mixture[j], part);
    for (const earlier of columns) addScaled(column, -dot(earlier, column), earlier);
    const scale = 1 / Math.sqrt(dot(column, column));
    for (let i = 0; i < column.length; i++) column[i] *= scale;
    columns.push(column);
  }
  return { columns, energies: mixtures.map((mixture) => dot(mixture, mixture)) };
}
