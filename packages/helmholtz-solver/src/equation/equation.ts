import type { LinearOperator, RecycledSpace } from '@scatterwave/gmres';
import type { Grid } from '@scatterwave/rp-quadrature';
import type { Terms } from '../formulations/body-formulation.js';
import type { ElementMesh } from '../mesh/element.js';
import { type Layers, type Numerics, perElement } from '../potentials/layers.js';
import { addMultiple, complex, ONE } from '../support/complex.js';
import type { TaskOptions } from '../support/task.js';
import { Crossings } from './crossings.js';
import { MeanPressure } from './mean-pressure.js';
import type { TunedModel } from './model.js';
import { type Discretization, Potentials } from './potentials.js';

/** With fewer unknowns, a new plan costs more than it saves. */
const LEAST_RELAXED_SIZE = 5000;
/** The slack of a step, times its residual: `factor` times (1 - rate)², up to `most`. */
const RELAXATION = { factor: 1.5, most: 0.5 };

/**
 * How much less accurate the next Krylov step may be, given the residuals so far. Slow convergence
 * is the sign of an inverse that amplifies errors, by about 1 / (1 - rate)².
 */
function slackAfter(residuals: readonly number[]): number {
  const last = residuals[residuals.length - 1];
  const rate = residuals.length > 1 ? (last / residuals[0]) ** (1 / (residuals.length - 1)) : 0;
  return Math.max(
    1,
    Math.min(RELAXATION.most, RELAXATION.factor * Math.max(0, 1 - rate) ** 2) / last,
  );
}

/** The linear system on one mesh: the jump of the double layer, and each region's operator. */
export class Equation implements Discretization {
  /** What its last solve learned of it, for the solves that judge that one. */
  recycled?: RecycledSpace;
  /** What the rows of each small room have besides. */
  readonly means: readonly MeanPressure[];
  private readonly crossings: Crossings;

  private constructor(
    readonly model: TunedModel,
    readonly mesh: ElementMesh,
    readonly grid: Grid,
    readonly numerics: Numerics,
    readonly terms: readonly Terms[],
    readonly potential: Potentials,
  ) {
    this.crossings = new Crossings(mesh, grid, terms);
    this.means = MeanPressure.allOf({ model, mesh, grid, terms }, this.crossings);
  }

  static async create(model: TunedModel, discretization: Discretization, task: TaskOptions) {
    const { mesh, grid, numerics } = discretization;
    const { formulationOf, kernels } = model;
    const terms = mesh.map((element) => {
      const { iface } = element.root;
      return formulationOf(iface).terms(element, kernels[iface.region]);
    });
    const potential = await Potentials.create(model, discretization, terms, task);
    return new Equation(model, mesh, grid, numerics, terms, potential);
  }

  /** The layers that an unknown radiates. */
  layersOf(unknown: Float64Array): Layers {
    const { x, single: flux } = this.crossings.densityOf(unknown);
    const [single, double] = (['single', 'double'] as const).map((layer) =>
      perElement(
        this.grid,
        this.terms.map((terms) => terms[layer]),
        x,
      ),
    );
    return { single: single && flux ? addMultiple(single, ONE, flux) : (single ?? flux), double };
  }

  /** The matrix times each x. The sums may be `slack` times less accurate than their tolerance. */
  async multiply(xs: Float64Array[], slack: number, signal?: AbortSignal): Promise<Float64Array[]> {
    const values = await this.potential.apply(
      xs.map((x) => this.crossings.densityOf(x)),
      slack,
      signal,
    );
    for (const [i, row] of values.entries()) {
      this.addJump(row, xs[i]);
      for (const mean of this.means) mean.addUnknown(row, xs[i]);
    }
    return values;
  }

  /**
   * An error in a Krylov step counts only in proportion to the residual at that step, so the fast
   * sums get cheaper as GMRES converges.
   */
  operator({ signal }: TaskOptions): LinearOperator {
    const relaxes =
      this.model.settings.fixed.sum === undefined && this.grid.size >= LEAST_RELAXED_SIZE;
    const weights: number[] = [];
    const applyMany = async (xs: Float64Array[], weight = 1) => {
      if (weight < 1) weights.push(weight);
      const slack = relaxes && weight < 1 ? slackAfter(weights) : 1;
      return this.multiply(xs, slack, signal);
    };
    const apply = async (x: Float64Array, weight?: number) => (await applyMany([x], weight))[0];
    return { size: this.grid.size, apply, applyMany };
  }

  preconditioner(): LinearOperator | undefined {
    const { grid, crossings } = this;
    if (crossings.isEmpty && this.terms.every(({ scale }) => scale === 1)) return undefined;
    const scales = this.terms.map(({ scale }) => complex(scale));
    return {
      size: grid.size,
      apply: (x) => crossings.precondition(perElement(grid, scales, x) ?? x),
    };
  }

  /** Turns row values V into μ/2 + side V, in place. μ is the double layer of the `unknown`. */
  addJump(values: Float64Array, unknown?: Float64Array): Float64Array {
    const x = unknown && this.crossings.densityOf(unknown).x;
    const { offsets } = this.grid;
    this.terms.forEach(({ side, double: { re, im } }, element) => {
      for (let i = 2 * offsets[element]; i < 2 * offsets[element + 1]; i += 2) {
        values[i] = side * values[i] + (x ? (re * x[i] - im * x[i + 1]) / 2 : 0);
        values[i + 1] = side * values[i + 1] + (x ? (re * x[i + 1] + im * x[i]) / 2 : 0);
      }
    });
    return values;
  }
}
