// The subspace in which the equation is solved directly.

import { applyTensor, interpolationMatrix } from '@scatterwave/chebyshev';
import type { Grid, NodeFamily } from '@scatterwave/rp-quadrature';
import { createPause } from '@scatterwave/support';
import type { ClusterModes } from '../dense/backend.js';
import type { Element, ElementMesh } from '../mesh/element.js';
import { truncation } from '../mesh/orders.js';
import { covers } from '../mesh/transfer.js';
import { ruleOf } from '../support/modes.js';
import { waveModes } from './wave-modes.js';

/** The share of a wave's energy that its modes leave out. In a duct, 0.02 took 13 steps where this takes 9. */
const LOSS = 0.005;
/** Where every node is a mode, small elements are put together up to this many nodes: two vectors' lanes. */
const NODES_TOGETHER = 32;

/** Modes on one mesh, orthonormal over the surface. */
export interface ModeSpace extends ClusterModes {
  readonly mesh: ElementMesh;
  readonly grid: Grid;
  /** The elements of each cluster. */
  readonly clusters: readonly (readonly number[])[];
  /** The nodes of those, cluster by cluster. */
  readonly nodes: Uint32Array;
}

type Layout = Pick<ModeSpace, 'mesh' | 'grid' | 'clusters'>;

export const modeCount = ({ modeStarts }: ClusterModes): number =>
  modeStarts[modeStarts.length - 1];

function startsOf(counts: readonly number[]): Uint32Array {
  const starts = new Uint32Array(counts.length + 1);
  for (const [i, count] of counts.entries()) starts[i + 1] = starts[i] + count;
  return starts;
}

const nodeCount = ({ offsets }: Grid, elements: readonly number[]) =>
  elements.reduce((sum, element) => sum + offsets[element + 1] - offsets[element], 0);

function nodesOf(grid: Grid, elements: readonly number[]): Uint32Array {
  const nodes = new Uint32Array(nodeCount(grid, elements));
  let at = 0;
  for (const element of elements) {
    for (let node = grid.offsets[element]; node < grid.offsets[element + 1]; node++)
      nodes[at++] = node;
  }
  return nodes;
}

/** A space with this many modes on each cluster, all still zero. */
function blankSpace({ mesh, grid, clusters }: Layout, modes: readonly number[]): ModeSpace {
  const sizes = clusters.map((elements) => nodeCount(grid, elements));
  const basisStarts = startsOf(sizes.map((size, i) => size * modes[i]));
  return {
    ...{ mesh, grid, clusters, basisStarts },
    nodes: nodesOf(grid, clusters.flat()),
    nodeStarts: startsOf(sizes),
    modeStarts: startsOf(modes),
    basis: new Float32Array(basisStarts[clusters.length]),
  };
}

/** A mode for each node. */
export function wholeSpace(mesh: ElementMesh, grid: Grid): ModeSpace {
  const clusters: number[][] = [];
  for (const element of mesh.keys()) {
    const last = clusters.at(-1);
    if (last && grid.offsets[element + 1] - grid.offsets[last[0]] <= NODES_TOGETHER)
      last.push(element);
    else clusters.push([element]);
  }
  const sizes = clusters.map((elements) => nodeCount(grid, elements));
  const space = blankSpace({ mesh, grid, clusters }, sizes);
  sizes.forEach((size, cluster) => {
    for (let i = 0; i < size; i++) {
      const weight = grid.weights[space.nodeStarts[cluster] + i];
      space.basis[space.basisStarts[cluster] + i * size + i] = 1 / Math.sqrt(weight);
    }
  });
  return space;
}

/** The modes of waves up to `wavenumber`. Of more than `most`, those with the most energy. */
export async function waveSpace(
  layout: Layout,
  wavenumber: number,
  most: number,
  signal?: AbortSignal,
): Promise<ModeSpace> {
  const { grid } = layout;
  const pause = createPause(signal);
  const found = [];
  for (const elements of layout.clusters) {
    const { columns, energies } = waveModes(grid, nodesOf(grid, elements), wavenumber, LOSS);
    found.push({ elements, energies, columns: columns.map((one) => new Float32Array(one)) });
    await pause();
  }
  const ranked = Float64Array.from(found.flatMap(({ energies }) => energies)).sort();
  const dropped = ranked.length > most ? ranked[ranked.length - most - 1] : 0;
  const kept = found
    .map(({ elements, energies, columns }) => ({
      elements,
      columns: columns.filter((_, mode) => energies[mode] > dropped),
    }))
    .filter(({ columns }) => columns.length > 0);
  const space = blankSpace(
    { ...layout, clusters: kept.map(({ elements }) => elements) },
    kept.map(({ columns }) => columns.length),
  );
  kept.forEach(({ columns }, cluster) => {
    let at = space.basisStarts[cluster];
    for (let i = 0; i < columns[0].length; i++) {
      const scale = 1 / Math.sqrt(grid.weights[space.nodes[space.nodeStarts[cluster] + i]]);
      for (const column of columns) space.basis[at++] = scale * column[i];
    }
  });
  return space;
}

