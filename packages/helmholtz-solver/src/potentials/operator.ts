import { type Correction, createCorrection, type Grid } from '@scatterwave/rp-quadrature';
import { addMultiple, type Complex, complex, isZero } from '../support/complex.js';
import { asPart, type TaskOptions } from '../support/task.js';
import type { Kernel } from './kernel.js';
import { type Layers, type Numerics, perElement, type Radiation, toSources } from './layers.js';
import { PlainSum, type Sources } from './plain-sum.js';
import { nearCorrections } from './potential.js';
import type { Rows } from './rows.js';

function packed(factors: readonly Complex[]): Float64Array | undefined {
  if (factors.every(isZero)) return undefined;
  const pairs = new Float64Array(2 * factors.length);
  factors.forEach(({ re, im }, i) => {
    pairs[2 * i] = re;
    pairs[2 * i + 1] = im;
  });
  return pairs;
}

/**
 * Takes an unknown at the nodes to the potential that it radiates into a region, at the rows: a plain
 * sum over all nodes, and stored corrections near each.
 */
export class LayerOperator {
  /** Charges and dipoles of the last product, for the next to write over. */
  private spare: Float64Array[] = [];

  private constructor(
    private readonly grid: Grid,
    private readonly factors: readonly Radiation[],
    readonly rows: Rows,
    private readonly kernel: Kernel,
    private readonly numerics: Numerics,
    private readonly sum: PlainSum,
    /** One for each image. */
    readonly corrections: readonly Correction[],
  ) {}

  /** `factors` has one entry for each element. */
  static async create(
    grid: Grid,
    factors: readonly Radiation[],
    rows: Rows,
    kernel: Kernel,
    numerics: Numerics,
    task: TaskOptions,
  ) {
    const corrections: Correction[] = [];
    try {
      for (const [i, { targets, folded }] of rows.images.entries()) {
        const correction = await createCorrection({
          ...{ grid, targets, folded, rule: numerics.rule, ...numerics.engine },
          wavenumber: kernel.wavenumber,
          tolerance: numerics.tolerances.quadrature,
          singleLayer: packed(factors.map(({ single }) => single)),
          doubleLayer: packed(factors.map(({ double }) => double)),
          ...asPart(task, 'quadrature', i, rows.images.length),
        });
        corrections.push(correction);
      }
      const sum = new PlainSum(grid, rows.points, kernel, numerics);
      await sum.prepare(task);
      return new LayerOperator(grid, factors, rows, kernel, numerics, sum, corrections);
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

  /** The layers that an unknown radiates. */
  layersOf(x: Float64Array): Layers {
    const times = (layer: 'single' | 'double') =>
      perElement(
        this.grid,
        this.factors.map((factors) => factors[layer]),
        x,
      );
    return { single: times('single'), double: times('double') };
  }

  /** The row values of unknowns. The sums may be `slack` times less accurate than their tolerance. */
  async apply(xs: Float64Array[], slack: number, signal?: AbortSignal): Promise<Float64Array[]> {
    const sources = xs.map((x, system) => this.sourcesOf(x, system));
    const values = (await this.sum.apply(sources, { signal }, slack)).map(this.rows.collect);
    for (const [image, correction] of this.corrections.entries()) {
      const { sign } = this.rows.images[image];
      const near = await correction.applyMany(xs, {
        addTo: sign === 1 ? values : undefined,
        signal,
      });
      if (sign !== 1)
        for (const [i, row] of values.entries()) addMultiple(row, complex(sign), near[i]);
    }
    return values;
  }

  /** The plain sum of known layers at the rows, with no correction. */
  async sumLayers(layers: readonly Layers[], { signal }: TaskOptions): Promise<Float64Array[]> {
    const sources = layers.map((one) => toSources(this.grid, one));
    return (await this.sum.apply(sources, { signal })).map(this.rows.collect);
  }

  /** The row values of known layers, whose weights are not stored. */
  async applyToLayers(layers: readonly Layers[], { signal }: TaskOptions): Promise<Float64Array[]> {
    if (layers.length === 0) return [];
    const { grid, kernel, numerics } = this;
    const values = await this.sumLayers(layers, { signal });
    for (const { sign, ...where } of this.rows.images) {
      const near = await nearCorrections(grid, layers, where, kernel, numerics, { signal });
      for (const [i, row] of values.entries()) addMultiple(row, complex(sign), near[i]);
    }
    return values;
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

  /** As `layersOf`, times the weights, in arrays that system number `system` uses every time. */
  private sourcesOf(x: Float64Array, system: number): Sources {
    const { offsets, weights } = this.grid;
    const [charges, dipoles] = (['single', 'double'] as const).map((layer, index) => {
      if (this.factors.every((factors) => isZero(factors[layer]))) return undefined;
      this.spare[2 * system + index] ??= new Float64Array(x.length);
      const strengths = this.spare[2 * system + index];
      this.factors.forEach(({ [layer]: { re, im } }, element) => {
        for (let i = 2 * offsets[element]; i < 2 * offsets[element + 1]; i += 2) {
          strengths[i] = (re * x[i] - im * x[i + 1]) * weights[i >> 1];
          strengths[i + 1] = (re * x[i + 1] + im * x[i]) * weights[i >> 1];
        }
      });
      return strengths;
    });
    // The sum may cancel to far less than the jump that it is added to.
    let jump = 0;
    for (let i = 0; dipoles && i < dipoles.length; i++) jump += (dipoles[i] / weights[i >> 1]) ** 2;
    return { charges, dipoles, referenceNorm: Math.sqrt(jump) / 2 };
  }
}
