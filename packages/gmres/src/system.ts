// Y. Saad and M. H. Schultz, "GMRES: a generalized minimal residual algorithm for solving
// nonsymmetric linear systems", SIAM J. Sci. Stat. Comput. 7 (1986), 856-869.

import { invalidArgument } from '@scatterwave/support';
import type { VectorContext } from './basis.js';
import { keep } from './keep.js';
import { type Kept, NOTHING_KEPT, SearchSpace } from './search-space.js';
import { lengthOf, multiply } from './small.js';
import type { GmresResult, LinearOperator, StopReason } from './types.js';
import { checkTolerance, type GmresSettings } from './validate.js';
import { addScaled, NEGLIGIBLE, norm } from './vectors.js';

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
/** What the kept images leave of a residual is no direction if it is within this many roundings. */
const NOISE_ROUNDINGS = 16;
/** Below this norm, the squares in an inner product underflow before the residual is small. */
const SMALLEST_NORM = 1e-130;

/**
 * The first cycle on kept products stops for a true residual at this share of its start, so that few
 * steps are wasted if they are coarse. Products relaxed for a tolerance are seldom off by much more.
 */
const FIRST_TRUST = 1e-3;
/** Kept products that deliver less of a cycle's reckoned gain cost two restarts a digit or more. */
const LEAST_DELIVERED = 0.75;
/** Within this many tolerances, the noise of the true residual may be to blame instead. */
const NOISE_MARGIN = 4;

/** A mode that stands out, which is the one that matters, is found in two. */
const AMPLIFICATION_STEPS = 2;

/** The recycled space that a system starts from. */
export interface Recycling {
  readonly kept: Kept;
  /** Whether its products were made for this solve at weight 1, and so need no confirming. */
  readonly isFresh: boolean;
  readonly maxVectors: number;
}

/** Restarted GMRES for one right-hand side. */
export class System {
  /** The relative residual at the start and after each iteration. */
  readonly history: number[] = [];
  readonly #x: Float64Array;
  readonly #work: Float64Array;
  #normOfB = 0;
  #inverseNorm: number;
  /** The same, of the cycles that relied on no kept product. */
  #ownInverseNorm = 0;
  #amplification = 0;
  #isStopped = false;
  #tolerance: number;
  #space: SearchSpace;
  /** The most directions that go from one cycle to the next. */
  #maxVectors: number;
  /** The share of its start down to which a cycle believes its recurrence. */
  #trust: number;
  #needsConfirming: boolean;
  /** A space that could not help with the last digit, and is still good for other solves. */
  #setAside?: SearchSpace;

  constructor(
    private readonly index: number,
    private readonly operator: LinearOperator,
    private readonly b: Float64Array,
    private readonly settings: GmresSettings,
    private readonly context: VectorContext,
    { kept, isFresh, maxVectors }: Recycling,
  ) {
    this.#space = new SearchSpace(kept, context);
    this.#inverseNorm = kept.inverseNorm;
    this.#maxVectors = maxVectors;
    this.#needsConfirming = kept.directions.length > 0 && !isFresh;
    this.#trust = this.#needsConfirming ? FIRST_TRUST : 0;
    this.#x = new Float64Array(b.length);
    this.#work = b.slice();
    this.#tolerance = settings.tolerance;
  }