/** From one order on [-1, 1] to another on [start, end]. What a lower order cannot hold is dropped. */
function pieceMatrix(family: NodeFamily, from: number, to: number, start: number, end: number) {
  const { nodes } = ruleOf(family, Math.max(from, to));
  const targets = nodes.map((x) => start + ((x + 1) / 2) * (end - start));
  const onPiece = interpolationMatrix(ruleOf(family, from).nodes, targets);
  return to < from ? applyTensor([truncation(family, from, to)], [from], onPiece, from) : onPiece;
}

/** Takes values on an element to a piece of it. */
function pieceMover(family: NodeFamily) {
  const known = new Map<string, Float64Array>();
  return (parent: Element, piece: Element, values: Float64Array, components: number) => {
    const matrices = parent.range.map(([low, high], axis) => {
      const [from, to] = [parent.order[axis], piece.order[axis]];
      const [start, end] = piece.range[axis].map((x) => (2 * (x - low)) / (high - low) - 1);
      const key = `${from} ${to} ${start} ${end}`;
      const matrix = known.get(key) ?? pieceMatrix(family, from, to, start, end);
      known.set(key, matrix);
      return matrix;
    });
    return applyTensor(matrices, parent.order, values, components);
  };
}

/** The same modes on a mesh that has the same elements at any order, or pieces of them. Else nothing. */
export function movedTo(space: ModeSpace, mesh: ElementMesh, grid: Grid): ModeSpace | undefined {
  let next = 0;
  const pieces = space.mesh.map((parent) => {
    const own: number[] = [];
    while (next < mesh.length && covers(parent, mesh[next])) own.push(next++);
    return own;
  });
  if (next < mesh.length) return undefined;
  const clusters = space.clusters.map((elements) => elements.flatMap((element) => pieces[element]));
  const modes = clusters.map((_, i) => space.modeStarts[i + 1] - space.modeStarts[i]);
  const moved = blankSpace({ mesh, grid, clusters }, modes);
  const move = pieceMover(grid.nodes);
  let [read, written] = [0, 0];
  space.clusters.forEach((elements, cluster) => {
    for (const element of elements) {
      const parent = space.mesh[element];
      const length = parent.order[0] * parent.order[1] * modes[cluster];
      const values = new Float64Array(space.basis.subarray(read, read + length));
      read += length;
      for (const piece of pieces[element]) {
        const onPiece = move(parent, mesh[piece], values, modes[cluster]);
        moved.basis.set(onPiece, written);
        written += onPiece.length;
      }
    }
  });
  return moved;
}

/** Adds the inner products of the modes with nodal values to `into`: real parts, then imaginary ones. */
export function restrict(space: ModeSpace, values: Float64Array, into: Float64Array): void {
  const { nodes, nodeStarts, modeStarts, basis } = space;
  const { weights } = space.grid;
  const half = into.length / 2;
  for (let cluster = 0, at = 0; cluster < nodeStarts.length - 1; cluster++) {
    const end = modeStarts[cluster + 1];
    for (let i = nodeStarts[cluster]; i < nodeStarts[cluster + 1]; i++) {
      const re = weights[nodes[i]] * values[2 * nodes[i]];
      const im = weights[nodes[i]] * values[2 * nodes[i] + 1];
      for (let mode = modeStarts[cluster]; mode < end; mode++, at++) {
        into[mode] += basis[at] * re;
        into[half + mode] += basis[at] * im;
      }
    }
  }
}

/** Adds to nodal values the modes times their coefficients, which are laid out as `restrict` gives them. */
export function prolong(space: ModeSpace, coefficients: Float64Array, into: Float64Array): void {
  const { nodes, nodeStarts, modeStarts, basis } = space;
  const half = coefficients.length / 2;
  for (let cluster = 0, at = 0; cluster < nodeStarts.length - 1; cluster++) {
    const end = modeStarts[cluster + 1];
    for (let i = nodeStarts[cluster]; i < nodeStarts[cluster + 1]; i++) {
      let re = 0;
      let im = 0;
      for (let mode = modeStarts[cluster]; mode < end; mode++, at++) {
        re += basis[at] * coefficients[mode];
        im += basis[at] * coefficients[half + mode];
      }
      into[2 * nodes[i]] += re;
      into[2 * nodes[i] + 1] += im;
    }
  }
}
