// Each solve is followed by others with the same matrix, or with one close to it.

import { type RecycledSpace, recycledSpace } from '@scatterwave/gmres';
import { perElement } from '../potentials/layers.js';
import { complex } from '../support/complex.js';
import type { TaskOptions } from '../support/task.js';
import type { Equation } from './equation.js';

/** Recycling is kept to this much memory, and is left out where that would not hold a usual solve. */
const MOST_BYTES = 100e6;
const VECTORS = { fewest: 60, most: 300 };
/** Two vectors of complex numbers in double precision. */
const BYTES_PER_UNKNOWN = 32;

/** How many directions an equation of this size keeps. */
export function recycledVectors(size: number): number {
  const fitting = Math.floor(MOST_BYTES / (BYTES_PER_UNKNOWN * size));
  return fitting < VECTORS.fewest ? 0 : Math.min(fitting, VECTORS.most);
}

/**
 * A space for the next solve of `to`, which starts with the few modes that slowed down the last solve
 * of `from`. `move` takes an unknown from the one to the other.
 */
export async function carryOutliers(
  from: Equation | undefined,
  to: Equation,
  move: (x: Float64Array) => Float64Array,
  { signal }: TaskOptions,
): Promise<RecycledSpace | undefined> {
  const maxVectors = recycledVectors(to.grid.size);
  if (maxVectors === 0) return undefined;
  if (!from?.recycled) return recycledSpace({ maxVectors });
  // GMRES sees the unknown before its scaling.
  const rescale = ({ grid, terms }: Equation, power: number, x: Float64Array) =>
    perElement(
      grid,
      terms.map(({ scale }) => complex(scale ** power)),
      x,
    ) ?? x;
  return from.recycled.carry({ signal, map: (z) => rescale(to, -1, move(rescale(from, 1, z))) });
}
