// M = B (Bᵀ W A B)⁻¹ Bᵀ W + S (I - B Bᵀ W) / σ: the inverse on the modes B, and on all else the
// diagonal scaling S over a number σ in the bulk of the spectrum.

import type { LinearOperator } from '@scatterwave/gmres';
import type { DenseBackend, Factors } from '../dense/backend.js';
import { selectDenseBackend } from '../dense/select-backend.js';
import { addMultiple, type Complex, complex, squaredNorm, sumOf } from '../support/complex.js';
import { galerkinMatrix } from './galerkin.js';
import { type ModeSpace, modeCount, movedTo, prolong, restrict } from './mode-space.js';
import type { System } from './system.js';

/** An inner point sees about this share of a short wave on the wall above it. */
const INNER_SHARE = +(process.env.INNER ?? 0.4);
/** Each takes two solves. Three came within a tenth of the limit in ducts, and at once on a resonance. */
const POWER_STEPS = +(process.env.POWER ?? 3);

/** 1 / σ. The jump gives 1/2, and the inner points turn that. */
function inverseOfBulk({ grid, potential }: System): Complex {
  const factors = potential.rows.images[0].folded?.factors ?? [];
  const area = sumOf(grid.weights);
  const bulk = [1 / 2, 0];
  for (let i = 0; i < factors.length; i++)
    bulk[i % 2] += (INNER_SHARE * factors[i] * grid.weights[i >> 1]) / (2 * area);
  const square = bulk[0] ** 2 + bulk[1] ** 2;
  return complex(bulk[0] / square, -bulk[1] / square);
}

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

/** The norm of a solution before its diagonal scaling, in which the error control knows the inverse. */
export function unscaledNorm(system: System, x: Float64Array, weights: Float64Array): number {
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

  /** Nothing if the system's mesh is not made of pieces of this one's elements. */
  operatorFor(system: System, signal?: AbortSignal): LinearOperator | undefined {
    const { mesh, grid } = system;
    if (grid !== this.space.grid && grid !== this.moved?.grid)
      this.moved = movedTo(this.space, mesh, grid);
    const space = grid === this.space.grid ? this.space : this.moved;
    if (!space) return undefined;
    const bulk = inverseOfBulk(system);
    const length = 2 * this.factors.matrix.size;
    const applyMany = async (xs: Float64Array[]) => {
      const vectors = new Float64Array(length * xs.length);
      const parts = xs.map((_, i) => vectors.subarray(i * length, (i + 1) * length));
      const results = xs.map((x, i) => {
        restrict(space, x, parts[i]);
        const negated = parts[i].map((value) => -value);
        prolong(space, negated, x);
        return rescale(system, addMultiple(new Float64Array(x.length), bulk, x), 1);
      });
      await this.backend.substitute(this.factors, vectors, { adjoint: false, signal });
      for (const [i, result] of results.entries()) prolong(space, parts[i], result);
      return results;
    };
    return { size: grid.size, applyMany, apply: async (x) => (await applyMany([x]))[0] };
  }
}
