import type { LinearOperator } from '@scatterwave/gmres';
import {
  type Correction,
  createCorrection,
  createGrid,
  evaluateCorrection,
  type Grid,
} from '@scatterwave/rp-quadrature';
import { addScaled, type Complex, complex, isZero } from './complex.js';
import { placeInnerPoints } from './dual-surface.js';
import { createPlainSum, type Layers, type Numerics, type PlainSum } from './layers.js';
import type { Mesh } from './mesh.js';
import type { NodeFamily } from './nodal.js';
import type { TaskOptions } from './options.js';
import type { Space } from './problem.js';
import { createRows, type Rows } from './rows.js';
import { asPart } from './task.js';
import { type Terms, termsOf } from './terms.js';

export function gridOf(mesh: Mesh, nodes: NodeFamily): Grid {
  const patches = mesh.map(({ patch }) => patch);
  return createGrid(patches, { nodes, order: (_, i) => mesh[i].order });
}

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

/** The linear system on one mesh: a plain sum over all nodes, and stored corrections near each. */
export class Equation {
  private constructor(
    readonly mesh: Mesh,
    readonly grid: Grid,
    readonly rows: Rows,
    readonly numerics: Numerics,
    private readonly terms: readonly Terms[],
    private readonly sum: PlainSum,
    private readonly corrections: readonly Correction[],
  ) {}

  static async create(mesh: Mesh, grid: Grid, space: Space, numerics: Numerics, task: TaskOptions) {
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
      const sum = await createPlainSum(grid, rows.points, numerics, task);
      return new Equation(mesh, grid, rows, numerics, terms, sum, corrections);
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

  operator(task: TaskOptions): LinearOperator {
    const applyMany = (xs: Float64Array[]) => this.applyMany(xs, task);
    return { size: this.grid.size, apply: async (x) => (await applyMany([x]))[0], applyMany };
  }

  preconditioner(): LinearOperator | undefined {
    if (this.terms.every(({ scale }) => scale === 1)) return undefined;
    const scales = this.terms.map(({ scale }) => complex(scale));
    return { size: this.grid.size, apply: (x) => perElement(this.grid, scales, x) ?? x };
  }

  /** The row values of known single layers, whose weights are not stored. */
  async singleLayerRows(densities: readonly Float64Array[], task: TaskOptions) {
    if (densities.length === 0) return [];
    const layers = densities.map((single) => ({ single }));
    const values = (await this.sum.apply(layers, task)).map(this.rows.collect);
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

  /** Turns row values V into μ/2 + side V, in place. */
  addJump(values: Float64Array, double?: Float64Array): Float64Array {
    const { offsets } = this.grid;
    this.terms.forEach(({ side }, element) => {
      for (let i = 2 * offsets[element]; i < 2 * offsets[element + 1]; i++) {
        values[i] = side * values[i] + (double ? double[i] / 2 : 0);
      }
    });
    return values;
  }

  dispose(): void {
    this.sum.dispose();
    for (const correction of this.corrections) correction.dispose();
  }

  private async applyMany(xs: Float64Array[], { signal }: TaskOptions): Promise<Float64Array[]> {
    const layers = xs.map((x) => this.layersOf(x));
    const values = (await this.sum.apply(layers, { signal })).map(this.rows.collect);
    const [own, image] = this.corrections;
    await own.applyMany(xs, { addTo: values, signal });
    if (image) {
      const corrections = await image.applyMany(xs, { signal });
      const sign = complex(this.rows.sheets[1].sign);
      for (const [i, row] of values.entries()) addScaled(row, sign, corrections[i]);
    }
    return values.map((row, i) => this.addJump(row, layers[i].double));
  }
}
