/** A square complex matrix, known by its action. Vectors hold re, im pairs. */
export interface LinearOperator {
  /** The number of complex unknowns: a vector has twice as many entries. */
  readonly size: number;
  /**
   * Returns A x. It may work in place or reuse one output array, and must not keep `x`.
   * A relative error in the product reaches the relative residual about `weight` times. That is at
   * most 1 and falls with the residual, so an approximate operator may grow coarser as it does.
   */
  apply(x: Float64Array, weight: number): Float64Array | Promise<Float64Array>;
  /** Returns A x for each x, in order, with their largest `weight`. Worth giving if it saves time. */
  applyMany?(xs: Float64Array[], weight: number): Float64Array[] | Promise<Float64Array[]>;
}

export interface Complex {
  re: number;
  im: number;
}

export type Vector = Float32Array | Float64Array;

/** Conjugate-linear in `a` and linear in `b`, both of re, im pairs. */
export type InnerProduct = (a: Vector, b: Float64Array) => Complex | Promise<Complex>;

/** How the Krylov basis is stored. Arithmetic is in double precision either way. */
export type BasisPrecision = 'single' | 'double';

/**
 * Why the iteration ended.
 * - `converged`: the residual met the tolerance.
 * - `max-iterations`: the allowed iterations were used up.
 * - `stagnation`: a whole cycle between restarts left the residual where it was.
 * - `breakdown`: the operator is singular on the Krylov space, which holds no solution.
 * - `stopped`: `onIteration` called `stop`.
 */
export type StopReason = 'converged' | 'max-iterations' | 'stagnation' | 'breakdown' | 'stopped';

/** The state of one system after one iteration. */
export interface GmresIteration {
  /** Which right-hand side this is, from 0. */
  system: number;
  /** The iterations done so far, from 1. */
  iteration: number;
  /** |b - A x| / |b|, from the recurrence. */
  residual: number;
  /** Forms the current x as a new array. Await it before the callback returns. */
  iterate(): Promise<Float64Array>;
  /** The result's `inverseNorm`, as far as it is known by now. Call it before the callback returns. */
  inverseNorm(): number;
  /** Lowers this system's tolerance, so that it goes on with the basis that it has. */
  tighten(tolerance: number): void;
  /** Ends this system's solve at this iterate, for example to go on with another preconditioner. */
  stop(): void;
}

/** Directions that solves with one operator leave for the next. Made by `recycledSpace`. */
export interface RecycledSpace {
  /** The directions that it holds. */
  readonly vectors: number;
  /**
   * A new space for a nearby operator, with the approximate eigenvectors whose eigenvalues lie far
   * closer to zero than the rest. Its first solve spends one product on each. This space is unchanged.
   *
   * `map` takes each vector to the other operator's unknowns, and may work in place. The vectors
   * are those that the preconditioner M is applied to: where P maps solutions, give M'⁻¹ P M.
   */
  carry(options?: {
    map?(vector: Float64Array): Float64Array | Promise<Float64Array>;
    signal?: AbortSignal;
  }): Promise<RecycledSpace>;
  /** Forgets all directions, as it must before a solve with another preconditioner. */
  clear(): void;
}

/** A norm for solutions, under which A is about as large as A M. */
export interface SolutionMetric {
  /** With it, a preconditioned solve from an initial guess needs no product to confirm its residual. */
  norm(x: Float64Array): number;
  /**
   * The adjoint of M: the g with `innerProduct(z, g)` = ⟨M z, x⟩ for all z. It may work in place.
   * Each cycle calls it twice, and M twice more, to find the result's `amplification`.
   */
  pullBack?(x: Float64Array): Float64Array | Promise<Float64Array>;
}

/** Settings shared by `gmres` and `gmresMany`. */
export interface GmresOptions {
  /** The relative residual |b - A x| / |b| to reach. Default 1e-6. */
  tolerance?: number;
  /** The most iterations for each system, over all restarts. Default 1000. */
  maxIterations?: number;
  /** The iterations between restarts, which bound the basis. Default 200. */
  restart?: number;
  /** A fixed linear approximation of the inverse, applied on the right. */
  preconditioner?: LinearOperator;
  /** Defines the norm that is minimised and reported. Default: Euclidean. */
  innerProduct?: InnerProduct;
  /** How solutions are measured, where a preconditioner hides that. */
  solutionMetric?: SolutionMetric;
  /** `single` halves the memory; tolerances below about 1e-6 then cost a restart. Default `double`. */
  basisPrecision?: BasisPrecision;
  /**
   * Searches this space first, and adds to it. Its solves go one at a time, with the same operator,
   * preconditioner and inner product. One that rejects midway leaves it empty.
   */
  recycle?: RecycledSpace;
  /** Aborting rejects with `signal.reason`. */
  signal?: AbortSignal;
  /** `fraction` is the share of the wanted digits gained so far, from 0 to 1. */
  onProgress?(progress: { stage: 'gmres'; fraction: number }): void;
  /** Called, and awaited, after each iteration of each system. */
  onIteration?(state: GmresIteration): unknown;
}

/** The outcome for one right-hand side. */
export interface GmresResult {
  /** The last iterate, as re, im pairs, whether or not it converged. */
  solution: Float64Array;
  converged: boolean;
  reason: StopReason;
  /** Krylov steps taken. A restart, an initial guess and a recycled space each cost more applications. */
  iterations: number;
  /** |b - A x| / |b| of `solution`. */
  residual: number;
  /** The relative residual at the start and after each iteration. */
  history: number[];
  /**
   * The norm of the inverse of the preconditioned operator, as far as the Krylov space and the
   * recycled space show it: a residual can hide an error this many times as large. It is 0 if both
   * are empty.
   */
  inverseNorm: number;
  /**
   * With `solutionMetric.pullBack`: the largest |x| / |A x| among the x that were searched. It is what
   * `inverseNorm` would be without the preconditioner.
   */
  amplification?: number;
}
