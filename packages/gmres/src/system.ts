// Y. Saad and M. H. Schultz, "GMRES: a generalized minimal residual algorithm for solving
// nonsymmetric linear systems", SIAM J. Sci. Stat. Comput. 7 (1986), 856-869.

import { invalidArgument } from '@scatterwave/support';
import { Basis } from './basis.js';
import { LeastSquares } from './least-squares.js';
import type { GmresResult, LinearOperator, StopReason } from './types.js';
import { checkTolerance, type GmresSettings } from './validate.js';
import { addScaled, norm } from './vectors.js';

/** Asks that `vector` be replaced by `operator` times it. The driver batches these over systems. */
export interface Request {
  operator: LinearOperator;
  vector: Float64Array;
  /** See `LinearOperator.apply`. Default 1. */
  weight?: number;
}

type Requests<Result> = AsyncGenerator<Request, Result, void>;

/** A cycle that leaves more than this share of the residual has stagnated. */
const STAGNATION = 0.999;
/** Relative to |A|, what orthogonalisation in double precision leaves of a dependent vector. */
const NEGLIGIBLE = 16 * Number.EPSILON;
/** Below this norm, the squares in an inner product underflow before the residual is small. */
const SMALLEST_NORM = 1e-130;

/** Restarted GMRES for one right-hand side. */
export class System {
  /** The relative residual at the start and after each iteration. */
  readonly history: number[] = [];
  readonly #basis: Basis;
  readonly #x: Float64Array;
  readonly #work: Float64Array;
  #normOfB = 0;
  #inverseNorm = 0;
  #tolerance: number;

  constructor(
    private readonly index: number,
    private readonly operator: LinearOperator,
    private readonly b: Float64Array,
    private readonly settings: GmresSettings,
    pause: () => Promise<void>,
  ) {
    this.#basis = new Basis(settings.basisPrecision, settings.innerProduct, pause);
    this.#x = new Float64Array(b.length);
    this.#work = b.slice();
    this.#tolerance = settings.tolerance;
  }

  get #iterations(): number {
    return this.history.length - 1;
  }

  async *solve(initialGuess: Float64Array | undefined): Requests<GmresResult> {
    const { maxIterations, innerProduct } = this.settings;
    this.#normOfB = await norm(this.b, innerProduct);
    if (this.#normOfB < SMALLEST_NORM) {
      if (this.b.some((value) => value !== 0)) {
        throw invalidArgument(`The norm of b is below ${SMALLEST_NORM}; scale the system up.`);
      }
      this.history.push(0);
      return this.#result('converged', 0);
    }
    let residual = 1;
    if (initialGuess) {
      this.#x.set(initialGuess);
      residual = yield* this.#trueResidual();
    }
    this.history.push(residual);

    while (residual > this.#tolerance) {
      if (this.#iterations >= maxIterations) return this.#result('max-iterations', residual);
      const start = residual;
      const { estimate, drift, singular } = yield* this.#cycle(start * this.#normOfB);
      if (estimate + drift <= this.#tolerance) return this.#result('converged', estimate);
      residual = yield* this.#trueResidual();
      this.history[this.#iterations] = residual;
      if (
        residual > Math.max(this.#tolerance, STAGNATION * start) &&
        this.#iterations < maxIterations
      ) {
        return this.#result(singular ? 'breakdown' : 'stagnation', residual);
      }
    }
    return this.#result('converged', residual);
  }

  /** Leaves b - A x in the work vector and returns its relative norm. */
  async *#trueResidual(): Requests<number> {
    const r = this.#work;
    r.set(this.#x);
    yield { operator: this.operator, vector: r };
    for (let i = 0; i < r.length; i++) r[i] = this.b[i] - r[i];
    return (await norm(r, this.settings.innerProduct)) / this.#normOfB;
  }

  /**
   * Arnoldi steps from the residual in the work vector, of norm `beta`, then the update of x.
   * `drift` is how far rounding may have taken the true relative residual from `estimate`.
   */
  async *#cycle(beta: number): Requests<{ estimate: number; drift: number; singular: boolean }> {
    const { maxIterations, restart, preconditioner, onIteration } = this.settings;
    const w = this.#work;
    const problem = new LeastSquares(beta);
    let [length, normOfA, estimate, drift, singular] = [beta, 0, 1, 0, false];
    this.#basis.clear();
    do {
      await this.#basis.push(w, length);
      if (preconditioner) yield { operator: preconditioner, vector: w };
      const weight = Math.min(1, problem.residual / this.#normOfB);
      yield { operator: this.operator, vector: w, weight }; // w = A M v_j
      const { coefficients, before, after } = await this.#basis.orthogonalise(w);
      length = after;
      normOfA = Math.max(normOfA, before);
      singular = !problem.append(coefficients, length, NEGLIGIBLE * normOfA);

      const y = problem.solve();
      const normOfY = Math.sqrt(y.reduce((sum, value) => sum + value * value, 0));
      estimate = problem.residual / this.#normOfB;
      drift = (this.#basis.rounding * (beta + normOfA * normOfY)) / this.#normOfB;
      this.history.push(estimate);
      await onIteration?.({
        system: this.index,
        iteration: this.#iterations,
        residual: estimate,
        iterate: () => this.#iterate(y),
        tighten: (tolerance) => {
          checkTolerance(tolerance);
          this.#tolerance = Math.min(this.#tolerance, tolerance);
        },
      });
    } while (
      !singular &&
      length > NEGLIGIBLE * normOfA &&
      estimate > Math.max(this.#tolerance - drift, drift) &&
      problem.size < restart &&
      this.#iterations < maxIterations
    );

    this.#inverseNorm = Math.max(this.#inverseNorm, problem.inverseNorm());
    await this.#basis.combine(problem.solve(), w);
    if (preconditioner) yield { operator: preconditioner, vector: w };
    // Adding to an earlier x rounds too, by ε |A| |x|; a preconditioner hides |A| from us.
    const normOfX = await norm(this.#x, this.settings.innerProduct);
    if (preconditioner && normOfX > 0) drift = Infinity;
    drift += (Number.EPSILON * normOfA * normOfX) / this.#normOfB;
    addScaled(this.#x, 1, 0, w); // x += M V y
    return { estimate, drift, singular };
  }

  async #iterate(y: Float64Array): Promise<Float64Array> {
    const { preconditioner } = this.settings;
    const iterate = new Float64Array(this.#x.length);
    await this.#basis.combine(y, iterate);
    if (preconditioner) iterate.set(await preconditioner.apply(iterate, 1));
    addScaled(iterate, 1, 0, this.#x);
    return iterate;
  }

  #result(reason: StopReason, residual: number): GmresResult {
    return {
      solution: this.#x,
      converged: reason === 'converged',
      reason,
      iterations: this.#iterations,
      residual,
      history: this.history,
      inverseNorm: this.#inverseNorm,
    };
  }
}
