import type { LinearOperator } from '@scatterwave/gmres';
import {
  type Correction,
  createCorrection,
  evaluateCorrection,
  type Grid,
} from '@scatterwave/rp-quadrature';
import { addScaled, type Complex, complex, isZero } from './complex.js';
import { placeInnerPoints } from './dual-surface.js';
import { type Layers, type Numerics, toSources } from './layers.js';
import type { Mesh } from './mesh.js';
import type { TaskOptions } from './options.js';
import { PlainSum, type Sources } from './plain-sum.js';
import type { Space } from './problem.js';
import { createRows, type Rows } from './rows.js';
import { asPart } from './task.js';
import { type Terms, termsOf } from './terms.js';

/** Each element's values times its own factor. Nothing if every factor is zero. */
function perElement(grid: Grid, factors: readonly Complex[], x: Float64Array) {
  if (factors.every(isZero)) return undefined;
  const result = new Float64Array(x.length);
  factors.forEach(({ re, im }, element) => {
    for (let i = 2 * grid.offsets[element]; i < 2 * grid.offsets[element + 1]; i += 2) {
      result[i] = re * x[i] - im * x[i + 1];
      result[i + 1] = re * x[i + 1] + im * x[i];
    }
  });
  return result;
}

const packed = (factors: readonly Complex[]) =>
  factors.every(isZero) ? undefined : Float64Array.from(factors.flatMap(({ re, im }) => [re, im]));

/** With fewer unknowns, a new plan costs more than it saves. */
const LEAST_RELAXED_SIZE = 5000;

/**
 * How much less accurate the next Krylov step may be, given the residuals so far. Slow convergence
 * is the sign of an inverse that amplifies errors, by about 1 / (1 - rate)².
 */
function slackAfter(residuals: readonly number[]): number {
  const last = residuals[residuals.length - 1];
  const rate = residuals.length > 1 ? (last / residuals[0]) ** (1 / (residuals.length - 1)) : 0;
  return Math.max(1, Math.min(0.5, 1.5 * Math.max(0, 1 - rate) ** 2) / last);
}

/** The linear system on one mesh: a plain sum over all nodes, and stored corrections near each. */
export class Equation {
  /** Charges and dipoles of the last product, for the next to write over. */
  private spare: Float64Array[] = [];

  private constructor(
    readonly mesh: Mesh,
    readonly grid: Grid,
    readonly rows: Rows,
    readonly numerics: Numerics,
    private readonly mayRelax: boolean,
    private readonly terms: readonly Terms[],
    private readonly sum: PlainSum,
    private readonly corrections: readonly Correction[],
  ) {}

  /** Without `mayRelax`, every fast sum meets its tolerance. */
  static async create(
    mesh: Mesh,
    grid: Grid,
    space: Space,
    { mayRelax, ...numerics }: Numerics & { readonly mayRelax: boolean },
    task: TaskOptions,
  ) {
    const { wavenumber, mirror } = space;
    const terms = mesh.map((element) => termsOf(element, wavenumber));
    const inner = await placeInnerPoints(mesh, grid, wavenumber, task);
    const rows = createRows(grid, inner, mirror);
    const corrections: Correction[] = [];
    try {
      for (const [i, { targets, folded }] of rows.sheets.entries()) {
        const correction = await createCorrection({
          ...{ grid, targets, folded, wavenumber, rule: numerics.rule, ...numerics.engine },
          tolerance: numerics.tolerances.quadrature,
          singleLayer: packed(terms.map(({ single }) => single)),
          doubleLayer: packed(terms.map(({ double }) => double)),
          ...asPart(task, 'quadrature', i, rows.sheets.length),
        });
        corrections.push(correction);
      }
      const sum = new PlainSum(grid, rows.points, numerics);
      await sum.prepare(task);
      return new Equation(mesh, grid, rows, numerics, mayRelax, terms, sum, corrections);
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
        this.terms.map((terms) => terms[layer]),
        x,
      );
    return { single: times('single'), double: times('double') };
  }

  /**
   * An error in a Krylov step counts only in proportion to the residual at that step, so the fast
   * sums get cheaper as GMRES converges.
   */
  operator({ signal }: TaskOptions): LinearOperator {
    const relaxes = this.mayRelax && this.grid.size >= LEAST_RELAXED_SIZE;
    const weights: number[] = [];
    const applyMany = (xs: Float64Array[], weight = 1) => {
      if (weight < 1) weights.push(weight);
      return this.applyMany(xs, relaxes && weight < 1 ? slackAfter(weights) : 1, signal);
    };
    const apply = async (x: Float64Array, weight?: number) => (await applyMany([x], weight))[0];
    return { size: this.grid.size, apply, applyMany };
  }

  preconditioner(): LinearOperator | undefined {
    if (this.terms.every(({ scale }) => scale === 1)) return undefined;
    const scales = this.terms.map(({ scale }) => complex(scale));
    return { size: this.grid.size, apply: (x) => perElement(this.grid, scales, x) ?? x };
  }

  /** The row values of known single layers, whose weights are not stored. */
  async singleLayerRows(densities: readonly Float64Array[], task: TaskOptions) {
    if (densities.length === 0) return [];
    const sources = densities.map((single) => toSources(this.grid, { single }));
    const values = (await this.sum.apply(sources, task)).map(this.rows.collect);
    const { wavenumber, tolerances, rule, engine } = this.numerics;
    for (const { targets, folded, sign } of this.rows.sheets) {
      const corrections = await evaluateCorrection({
        ...{ grid: this.grid, targets, folded, wavenumber, rule, ...engine },
        tolerance: tolerances.quadrature,
        densities: densities.map((singleLayer) => ({ singleLayer })),
        signal: task.signal,
      });
      for (const [i, row] of values.entries()) addScaled(row, complex(sign), corrections[i]);
    }
    return values;
  }

  /** Turns row values V into μ/2 + side V, in place. μ is the double layer of the unknown `x`. */
  addJump(values: Float64Array, x?: Float64Array): Float64Array {
    const { offsets } = this.grid;
    this.terms.forEach(({ side, double: { re, im } }, element) => {
      for (let i = 2 * offsets[element]; i < 2 * offsets[element + 1]; i += 2) {
        values[i] = side * values[i] + (x ? (re * x[i] - im * x[i + 1]) / 2 : 0);
        values[i + 1] = side * values[i + 1] + (x ? (re * x[i + 1] + im * x[i]) / 2 : 0);
      }
    });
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
      if (this.terms.every((terms) => isZero(terms[layer]))) return undefined;
      this.spare[2 * system + index] ??= new Float64Array(x.length);
      const strengths = this.spare[2 * system + index];
      this.terms.forEach(({ [layer]: { re, im } }, element) => {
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

  private async applyMany(xs: Float64Array[], slack: number, signal?: AbortSignal) {
    const sources = xs.map((x, system) => this.sourcesOf(x, system));
    const values = (await this.sum.apply(sources, { signal }, slack)).map(this.rows.collect);
    const [own, image] = this.corrections;
    await own.applyMany(xs, { addTo: values, signal });
    if (image) {
      const corrections = await image.applyMany(xs, { signal });
      const sign = complex(this.rows.sheets[1].sign);
      for (const [i, row] of values.entries()) addScaled(row, sign, corrections[i]);
    }
    return values.map((row, i) => this.addJump(row, xs[i]));
  }
}
