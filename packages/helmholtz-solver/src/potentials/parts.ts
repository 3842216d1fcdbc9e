// On a grid that is made of mirror images of its first patches, any values are the sum of parts that
// are even or odd in each plane. The potential of such a part is known from the first copy alone.

import type { Grid } from '@scatterwave/rp-quadrature';
import { isReversed } from '../problem/mirrors.js';

/** The sign of part number `part` on a copy. A bit of each number stands for one plane. */
const signOn = (part: number, copy: number) => (isReversed(part & copy) ? -1 : 1);

function firstPatches(grid: Grid, count: number): Grid {
  const size = grid.offsets[count];
  return {
    ...{ size, nodes: grid.nodes, patches: grid.patches.slice(0, count) },
    orders: grid.orders.subarray(0, 2 * count),
    offsets: grid.offsets.subarray(0, count + 1),
    points: grid.points.subarray(0, 3 * size),
    normals: grid.normals.subarray(0, 3 * size),
    weights: grid.weights.subarray(0, size),
  };
}

/** For each node, the one at the same place of its patch when u is reversed. */
export function reversedNodes({ size, orders, offsets, patches }: Grid): Uint32Array {
  const reversed = new Uint32Array(size);
  for (let patch = 0; patch < patches.length; patch++) {
    const alongU = orders[2 * patch];
    for (let row = offsets[patch]; row < offsets[patch + 1]; row += alongU)
      for (let i = 0; i < alongU; i++) reversed[row + i] = row + alongU - 1 - i;
  }
  return reversed;
}

/** The parts of complex nodal values on a grid of `count` copies. With one, it changes nothing. */
export class Parts {
  /** The first copy. */
  readonly base: Grid;
  /** For each copy and each node of the first, the node that is its image. */
  readonly nodes: readonly Uint32Array[];

  constructor(
    grid: Grid,
    readonly count: number,
  ) {
    this.base = count === 1 ? grid : firstPatches(grid, grid.patches.length / count);
    const { size } = this.base;
    const reversed = count === 1 ? new Uint32Array(size) : reversedNodes(this.base);
    this.nodes = Array.from({ length: count }, (_, copy) =>
      reversed.map((other, node) => copy * size + (isReversed(copy) ? other : node)),
    );
  }

  /** One part of some values, on the first copy. */
  take(values: Float64Array, part: number): Float64Array {
    if (this.count === 1) return values;
    const own = new Float64Array(2 * this.base.size);
    this.nodes.forEach((nodes, copy) => {
      const factor = signOn(part, copy) / this.count;
      for (let i = 0; i < own.length; i++) own[i] += factor * values[2 * nodes[i >> 1] + (i & 1)];
    });
    return own;
  }

  /** Adds to `sums` what all copies of a part radiate, given the `values` that its first copy makes. */
  addCopies(sums: Float64Array, values: Float64Array, part: number): void {
    const own = this.take(values, part);
    this.nodes.forEach((nodes, copy) => {
      const factor = signOn(part, copy) * this.count;
      for (let i = 0; i < own.length; i++) sums[2 * nodes[i >> 1] + (i & 1)] += factor * own[i];
    });
  }
}