  /** What this system has learned of the operator. */
  get learned(): SearchSpace {
    return this.#setAside ?? this.#space;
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
      if (this.#maxVectors > 0 && this.#space.steps > 0) await this.#recycle();
      const start = residual;
      const earlier = this.#space.recycled > 0 ? this.#x.slice() : undefined;
      const { estimate, drift, singular } = yield* this.#cycle(start * this.#normOfB);
      if (estimate + drift <= this.#tolerance && !this.#needsConfirming)
        return this.#result('converged', estimate);
      if (this.#isStopped) return this.#result('stopped', estimate);
      residual = yield* this.#trueResidual();
      const hasStalled = residual > Math.max(this.#tolerance, STAGNATION * start);
      if (earlier && residual > this.#tolerance) {
        this.#trust = Math.abs(residual - estimate) / start;
        if (hasStalled || start - residual < LEAST_DELIVERED * (start - estimate)) {
          this.#abandonKept(residual);
          if (residual > start) {
            this.#x.set(earlier);
            residual = yield* this.#trueResidual();
          }
        }
      }
      this.history[this.#iterations] = residual;
      // Only a cycle without kept products can show that the fault is the system's.
      if (hasStalled && !earlier && this.#iterations < maxIterations)
        return this.#result(singular ? 'breakdown' : 'stagnation', residual);
    }
    return this.#result('converged', residual);
  }

  /** Makes the last cycle's directions the start of the next. */
  async #recycle(): Promise<void> {
    this.#space = new SearchSpace(await keep(this.#space, this.#maxVectors), this.context);
    this.#needsConfirming = true;
  }

  #abandonKept(residual: number): void {
    if (residual <= NOISE_MARGIN * this.#tolerance) {
      this.#setAside = new SearchSpace(this.#space.kept, this.context);
      this.#maxVectors = 0;
    } else this.#inverseNorm = this.#ownInverseNorm;
    this.#space = new SearchSpace(NOTHING_KEPT, this.context);
    this.#needsConfirming = false;
    this.#trust = 0;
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
    const space = this.#space;
    const problem = await space.begin(w, beta); // w -= C C* w
    const { basis, normOfKept } = space;
    const believed = (this.#trust * beta) / this.#normOfB;
    let [length, normOfA, drift, singular] = [problem.residual, normOfKept, 0, false];
    let estimate = length / this.#normOfB;
    let goesOn = length > NOISE_ROUNDINGS * basis.rounding * beta;
    if (!goesOn) drift = Infinity;
    while (goesOn) {
      await basis.push(w, length);
      if (preconditioner) yield { operator: preconditioner, vector: w };
      const weight = Math.min(1, problem.residual / this.#normOfB);
      yield { operator: this.operator, vector: w, weight }; // w = A M v_j
      const { coefficients, before, after } = await basis.orthogonalise(w);
      length = after;
      normOfA = Math.max(normOfA, before);
      singular = !problem.append(coefficients, length, NEGLIGIBLE * normOfA);

      const y = problem.solve();
      const normOfY = Math.sqrt(y.reduce((sum, value) => sum + value * value, 0));
      estimate = problem.residual / this.#normOfB;
      drift = (basis.rounding * (beta + normOfA * normOfY)) / this.#normOfB;
      this.history.push(estimate);
      await onIteration?.({
        system: this.index,
        iteration: this.#iterations,
        residual: estimate,
        iterate: () => this.#iterate(y),
        inverseNorm: () =>
          Math.max(this.#inverseNorm, space.recycled ? 0 : problem.weakest(y.slice()).inverseNorm),
        tighten: (tolerance) => {
          checkTolerance(tolerance);
          this.#tolerance = Math.min(this.#tolerance, tolerance);
        },
        stop: () => {
          this.#isStopped = true;
        },
      });
      goesOn =
        !this.#isStopped &&
        !singular &&
        length > NEGLIGIBLE * normOfA &&
        estimate > Math.max(this.#tolerance - drift, drift, believed) &&
        space.steps < restart &&
        this.#iterations < maxIterations;
    }

    // The kept images need v_{m+1} too.
    if (this.#maxVectors > 0 && space.steps > 0 && !singular) await basis.push(w, length || 1);
    const inverseNorm = await space.measureInverse(w);
    this.#inverseNorm = Math.max(this.#inverseNorm, inverseNorm);
    if (space.recycled === 0) this.#ownInverseNorm = Math.max(this.#ownInverseNorm, inverseNorm);
    yield* this.#correctionFor(problem.solve());
    // Adding to an earlier x rounds too, by ε |A| |x|; a preconditioner hides |A| from us.
    const { solutionMetric, innerProduct } = this.settings;
    const normOfX = solutionMetric?.norm(this.#x) ?? (await norm(this.#x, innerProduct));
    if (preconditioner && !solutionMetric && normOfX > 0) drift = Infinity;
    drift += (Number.EPSILON * normOfA * normOfX) / this.#normOfB;
    addScaled(this.#x, 1, 0, w); // x += M [Z V] y
    yield* this.#measureAmplification();
    return { estimate, drift, singular };
  }

  /** Leaves M [Z V] y in the work vector. */
  async *#correctionFor(y: Float64Array): Requests<void> {
    const { preconditioner } = this.settings;
    await this.#space.combine(y, this.#work);
    if (preconditioner) yield { operator: preconditioner, vector: this.#work };
  }

  /** Raises |M [Z V] y| / |H y| by the power method from the minimiser, whose correction is in the work vector. */
  async *#measureAmplification(): Requests<void> {
    const { solutionMetric, innerProduct } = this.settings;
    const { problem, directions } = this.#space;
    let y = problem.solve();
    for (let step = 0; solutionMetric?.pullBack && lengthOf(y) > 0; step++) {
      const ratio = solutionMetric.norm(this.#work) / lengthOf(multiply(problem.columns, y));
      this.#amplification = Math.max(this.#amplification, ratio);
      if (step === AMPLIFICATION_STEPS) return;
      const pulled = await solutionMetric.pullBack(this.#work);
      for (const [j, direction] of directions.entries()) {
        const { re, im } = await innerProduct(direction, pulled);
        y.set([re, im], 2 * j);
      }
      y = problem.solveNormal(y);
      yield* this.#correctionFor(y);
    }
  }

  async #iterate(y: Float64Array): Promise<Float64Array> {
    const { preconditioner } = this.settings;
    const iterate = new Float64Array(this.#x.length);
    await this.#space.combine(y, iterate);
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
      ...(this.settings.solutionMetric?.pullBack && { amplification: this.#amplification }),
    };
  }
}
