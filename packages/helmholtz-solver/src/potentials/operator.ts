import { type Correction, createCorrection, type Grid } from '@scatterwave/rp-quadrature';
import { isReversed } from '../problem/mirrors.js';
import { type Complex, isZero, ONE, squaredNorm, ZERO } from '../support/complex.js';
import { asPart, type TaskOptions } from '../support/task.js';
import { flushPatches, radiating } from './flush.js';
import type { Kernel } from './kernel.js';
import { type Layers, type Numerics, type Radiation, toSources } from './layers.js';
import { PlainSum, type Sources } from './plain-sum.js';
import { nearCorrections } from './potential.js';
import type { Rows } from './rows.js';

/** An even or odd part below this share of the squared norm is the rounding of the others. */
const NO_PART = 1e-28;

function packed(factors: readonly Complex[]): Float64Array {
  const pairs = new Float64Array(2 * factors.length);
  factors.forEach(({ re, im }, i) => {
    pairs[2 * i] = re;
    pairs[2 * i + 1] = im;
  });
  return pairs;
}

const energyOf = ({ single, double }: Layers) =>
  (single ? squaredNorm(single) : 0) + (double ? squaredNorm(double) : 0);

/** What an operator is applied to: `x` radiates by its factors, and `single` is a single layer besides. */
export interface Density {
  readonly x: Float64Array;
  /** Only on the elements that the operator was made to expect it on. */
  readonly single?: Float64Array;
}

/** The factors of an element, and whether it has a single layer besides. */
export interface ElementSources extends Radiation {
  readonly hasOwnSingle?: boolean;
}

/**
 * Takes an unknown at the nodes to the potential that it radiates into a region, at the rows: a plain
 * sum over all nodes, and stored corrections near each. Both are for the first copy of a symmetric grid.
 */
export class LayerOperator {
  /** Charges and dipoles of the last product, for the next to write over. */
  private spare: Float64Array[] = [];

  private constructor(
    private readonly grid: Grid,
    /** For each element, those of its factors that make a field. */
    readonly radiated: readonly Radiation[],
    readonly rows: Rows,
    private readonly kernel: Kernel,
    private readonly numerics: Numerics,
    private readonly sum: PlainSum,
    /** For `x`, and then for `single` if any element has one. */
    private readonly corrections: readonly Correction[],
  ) {}

  /** `factors` has one entry for each element. */
  static async create(
    grid: Grid,
    factors: readonly ElementSources[],
    rows: Rows,
    kernel: Kernel,
    numerics: Numerics,
    task: TaskOptions,
  ) {
    const { base } = rows.parts;
    const flush = flushPatches(grid, kernel);
    const radiated = factors.map((own, i) => (flush.has(i) ? { ...own, double: ZERO } : own));
    const first = radiated.slice(0, base.patches.length);
    const channels = [first];
    if (first.some(({ hasOwnSingle }) => hasOwnSingle))
      channels.push(
        first.map(({ hasOwnSingle }) => ({ single: hasOwnSingle ? ONE : ZERO, double: ZERO })),
      );
    const corrections: Correction[] = [];
    try {
      for (const [i, channel] of channels.entries()) {
        const correction = await createCorrection({
          ...{ grid: base, ...rows.near, rule: numerics.rule, ...numerics.engine },
          wavenumber: kernel.wavenumber,
          tolerance: numerics.tolerances.quadrature,
          singleLayer: packed(channel.map(({ single }) => single)),
          doubleLayer: packed(channel.map(({ double }) => double)),
          ...asPart(task, 'quadrature', i, channels.length),
        });
        corrections.push(correction);
      }
      const sum = new PlainSum(base, rows.points, kernel, numerics);
      await sum.prepare(task);
      return new LayerOperator(grid, radiated, rows, kernel, numerics, sum, corrections);
    } catch (error) {
      for (const correction of corrections) correction.dispose();
      throw error;
    }
  }

  /** The backend and instruction set in use. */
  get engine(): Pick<Correction['info'], 'backend' | 'simd'> {
    const { backend, simd } = this.corrections[0].info;
    return { backend, simd };
  }

  /** The row values of densities. The sums may be `slack` times less accurate than their tolerance. */
  apply(
    densities: readonly Density[],
    slack: number,
    signal?: AbortSignal,
  ): Promise<Float64Array[]> {
    const { rows } = this;
    const take = ({ x, single }: Density, part: number): Density => ({
      x: rows.parts.take(x, part),
      single: single && rows.parts.take(single, part),
    });
    const energy = ({ x, single }: Density) => energyOf({ single, double: x });
    return this.partByPart(densities, take, energy, async (parts) => {
      const sources = parts.map((part, system) => this.sourcesOf(part, system));
      const values = (await this.sum.apply(sources, { signal }, slack)).map(rows.collect);
      for (const [channel, correction] of this.corrections.entries()) {
        const inputs = parts.map(({ x, single }) => (channel === 0 ? x : (single as Float64Array)));
        const addTo = rows.images.length === 1 ? values : undefined;
        const near = await correction.applyMany(inputs, { addTo, signal });
        if (!addTo) for (const [i, row] of values.entries()) rows.addNear(row, near[i]);
      }
      return values;
    });
  }

