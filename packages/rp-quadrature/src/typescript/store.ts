import { nextTurn } from '@scatterwave/support';
import type { Backend, LayerFactors, PatchWeights, Product, WeightStore } from '../backend.js';
import { type Batch, readBlocks } from '../batch.js';
import type { Integrals } from '../options.js';
import {
  formatFor,
  isNegligible,
  LARGEST_FIXED,
  roundingLimit,
  type WeightFormat,
} from '../precision.js';
import { createFinder } from './finder.js';
import { PairWeights } from './weights.js';

/** The pairs of a block that are kept in one format. */
interface Pairs {
  readonly patch: number;
  /** What a weight of 1 stands for, for each operator. */
  readonly units: readonly number[];
  readonly rows: Uint32Array;
  /** Row by row, as `PairWeights.compute` gives them. */
  readonly weights: InstanceType<WeightFormat>;
  /** Fixed-point weights only: the size of their unit, for each pair and operator. */
  readonly steps?: Float32Array;
}

/** The longest that the event loop is kept waiting, in milliseconds. */
const SLICE = 20;

/** About what the objects of one `Pairs` take, apart from the contents of its arrays. */
const OBJECT_BYTES = 400;

/** Scales each run of `length` weights to the range of 16 bits, and gives the runs' steps. */
function roundToFixed(weights: Float64Array, length: number): Float32Array {
  const steps = new Float32Array(weights.length / length);
  for (let run = 0; run < steps.length; run++) {
    const end = (run + 1) * length;
    let peak = 1e-30;
    for (let at = end - length; at < end; at++) peak = Math.max(peak, Math.abs(weights[at]));
    steps[run] = peak / LARGEST_FIXED;
    for (let at = end - length; at < end; at++) weights[at] = Math.round(weights[at] / steps[run]);
  }
  return steps;
}

class TsStore implements WeightStore {
  private stored: Pairs[] = [];
  /** Made by the first read. */
  private byPatch?: Pairs[][];
  private bytes = 0;
  private readonly pairWeights: PairWeights;
  private sliceEnd = 0;

  constructor(
    private readonly integrals: Integrals,
    private readonly layers: readonly LayerFactors[],
  ) {
    this.pairWeights = new PairWeights(integrals, layers);
  }

  async add(batch: Batch, signal?: AbortSignal): Promise<number> {
    const allowed = roundingLimit(this.integrals);
    for (const block of readBlocks(batch)) {
      const units = this.pairWeights.moveTo(block);
      const byFormat = new Map<WeightFormat, [number, Float64Array][]>();
      for (const pair of block.pairs) {
        const row = pair >>> 2;
        const weights = this.pairWeights.compute(block, pair);
        if (performance.now() > this.sliceEnd) await this.pause(signal);
        if (isNegligible(weights, allowed)) continue;
        const format = formatFor(weights, units.length, allowed);
        if (!byFormat.get(format)?.push([row, weights])) byFormat.set(format, [[row, weights]]);
      }
      for (const [format, pairs] of byFormat) this.keep(block.patch, units, format, pairs);
    }
    return this.bytes;
  }

  async apply(products: readonly Product[], signal?: AbortSignal): Promise<void> {
    for (const [index, pairs] of this.stored.entries()) {
      for (const product of products) this.applyPairs(pairs, product);
      if (index % 16 === 0 && performance.now() > this.sliceEnd) await this.pause(signal);
    }
  }

  read(patch: number, into: PatchWeights): number {
    const { offsets, patches } = this.integrals.grid;
    if (!this.byPatch) {
      this.byPatch = patches.map(() => []);
      for (const pairs of this.stored) this.byPatch[pairs.patch].push(pairs);
    }
    const length = 2 * (offsets[patch + 1] - offsets[patch]);
    let count = 0;
    for (const { units, rows, weights, steps } of this.byPatch[patch]) {
      for (let pair = 0; pair < rows.length; pair++, count++) {
        if (count >= into.rows.length || (count + 1) * length > into.weights.length) continue;
        const run = pair * this.layers.length;
        const unit = units[0] * (steps ? steps[run] : 1);
        into.rows[count] = rows[pair];
        for (let i = 0; i < length; i++)
          into.weights[count * length + i] = unit * weights[run * length + i];
      }
    }
    return count;
  }

  clear(): void {
    this.byPatch = undefined;
    this.stored = [];
    this.bytes = 0;
  }

  private keep(
    patch: number,
    units: number[],
    format: WeightFormat,
    pairs: [number, Float64Array][],
  ) {
    const { length } = pairs[0][1];
    const exact = new Float64Array(pairs.length * length);
    const rows = new Uint32Array(pairs.length);
    pairs.forEach(([row, weights], pair) => {
      rows[pair] = row;
      exact.set(weights, pair * length);
    });
    const steps = format === Int16Array ? roundToFixed(exact, length / units.length) : undefined;
    const weights = new format(exact.length);
    weights.set(exact);
    this.byPatch = undefined;
    this.stored.push({ patch, units, rows, weights, steps });
    this.bytes += OBJECT_BYTES + rows.byteLength + weights.byteLength + (steps?.byteLength ?? 0);
  }

  private applyPairs(pairs: Pairs, { layers, density, output }: Product): void {
    const { patch, units, rows, weights, steps } = pairs;
    const first = 2 * this.integrals.grid.offsets[patch];
    const end = 2 * this.integrals.grid.offsets[patch + 1];
    for (let pair = 0; pair < rows.length; pair++) {
      const run = pair * this.layers.length + layers;
      let re = 0;
      let im = 0;
      for (let node = first, at = run * (end - first); node < end; node += 2, at += 2) {
        re += weights[at] * density[node] - weights[at + 1] * density[node + 1];
        im += weights[at] * density[node + 1] + weights[at + 1] * density[node];
      }
      const unit = units[layers] * (steps ? steps[run] : 1);
      output[2 * rows[pair]] += unit * re;
      output[2 * rows[pair] + 1] += unit * im;
    }
  }

  private async pause(signal?: AbortSignal): Promise<void> {
    await nextTurn();
    signal?.throwIfAborted();
    this.sliceEnd = performance.now() + SLICE;
  }
}

export const tsBackend: Backend = {
  name: 'ts',
  threads: 1,
  createFinder,
  createStore: (integrals, layers) => new TsStore(integrals, layers),
};
