import type { LinearOperator, RecycledSpace } from '@scatterwave/gmres';
import type { Grid } from '@scatterwave/rp-quadrature';
import type { Terms } from '../formulations/body-formulation.js';
import type { ElementMesh } from '../mesh/element.js';
import { type Numerics, perElement } from '../potentials/layers.js';
import { LayerOperator } from '../potentials/operator.js';
import { Parts } from '../potentials/parts.js';
import { createRows, type InnerPoints, type Rows } from '../potentials/rows.js';
import { searchOf } from '../problem/interface.js';
import { complex, modulusAt } from '../support/complex.js';
import type { TaskOptions } from '../support/task.js';
import { placeInnerPoints } from './inner-points.js';
import { MeanPressure } from './mean-pressure.js';
import type { TunedModel } from './model.js';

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

/** A mesh with its nodes, and how well its potentials are computed. */
export interface Discretization {
  readonly mesh: ElementMesh;
  readonly grid: Grid;
  readonly numerics: Numerics;
  /** Whether inner points are tested by other means than placed them, and dropped if they fail. */
  readonly testsInnerPoints?: boolean;
}

/** The nodes whose inner point has weight and is not inside their body. */
export function strayNodes(
  mesh: ElementMesh,
  { offsets }: Grid,
  { points, factors }: Omit<InnerPoints, 'owners'>,
): number[] {
  return mesh.flatMap(({ root }, element) => {
    const first = offsets[element];
    const inside = searchOf(root.iface).contains(
      points.subarray(3 * first, 3 * offsets[element + 1]),
    );
    return [...inside.keys()]
      .filter((i) => !inside[i] && modulusAt(factors, first + i) > 0)
      .map((i) => first + i);
  });
}

/** The rows of the equation on a mesh. `assumeThick` is quick, and good enough for a memory estimate. */
export async function placeRows(
  model: TunedModel,
  { mesh, grid, testsInnerPoints }: Discretization,
  options: { readonly signal?: AbortSignal; readonly assumeThick?: boolean },
): Promise<Rows> {
  const { unfolded } = model.problem;
  const parts = new Parts(grid, 2 ** unfolded.length);
  const first = mesh.slice(0, parts.base.patches.length);
  const inner = await placeInnerPoints(model, first, parts.base, options);
  if (inner && testsInnerPoints && !options.assumeThick) {
    for (const node of strayNodes(first, parts.base, inner))
      inner.factors.fill(0, 2 * node, 2 * node + 2);
  }
  return createRows(
    parts,
    unfolded,
    inner?.factors.some(Boolean) ? inner : undefined,
    model.kernel,
  );
}

/** The linear system on one mesh: the jump of the double layer, and the exterior's operator. */
export class Equation implements Discretization {
  /** What its last solve learned of it, for the solves that judge that one. */
  recycled?: RecycledSpace;
  /** What every row has besides, in a small room. */
  readonly mean?: MeanPressure;

  private constructor(
    readonly model: TunedModel,
    readonly mesh: ElementMesh,
    readonly grid: Grid,
    readonly numerics: Numerics,
    readonly terms: readonly Terms[],
    readonly potential: LayerOperator,
  ) {
    this.mean = MeanPressure.of(model, grid, terms);
  }

  static async create(model: TunedModel, discretization: Discretization, task: TaskOptions) {
    const { mesh, grid, numerics } = discretization;
    const { formulationOf, kernel } = model;
    const terms = mesh.map((element) => formulationOf(element.root.iface).terms(element, kernel));
    const rows = await placeRows(model, discretization, task);
    const potential = await LayerOperator.create(grid, terms, rows, kernel, numerics, task);
    return new Equation(model, mesh, grid, numerics, terms, potential);
  }

  /** The matrix times each x. The sums may be `slack` times less accurate than their tolerance. */
  async multiply(xs: Float64Array[], slack: number, signal?: AbortSignal): Promise<Float64Array[]> {
    const values = await this.potential.apply(xs, slack, signal);
    for (const [i, row] of values.entries()) {
      this.addJump(row, xs[i]);
      this.mean?.addUnknown(row, xs[i]);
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
    if (this.terms.every(({ scale }) => scale === 1)) return undefined;
    const scales = this.terms.map(({ scale }) => complex(scale));
    return { size: this.grid.size, apply: (x) => perElement(this.grid, scales, x) ?? x };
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
}
