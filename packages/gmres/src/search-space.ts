// M. L. Parks, E. de Sturler, G. Mackey, D. D. Johnson and S. Maiti, "Recycling Krylov subspaces
// for sequences of linear systems", SIAM J. Sci. Comput. 28 (2006), 1651-1674.

import { Basis, combine, type Orthonormal, type VectorContext } from './basis.js';
import { LeastSquares } from './least-squares.js';
import { genericVector, lengthOf, multiply } from './small.js';
import type { Vector } from './types.js';
import { norm } from './vectors.js';

/**
 * Directions Z with A M Z = C R, where C is orthonormal and R triangular. The paper's U = Z R⁻¹ is
 * never formed: that would cost as much as the orthogonalisation did. Nothing here is ever changed.
 */
export interface Kept {
  /** Of about unit length, and orthogonal only within the cycle that they came from. */
  readonly directions: readonly Vector[];
  readonly images: Orthonormal;
  /** Of R, down to its real diagonal. */
  readonly columns: readonly Float64Array[];
  readonly inverseNorm: number;
  /** The median of |A M v| over Krylov steps: the scale of the bulk of the spectrum. */
  readonly usualNorm: number;
}

export const NOTHING_KEPT: Kept = {
  directions: [],
  images: { vectors: [], overlaps: [] },
  columns: [],
  inverseNorm: 0,
  usualNorm: 0,
};

/** Where one cycle seeks its correction: A M [Z V_m] = [C V_{m+1}] H. Plain GMRES has no Z or C. */
export class SearchSpace {
  /** [C V] */
  readonly basis: Basis;
  problem: LeastSquares;
  /** The largest norm of the inverse that this space, or those that it came from, has shown. */
  inverseNorm: number;

  constructor(
    readonly kept: Kept,
    readonly context: VectorContext,
  ) {
    this.basis = new Basis(context, kept.images);
    this.problem = new LeastSquares(0, kept.columns, new Float64Array(2 * this.recycled));
    this.inverseNorm = kept.inverseNorm;
  }

  get recycled(): number {
    return this.kept.directions.length;
  }

  get size(): number {
    return this.problem.size;
  }

  get steps(): number {
    return this.size - this.recycled;
  }

  /** The norm of A M, as far as the kept directions show it. */
  get normOfKept(): number {
    return this.kept.columns.reduce((most, column) => Math.max(most, lengthOf(column)), 0);
  }

  /** See `Kept`. The first cycle sets it, since later ones may be only a step or two long. */
  get usualNorm(): number {
    if (this.kept.usualNorm > 0 || this.steps === 0) return this.kept.usualNorm;
    const norms = this.problem.columns.slice(this.recycled).map(lengthOf);
    return norms.sort((a, b) => a - b)[norms.length >> 1];
  }

  /** [Z V_m] */
  get directions(): Vector[] {
    const { vectors } = this.basis.contents;
    return [...this.kept.directions, ...vectors.slice(this.recycled, this.size)];
  }

  /** Starts a cycle on the residual r of norm `beta`, and leaves in r what the kept images miss. */
  async begin(r: Float64Array, beta: number): Promise<LeastSquares> {
    this.basis.clear();
    const projected = this.recycled > 0 ? await this.basis.orthogonalise(r) : undefined;
    const left = projected?.after ?? beta;
    this.problem = new LeastSquares(left, this.kept.columns, projected?.coefficients);
    return this.problem;
  }

  /** Sets `into` to [Z V] y. */
  combine(y: Float64Array, into: Float64Array): Promise<void> {
    return combine(this.directions, y, into, this.context);
  }

  /** Updates `inverseNorm` and returns it. Overwrites `work`. */
  async measureInverse(work: Float64Array): Promise<number> {
    const { problem } = this;
    let found: number;
    // The minimiser already leans towards the least singular vector.
    if (this.recycled === 0) found = problem.weakest(problem.solve()).inverseNorm;
    else {
      // [Z V] is not orthonormal, so H alone could overstate it.
      const { vector } = problem.weakest(genericVector(this.size));
      await this.combine(vector, work);
      const image = multiply(problem.columns, vector);
      found = (await norm(work, this.context.innerProduct)) / lengthOf(image);
    }
    this.inverseNorm = Math.max(this.inverseNorm, found);
    return this.inverseNorm;
  }
}