  /** The plain sum of known layers at the rows, with no correction. */
  sumLayers(layers: readonly Layers[], task: TaskOptions): Promise<Float64Array[]> {
    return this.layerByPart(layers, (parts) => this.plainRows(parts, task));
  }

  /** The row values of known layers, whose weights are not stored. */
  async applyToLayers(layers: readonly Layers[], { signal }: TaskOptions): Promise<Float64Array[]> {
    if (layers.length === 0) return [];
    const { rows, kernel, numerics } = this;
    return this.layerByPart(layers, async (parts) => {
      const values = await this.plainRows(parts, { signal });
      const near = await nearCorrections(rows.parts.base, parts, rows.near, kernel, numerics, {
        signal,
      });
      for (const [i, row] of values.entries()) rows.addNear(row, near[i]);
      return values;
    });
  }

  /** The stored entries in the columns of one element. A row may occur more than once. */
  weightsOf(element: number): ReturnType<Correction['weightsOf']> {
    const { parts, images } = this.rows;
    const { size, patches, orders } = parts.base;
    const [own, first] = [Math.floor(element / patches.length), element % patches.length];
    const stored = this.corrections[0].weightsOf(first);
    if (images.length === 1) return stored;
    const [alongU, nodes] = [orders[2 * first], orders[2 * first] * orders[2 * first + 1]];
    const weights = new Float64Array(stored.weights.length);
    const rows = stored.rows.map((target, pair) => {
      const { copy, sign } = images[Math.floor(target / size)];
      for (let i = 0; i < nodes; i++) {
        const from = 2 * (pair * nodes + (isReversed(own) ? i + alongU - 1 - 2 * (i % alongU) : i));
        weights[2 * (pair * nodes + i)] = sign * stored.weights[from];
        weights[2 * (pair * nodes + i) + 1] = sign * stored.weights[from + 1];
      }
      return parts.nodes[copy ^ own][target % size];
    });
    return { rows, weights };
  }

  /** Frees what is quick to make again. */
  rest(): void {
    this.sum.release();
    this.spare = [];
  }

  dispose(): void {
    this.rest();
    for (const correction of this.corrections) correction.dispose();
  }

  /** Gives `rowsOf` the even and odd parts of each input that are not zero, and adds up what it finds. */
  private async partByPart<Input>(
    inputs: readonly Input[],
    take: (input: Input, part: number) => Input,
    energy: (input: Input) => number,
    rowsOf: (parts: readonly Input[]) => Promise<Float64Array[]>,
  ): Promise<Float64Array[]> {
    const { parts } = this.rows;
    if (parts.count === 1) return rowsOf(inputs);
    const pieces = inputs.flatMap((input, system) => {
      const least = NO_PART * energy(input);
      return Array.from({ length: parts.count }, (_, part) => ({
        system,
        part,
        input: take(input, part),
      })).filter((piece) => energy(piece.input) >= least);
    });
    const values = await rowsOf(pieces.map(({ input }) => input));
    const sums = inputs.map(() => new Float64Array(2 * this.grid.size));
    for (const [i, { system, part }] of pieces.entries())
      parts.addCopies(sums[system], values[i], part);
    return sums;
  }

  private layerByPart(
    layers: readonly Layers[],
    rowsOf: (parts: readonly Layers[]) => Promise<Float64Array[]>,
  ) {
    const { parts } = this.rows;
    const take = ({ single, double }: Layers, part: number): Layers => ({
      single: single && parts.take(single, part),
      double: double && parts.take(double, part),
    });
    const whole = layers.map((one) => radiating(this.grid, one, this.kernel));
    return this.partByPart(whole, take, energyOf, rowsOf);
  }

  private async plainRows(layers: readonly Layers[], { signal }: TaskOptions) {
    const sources = layers.map((one) => toSources(this.rows.parts.base, one));
    return (await this.sum.apply(sources, { signal })).map(this.rows.collect);
  }

  /** The layers of a density times the weights, in arrays that system number `system` uses every time. */
  private sourcesOf({ x, single }: Density, system: number): Sources {
    const { offsets, weights, patches } = this.rows.parts.base;
    const [charges, dipoles] = (['single', 'double'] as const).map((layer, index) => {
      const more = layer === 'single' ? single : undefined;
      if (!more && this.radiated.every((factors) => isZero(factors[layer]))) return undefined;
      this.spare[2 * system + index] ??= new Float64Array(x.length);
      const strengths = this.spare[2 * system + index];
      for (let element = 0; element < patches.length; element++) {
        const { re, im } = this.radiated[element][layer];
        for (let i = 2 * offsets[element]; i < 2 * offsets[element + 1]; i += 2) {
          strengths[i] = (re * x[i] - im * x[i + 1]) * weights[i >> 1];
          strengths[i + 1] = (re * x[i + 1] + im * x[i]) * weights[i >> 1];
        }
      }
      for (let i = 0; more && i < more.length; i++) strengths[i] += more[i] * weights[i >> 1];
      return strengths;
    });
    if (!dipoles) return { charges: charges ?? new Float64Array(x.length), referenceNorm: 0 };
    // The sum may cancel to far less than the jump that it is added to.
    let jump = 0;
    for (let i = 0; i < dipoles.length; i++) jump += (dipoles[i] / weights[i >> 1]) ** 2;
    return { charges, dipoles, referenceNorm: Math.sqrt(jump) / 2 };
  }
}
