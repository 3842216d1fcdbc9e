// Some patches of a grid, as a grid of their own.

import type { Grid } from '@scatterwave/rp-quadrature';
import { regionOf } from '../problem/facing.js';
import type { Layers } from './layers.js';

export class Selection {
  readonly grid: Grid;
  /** If it is, arrays are passed on as they are. */
  private readonly isAll: boolean;

  /** `patches` are ascending indices into `whole`. */
  constructor(
    private readonly whole: Grid,
    readonly patches: readonly number[],
  ) {
    this.isAll = patches.length === whole.patches.length;
    this.grid = whole;
    if (this.isAll) return;
    const offsets = new Uint32Array(patches.length + 1);
    for (const [i, patch] of patches.entries())
      offsets[i + 1] = offsets[i] + whole.offsets[patch + 1] - whole.offsets[patch];
    this.grid = { ...whole, offsets, size: offsets[patches.length] };
    this.grid = {
      ...this.grid,
      patches: this.entriesOf(whole.patches),
      orders: new Uint8Array(2 * patches.length).map(
        (_, i) => whole.orders[2 * patches[i >> 1] + (i & 1)],
      ),
      points: this.take(whole.points, 3),
      normals: this.take(whole.normals, 3),
      weights: this.take(whole.weights, 1),
    };
  }

  /** Of a list with an entry for each patch. */
  entriesOf<T>(list: readonly T[]): readonly T[] {
    return this.isAll ? list : this.patches.map((patch) => list[patch]);
  }

  /** Of values with `width` numbers for each node. */
  take(values: Float64Array, width = 2): Float64Array {
    if (this.isAll) return values;
    const { offsets } = this.whole;
    const own = new Float64Array(width * this.grid.size);
    for (const [i, patch] of this.patches.entries())
      own.set(
        values.subarray(width * offsets[patch], width * offsets[patch + 1]),
        width * this.grid.offsets[i],
      );
    return own;
  }

  takeLayers({ single, double }: Layers): Layers {
    return { single: single && this.take(single), double: double && this.take(double) };
  }

  /** Writes re, im pairs at these nodes into those of the whole grid, which are made if need be. */
  put(own: Float64Array, values?: Float64Array): Float64Array {
    if (this.isAll) return own;
    const [{ offsets }, all] = [this.grid, values ?? new Float64Array(2 * this.whole.size)];
    for (const [i, patch] of this.patches.entries())
      all.set(own.subarray(2 * offsets[i], 2 * offsets[i + 1]), 2 * this.whole.offsets[patch]);
    return all;
  }
}

const byRegion = new WeakMap<Grid, Selection[]>();

/** The patches that face a region. */
export function facingRegion(grid: Grid, region: number): Selection {
  const known = byRegion.get(grid) ?? [];
  byRegion.set(grid, known);
  known[region] ??= new Selection(
    grid,
    [...grid.patches.keys()].filter((i) => regionOf(grid.patches[i]) === region),
  );
  return known[region];
}

/** The points whose entry of `regions` is `region`, with the way back for re, im pairs at them. */
export function pointsIn(region: number, regions: ArrayLike<number>, all: Float64Array) {
  const indices: number[] = [];
  for (let i = 0; i < regions.length; i++) if (regions[i] === region) indices.push(i);
  const isAll = 3 * indices.length === all.length;
  return {
    points: isAll
      ? all
      : new Float64Array(3 * indices.length).map(
          (_, i) => all[3 * indices[Math.floor(i / 3)] + (i % 3)],
        ),
    put(own: Float64Array, values: Float64Array): void {
      for (let i = 0; i < own.length; i++) values[2 * indices[i >> 1] + (i & 1)] = own[i];
    },
  };
}
