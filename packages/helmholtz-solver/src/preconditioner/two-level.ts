// M = B (Bᵀ W A B)⁻¹ Bᵀ W + S (I - B Bᵀ W) / σ: the inverse on the modes B, and on all else the
// diagonal scaling S over a number σ in the bulk of the spectrum.

import type { LinearOperator, SolutionMetric } from '@scatterwave/gmres';
import type { DenseBackend, Factors } from '../dense/backend.js';
import { selectDenseBackend } from '../dense/select-backend.js';
import { squaredNorm } from '../support/complex.js';
import { galerkinMatrix } from './galerkin.js';
import { type ModeSpace, modeCount, movedTo, prolong, restrict } from './mode-space.js';
import type { System } from './system.js';

/** σ: what the jump of the double layer gives. Turning it as the inner points do saved no step. */
const BULK = 1 / 2;
/** Each takes two solves. A resonance stands out after one; the rest are for the many like modes of a duct. */
const POWER_STEPS = 3;

/** Multiplies nodal values by their element's scale to a power, in place. */
function rescale({ grid, terms }: System, values: Float64Array, power: number): Float64Array {
  terms.forEach(({ scale }, element) => {
    if (scale === 1) return;
    const factor = scale ** power;
    for (let i = 2 * grid.offsets[element]; i < 2 * grid.offsets[element + 1]; i++)
      values[i] *= factor;
  });
  return values;
}

/** Multiplies nodal values by one set of weights over another, in place. */
function reweigh(values: Float64Array, times: Float64Array, over: Float64Array): Float64Array {
  for (let i = 0; i < values.length; i++) values[i] *= times[i >> 1] / over[i >> 1];
  return values;
}

/** Replaces x by (I - B Bᵀ W) x / σ, and adds Bᵀ W x to the zeros in `part`. */
function keepRest(space: ModeSpace, x: Float64Array, part: Float64Array): Float64Array {
  restrict(space, x, part);
  const negated = part.map((value) => -value);
  prolong(space, negated, x);
  for (let i = 0; i < x.length; i++) x[i] /= BULK;
  return x;
}

/** The norm of a solution before its diagonal scaling, in which the error control knows the inverse. */
function unscaledNorm(system: System, x: Float64Array, weights: Float64Array): number {
  const { grid, terms } = system;
  let sum = 0;
  terms.forEach(({ scale }, element) => {
    for (let i = 2 * grid.offsets[element]; i < 2 * grid.offsets[element + 1]; i++)
      sum += weights[i >> 1] * (x[i] / scale) ** 2;
  });
  return Math.sqrt(sum);
}

/** The norm of S⁻¹ B (Bᵀ W A B)⁻¹ from below, by the power method. */
async function inverseNormOf(
  system: System,
  space: ModeSpace,
  solve: (vector: Float64Array, adjoint: boolean) => Promise<void>,
  size: number,
): Promise<number> {
  const modes = modeCount(space);
  let vector = new Float64Array(2 * size).map((_, i) =>
    i % size < modes ? Math.sin((i + 1) ** 2) : 0,
  );
  let found = 0;
  for (let step = 0; step < POWER_STEPS; step++) {
    const length = Math.sqrt(squaredNorm(vector));
    vector = vector.map((value) => value / length);
    await solve(vector, false);
    const x = new Float64Array(2 * system.grid.size);
    prolong(space, vector, x);
    const forward = unscaledNorm(system, x, system.grid.weights);
    restrict(space, rescale(system, x, -2), vector.fill(0));
    await solve(vector, true);
    found = Math.sqrt(squaredNorm(vector)) / forward;
  }
  return found;
}

/** A factorisation as GMRES takes it, on one equation. */
export interface Preconditioner {
  readonly source: TwoLevel;
  readonly operator: LinearOperator;
  readonly metric: SolutionMetric;
}

/** One factorisation, for the equation that it came from and for those on the same or finer elements. */
export class TwoLevel {
  /** The modes on the last other grid that they were needed for. */
  private moved?: ModeSpace;

  private constructor(
    readonly space: ModeSpace,
    private readonly factors: Factors,
    private readonly backend: DenseBackend,
    /** Of the equation with its diagonal scaling alone, as far as the modes show it. */
    readonly inverseNorm: number,
  ) {}

  /** Nothing if the matrix is singular. */
  static async create(system: System, space: ModeSpace, signal?: AbortSignal) {
    const backend = await selectDenseBackend(system.numerics.engine);
    const matrix = await galerkinMatrix(system, space, backend, signal);
    const factors = await backend.factorise(matrix, signal);
    const solve = (vector: Float64Array, adjoint: boolean) =>
      backend.substitute(factors, vector, { adjoint, signal });
    const inverseNorm = await inverseNormOf(system, space, solve, matrix.size);
    return Number.isFinite(inverseNorm)
      ? new TwoLevel(space, factors, backend, inverseNorm)
      : undefined;
  }

  /** For residuals that are measured with `weights`. Nothing if the mesh is not made of pieces of this one's. */
  on(system: System, weights: Float64Array, signal?: AbortSignal): Preconditioner | undefined {
    const { mesh, grid } = system;
    const isAtHome = grid === this.space.grid;
    if (!isAtHome && grid !== this.moved?.grid) this.moved = movedTo(this.space, mesh, grid);
    const space = isAtHome ? this.space : this.moved;
    if (!space) return undefined;
    const solve = (vectors: Float64Array, adjoint: boolean) =>
      this.backend.substitute(this.factors, vectors, { adjoint, signal });
    const length = 2 * this.factors.matrix.size;

    // Both work in place, which GMRES allows.
    const applyMany = async (xs: Float64Array[]) => {
      const vectors = new Float64Array(length * xs.length);
      const parts = xs.map((_, i) => vectors.subarray(i * length, (i + 1) * length));
      for (const [i, x] of xs.entries()) rescale(system, keepRest(space, x, parts[i]), 1);
      await solve(vectors, false);
      for (const [i, x] of xs.entries()) prolong(space, parts[i], x);
      return xs;
    };
    const pullBack = async (x: Float64Array) => {
      const part = new Float64Array(length);
      restrict(space, rescale(system, reweigh(x, weights, grid.weights), -2), part);
      keepRest(space, rescale(system, x, 1), new Float64Array(length));
      await solve(part, true);
      prolong(space, part, x);
      return reweigh(x, grid.weights, weights);
    };
    return {
      source: this,
      operator: { size: grid.size, applyMany, apply: async (x) => (await applyMany([x]))[0] },
      metric: {
        norm: (x) => unscaledNorm(system, x, weights),
        pullBack: this.isInverseOf(system) ? undefined : pullBack,
      },
    };
  }

  /** Whether it was made from all unknowns of this very equation. */
  isInverseOf({ grid }: System): boolean {
    return grid === this.space.grid && modeCount(this.space) === grid.size;
  }
}
