// In a hard plane a double layer and its image cancel. On a flush part it therefore only holds the
// pressure, and is left out of every sum, where its rounding would drown a weak single layer.

import type { Grid } from '@scatterwave/rp-quadrature';
import { dot, vectorAt } from '@scatterwave/support';
import { liesIn } from '../problem/contact.js';
import { regionOf } from '../problem/facing.js';
import { groundOf } from '../problem/mirrors.js';
import type { Kernel } from './kernel.js';
import type { Layers } from './layers.js';
import { facingRegion } from './selection.js';

/** A flush patch was pressed into the plane, and has left it by no more than this share of its coordinates. */
const IN_PLANE = 1e-12;

const NONE: ReadonlySet<number> = new Set();
const known = new WeakMap<Grid, ReadonlySet<number>>();

/** The patches of a grid that are flush parts of the ground. */
export function flushPatches(grid: Grid, { region }: Kernel): ReadonlySet<number> {
  const ground = groundOf(region.mirrors);
  if (!ground || ground.sign < 0) return NONE;
  const isFlush = (i: number) => {
    const patch = grid.patches[i];
    // What faces the ground from in front rests on it.
    const facing = dot(vectorAt(grid.normals, grid.offsets[i]), ground.normal);
    if (facing <= 0 && regionOf(patch) === 0) return false;
    const size = patch.coefficients.reduce((sum, x) => sum + Math.abs(x), 0);
    return liesIn(patch, ground, IN_PLANE * size);
  };
  const found = known.get(grid) ?? new Set([...grid.patches.keys()].filter(isFlush));
  known.set(grid, found);
  return found;
}

/** The layers that make a field. */
export function radiating(grid: Grid, layers: Layers, kernel: Kernel): Layers {
  const flush = flushPatches(grid, kernel);
  if (!layers.double || flush.size === 0) return layers;
  const double = layers.double.slice();
  for (const patch of flush) double.fill(0, 2 * grid.offsets[patch], 2 * grid.offsets[patch + 1]);
  return { single: layers.single, double };
}

/** Of layers on a whole grid, those that make the field in the kernel's region, with their own grid. */
export function sourcesIn(kernel: Kernel, whole: Grid, layers: readonly Layers[]) {
  const own = facingRegion(whole, kernel.region.index);
  return {
    grid: own.grid,
    layers: layers.map((one) => radiating(own.grid, own.takeLayers(one), kernel)),
  };
}
