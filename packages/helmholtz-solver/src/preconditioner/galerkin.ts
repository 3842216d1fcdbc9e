// The equation's matrix between the modes of a space. It is summed over all their nodes, since
// collocation at as few points as there are modes would alias.

import {
  type Columns,
  createMatrix,
  type DenseBackend,
  type DenseMatrix,
  LENGTHS,
  type Projection,
  ROW_PADDING,
} from '../dense/backend.js';
import { mapPoints } from '../problem/mirrors.js';
import { sumOf } from '../support/complex.js';
import { type ModeSpace, modeCount, restrict } from './mode-space.js';
import { operatorOf, type System } from './system.js';

/** A row's node and its inner point, in each image. */
function samplesOf(system: System, nodes: Uint32Array): Float64Array {
  const { grid, model } = system;
  const { inner } = operatorOf(system).rows;
  const parts = model.kernel.images.flatMap((image) =>
    [{ points: grid.points, factors: undefined }, ...(inner ? [inner] : [])].map(
      ({ points, factors }) => ({ points: mapPoints(image, points), factors, sign: image.sign }),
    ),
  );
  const stride = nodes.length + ROW_PADDING;
  const samples = new Float64Array(parts.length * LENGTHS.sample * stride);
  parts.forEach(({ points, factors, sign }, part) => {
    nodes.forEach((node, row) => {
      const at = part * LENGTHS.sample * stride + row;
      for (let axis = 0; axis < 3; axis++) samples[at + axis * stride] = points[3 * node + axis];
      samples[at + 3 * stride] = sign * (factors ? factors[2 * node] : 1);
      samples[at + 4 * stride] = sign * (factors ? factors[2 * node + 1] : 0);
    });
  });
  return samples;
}

function projectionOf(system: System, space: ModeSpace): Projection {
  const { offsets, points, normals, weights } = system.grid;
  const { nodes, nodeStarts, modeStarts, basisStarts, basis, clusters } = space;
  const rowWeights = new Float64Array(nodes.length);
  const sources = new Float64Array(LENGTHS.source * nodes.length);
  let row = 0;
  for (const element of clusters.flat()) {
    const [{ side }, { single, double }] = [
      system.terms[element],
      operatorOf(system).radiated[element],
    ];
    const strengths = [single.re, single.im, double.re, double.im];
    for (let node = offsets[element]; node < offsets[element + 1]; node++, row++) {
      const at = LENGTHS.source * row;
      rowWeights[row] = side * weights[node];
      for (let i = 0; i < 3; i++) sources[at + i] = points[3 * node + i];
      for (let i = 0; i < 3; i++) sources[at + 3 + i] = normals[3 * node + i];
      for (let i = 0; i < 4; i++) sources[at + 6 + i] = strengths[i] * weights[node];
    }
  }
  return {
    ...{ nodeStarts, modeStarts, basisStarts, basis, rowWeights, sources },
    wavenumber: system.model.kernel.wavenumber,
    unit: Math.sqrt(sumOf(weights) / clusters.length),
    samples: samplesOf(system, nodes),
  };
}

/** Gathers the stored weights and the jump in one cluster's columns, into arrays that the next call reuses. */
class NearEntries {
  /** For each node of the grid, its row in the space, or -1. */
  private readonly rowOf: Int32Array;
  private readonly starts: Uint32Array;
  private runs: number[] = [];
  private entries = new Float64Array();
  private used = 0;

  constructor(
    private readonly system: System,
    private readonly space: ModeSpace,
  ) {
    this.rowOf = new Int32Array(system.grid.size).fill(-1);
    for (const [row, node] of space.nodes.entries()) this.rowOf[node] = row;
    this.starts = new Uint32Array(space.nodes.length + 1);
  }

  of(cluster: number): Columns {
    const { grid, terms } = this.system;
    [this.runs.length, this.used] = [0, 0];
    let first = 0;
    for (const element of this.space.clusters[cluster]) {
      const count = grid.offsets[element + 1] - grid.offsets[element];
      const { rows, weights } = operatorOf(this.system).weightsOf(element);
      const offset = this.append(weights, 1);
      for (let pair = 0; pair < rows.length; pair++) {
        const row = this.rowOf[rows[pair]];
        if (row >= 0) this.runs.push(row, first, count, offset + 2 * count * pair);
      }
      // The row's weight holds the side, which the jump does not have.
      const { double, side } = terms[element];
      const jump = this.append([double.re, double.im], 1 / (2 * side));
      for (let i = 0; i < count; i++)
        this.runs.push(this.rowOf[grid.offsets[element] + i], first + i, 1, jump);
      first += count;
    }
    return { cluster, runs: this.sortedRuns(), entries: this.entries };
  }

  private append(values: ArrayLike<number>, factor: number): number {
    const offset = this.used;
    this.used += values.length;
    if (this.used > this.entries.length) {
      const grown = new Float64Array(2 * this.used);
      grown.set(this.entries);
      this.entries = grown;
    }
    this.entries.set(values, offset);
    if (factor !== 1) for (let i = offset; i < this.used; i++) this.entries[i] *= factor;
    return offset;
  }

  private sortedRuns(): Uint32Array {
    const { runs, starts } = this;
    starts.fill(0);
    for (let i = 0; i < runs.length; i += LENGTHS.run) starts[runs[i] + 1]++;
    for (let row = 1; row < starts.length; row++) starts[row] += starts[row - 1];
    const sorted = new Uint32Array(runs.length);
    for (let i = 0; i < runs.length; i += LENGTHS.run) {
      const at = LENGTHS.run * starts[runs[i]]++;
      for (let word = 0; word < LENGTHS.run; word++) sorted[at + word] = runs[i + word];
    }
    return sorted;
  }
}

/** Adds the part of the matrix in which each of `rows` is `weights`. */
function addCommonRow(
  { size, entries }: DenseMatrix,
  space: ModeSpace,
  { weights, rows }: System['means'][number],
) {
  const [column, row] = [0, 1].map(() => new Float64Array(2 * size));
  restrict(space, rows, column);
  restrict(
    space,
    weights.map((weight, i) => weight / space.grid.weights[i >> 1]),
    row,
  );
  for (let j = 0; j < size; j++) {
    for (let i = 0; i < size; i++) {
      entries[2 * j * size + i] += column[i] * row[j];
      entries[(2 * j + 1) * size + i] += column[i] * row[size + j];
    }
  }
}

/** Bᵀ W A B, for a space on the system's own grid. */
export async function galerkinMatrix(
  system: System,
  space: ModeSpace,
  backend: DenseBackend,
  signal?: AbortSignal,
): Promise<DenseMatrix> {
  const matrix = createMatrix(modeCount(space));
  const projection = projectionOf(system, space);
  const near = new NearEntries(system, space);
  for (const cluster of space.clusters.keys())
    await backend.project(projection, near.of(cluster), matrix, signal);
  for (const mean of system.means) addCommonRow(matrix, space, mean);
  return matrix;
}
