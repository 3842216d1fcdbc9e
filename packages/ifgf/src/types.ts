/** What `onProgress` receives. */
export interface Progress {
  readonly stage: 'planning' | 'summing';
  /** From 0 to 1 within the stage. A sum that must be repeated more accurately starts again. */
  readonly fraction: number;
}

/** Ways to watch and stop long work. */
export interface RunOptions {
  /** Aborting rejects the call with the signal's reason. A plan stays usable. */
  readonly signal?: AbortSignal | undefined;
  readonly onProgress?: ((progress: Progress) => void) | undefined;
}

interface SourceOptions extends RunOptions {
  /** x, y, z triples, in any unit of length. */
  readonly sources: Float64Array;
  /** A unit vector for each source, as x, y, z triples. Needed only for dipoles. */
  readonly normals?: Float64Array | undefined;
  /** `'auto'`, the default, is native where the addon loads, and warns once where it does not. */
  readonly backend?: 'auto' | 'native' | 'ts' | undefined;
  /** Default: the cores available. */
  readonly threads?: number | undefined;
}

interface AccuracyOptions {
  /** The bound on the relative l2 error of each result, from 1e-2 to 1e-10. Default: 1e-3. */
  readonly tolerance?: number | undefined;
  /** The most bytes that the plan may take. Default: the machine's memory. */
  readonly memoryLimit?: number | undefined;
}

interface PointOptions extends SourceOptions {
  /** x, y, z triples. Default: the sources. */
  readonly targets?: Float64Array | undefined;
  /** A unit vector for each target, as x, y, z triples. Needed only for normal derivatives. */
  readonly targetNormals?: Float64Array | undefined;
  /** k, per unit of length. The imaginary part must not be negative. 0 gives Laplace's kernel. */
  readonly wavenumber: number | { readonly re: number; readonly im: number };
}

/** The geometry and accuracy of a plan. The arrays are copied. */
export interface PlanOptions extends PointOptions, AccuracyOptions {}

/** The geometry and accuracy of a far-field plan. The arrays are copied. */
export interface FarFieldPlanOptions extends SourceOptions, AccuracyOptions {
  /** Unit vectors, as x, y, z triples. */
  readonly directions: Float64Array;
  /** A real k, per unit of length. */
  readonly wavenumber: number;
}

/** The strengths of the sources, each as a re, im pair per source. Give either or both. */
export interface Density {
  readonly charges?: Float64Array | undefined;
  readonly dipoles?: Float64Array | undefined;
  /** Also find the gradient at the targets. */
  readonly gradient?: boolean | undefined;
  /** Also find the derivative along `targetNormals`, which takes less time than the gradient. */
  readonly normalDerivative?: boolean | undefined;
  /**
   * The l2 norm of what you will add the potential to. A plan then bounds the potential's error
   * relative to the larger of this and its own norm, and wastes no work on a sum that cancels.
   */
  readonly referenceNorm?: number | undefined;
}

/** Everything that a direct sum needs. */
export interface DirectSumOptions extends PointOptions, Density {}

/** A sum at the targets, in their given order. */
export interface Field {
  /** A re, im pair per target. */
  readonly potential: Float64Array;
  /** If asked for, re, im pairs of ∂/∂x, ∂/∂y and ∂/∂z: six numbers per target. */
  readonly gradient?: Float64Array;
  /** If asked for, a re, im pair per target. */
  readonly normalDerivative?: Float64Array;
}

/** A plan's sum. */
export interface CheckedField extends Field {
  /**
   * The relative l2 error, measured against direct sums at a sample of the targets. It exceeds the
   * tolerance only where the terms cancel almost down to the rounding of double precision.
   */
  readonly errorEstimate: number;
}

/** What `gradient: true` adds to a result. */
export interface WithGradient {
  readonly gradient: Float64Array;
}

/** What `normalDerivative: true` adds to a result. */
export interface WithNormalDerivative {
  readonly normalDerivative: Float64Array;
}

/** What a plan chose. */
export interface PlanInfo {
  readonly backend: 'native' | 'ts';
  readonly simd: 'baseline' | 'avx2' | 'avx512' | 'none';
  readonly precision: 'single' | 'double';
  /** The levels of the octree that approximate. 0 means that a direct sum is cheaper. */
  readonly levels: number;
  /** The memory of the plan and of one evaluation of one density. */
  readonly bytes: number;
}

/** Sums over fixed points. Calls may overlap, and then take turns. Strengths are copied at once. */
export interface Plan {
  readonly info: PlanInfo;
  apply(
    density: Density & RunOptions & { readonly gradient: true },
    options?: RunOptions,
  ): Promise<CheckedField & WithGradient>;
  apply(
    density: Density & RunOptions & { readonly normalDerivative: true },
    options?: RunOptions,
  ): Promise<CheckedField & WithNormalDerivative>;
  apply(density: Density & RunOptions, options?: RunOptions): Promise<CheckedField>;
  /** One result for each density, sooner than separate calls give them. */
  applyMany(densities: readonly Density[], options?: RunOptions): Promise<CheckedField[]>;
  /** Lets go of the memory. Calls that are running or waiting reject with the code `DISPOSED`. */
  dispose(): void;
}
