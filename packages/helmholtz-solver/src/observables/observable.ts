// What a solve is judged by. Each kind of output has a file beside this one, and a line in outputs.ts.

import type { Grid } from '@scatterwave/rp-quadrature';
import { clamp, vectorAt } from '@scatterwave/support';
import type { ScatteredField } from '../fields/outcome.js';
import type { Layers } from '../potentials/layers.js';
import { sumOf } from '../support/complex.js';
import type { TaskOptions } from '../support/task.js';
import type { Warning } from '../support/warning.js';
import { type Tails, tailsOf } from './tails.js';

/** Neither kind of error is ever ruled out, since both are known only to a factor. */
const LEAST_BLAME = 0.1;

/** What a solve at lower order and the density's own last modes show of a solution's error. */
export interface Comparison {
  /** The layers less those of the lower order. */
  readonly change: Layers;
  readonly tails: Tails;
}

/** The error of one observable of one solution, relative to the observable's size. */
export interface Verdict {
  /** The best guess. */
  readonly error: number;
  /** What it could be at worst. The mesh is refined until this is within the tolerance. */
  readonly bound: number;
  /** The size of the change between the orders, where that was measured. */
  readonly change?: number;
  /**
   * Where `bound` comes from: two entries for each element, u then v. They fall as the energy of the
   * density's error does, and their sum is the factor by which they must fall. `spreading` says
   * likewise where error that spreads comes from, and sums to 1.
   */
  indicators(spreading: Float64Array): Float64Array;
  /** Limits of the result that no refinement lifts. */
  readonly notes?: readonly Warning[];
}

/** An observable that has been evaluated for some solutions on one grid. Lists follow their order. */
export interface Gauge {
  /** The relative error that a residual of L² norm 1 would leave if it radiated freely. */
  readonly gains: readonly number[];
  /** The relative errors that these layers would make. */
  sizesOf(errors: readonly Layers[], task: TaskOptions): Promise<number[]>;
  judge(comparisons: readonly Comparison[], task: TaskOptions): Promise<Verdict[]>;
}

/** Values of a field that the tolerance must hold for. */
export interface Observable {
  /** How messages call it. */
  readonly name: string;
  /** Of the warning when it misses. */
  readonly code: 'TOLERANCE_NOT_REACHED' | 'FIELD_TOLERANCE_NOT_REACHED';
  /** Whether it is a field at given places, and not the far field or its stand-in near the surface. */
  readonly readsPlaces?: boolean;
  /** What to add to the weights of the nodes, so that a small residual means a small error here too. */
  emphasis?(grid: Grid): Float64Array;
  gauge(fields: readonly ScatteredField[], task: TaskOptions): Promise<Gauge>;
}

/** Steps of this share of a list fall into no rhythm with the rows of a grid. */
export const GOLDEN = (Math.sqrt(5) - 1) / 2;

export const readsPlaces = (observables: readonly Observable[]): boolean =>
  observables.some((observable) => observable.readsPlaces);

/** The weights of the norm in which residuals are measured: the nodes' areas, and each emphasis. */
export function residualWeights(grid: Grid, observables: readonly Observable[]): Float64Array {
  return observables.reduce(
    (weights, { emphasis }) =>
      emphasis?.(grid).map((more, node) => more + weights[node]) ?? weights,
    grid.weights,
  );
}

/** Up to `most` of some x, y, z triples, spread over the list. */
export function sampleOf(triples: Float64Array, most: number): Float64Array {
  const stride = triples.length / 3 / most;
  if (stride <= 1) return triples;
  const sample = new Float64Array(3 * most);
  for (let i = 0; i < most; i++)
    sample.set(vectorAt(triples, Math.floor((i + ((i * GOLDEN) % 1)) * stride)), 3 * i);
  return sample;
}

export const compare = (field: ScatteredField, change: Layers): Comparison => ({
  change,
  tails: tailsOf(field, change),
});

/** Values scaled so that they sum to `total`. */
export function scaledToSum(values: Float64Array, total: number): Float64Array {
  const factor = total / sumOf(values) || 0;
  return values.map((value) => value && value * factor);
}

/**
 * Indicators for an `error` of which `local` gives the squares that the patches make by themselves.
 * What those do not explain has spread from elsewhere, in proportion to `spreading`. The first kind falls
 * as the root of the energy, and the second as the energy.
 */
export function splitBlame(
  local: Float64Array,
  spreading: Float64Array,
  error: number,
  excess: number,
): Float64Array {
  const explained = clamp(sumOf(local) / error ** 2 || 0, LEAST_BLAME, 1 - LEAST_BLAME);
  const rest = scaledToSum(spreading, (1 - explained) * excess);
  return scaledToSum(local, explained * excess ** 2).map((value, item) => value + rest[item]);
}

/** The largest gain of any gauge for solution `index`. */
export const gainOf = (gauges: readonly Gauge[], index: number): number =>
  Math.max(...gauges.map(({ gains }) => gains[index]));
