import type { Surface, Vec3 } from '@scatterwave/geometry-patches';
import type { Rule } from '@scatterwave/rp-quadrature';
import type { ComplexInput } from './complex.js';
import type { Formulation } from './formulation.js';

/**
 * The outward normal velocity in m/s, as re, im pairs, at points and unit normals given as x, y, z
 * triples. It must be smooth within each group, and must not change its arguments.
 */
export type VelocityField = (points: Float64Array, normals: Float64Array) => Float64Array;

/**
 * What holds on a surface, for the time factor exp(-iωt).
 * - `'soft'`: the pressure is zero.
 * - `'hard'`: the normal velocity is zero.
 * - `impedance`: pressure over the velocity into the wall, in Pa·s/m. A positive real part absorbs,
 *   and a positive imaginary part is a spring.
 * - `velocity`: the outward normal velocity in m/s. To incident sound the wall is hard.
 */
export type Boundary =
  | 'soft'
  | 'hard'
  | { readonly impedance: ComplexInput }
  | { readonly velocity: ComplexInput | VelocityField };

/** A closed surface in metres, with its boundary conditions. */
export interface Body {
  readonly surface: Surface;
  /** The condition wherever `groups` gives none. */
  readonly boundary: Boundary;
  /** Conditions by the name or number of a group of the surface. */
  readonly groups?: Readonly<Record<string, Boundary>>;
  /** What messages call the body. Default: its index. */
  readonly name?: string;
}

/** The fluid. It matters only to impedances, velocities and powers. */
export interface Medium {
  /** In m/s. Default 343. */
  readonly soundSpeed?: number;
  /** In kg/m³. Default 1.21. */
  readonly density?: number;
}

/** An infinite plane that bounds the fluid, such as the ground or the sea surface. */
export interface Plane {
  /** Any point of the plane, in metres. */
  readonly point: Vec3;
  /** Points into the fluid. */
  readonly normal: Vec3;
  readonly boundary: 'hard' | 'soft';
}

/** How far a stage has come, from 0 to 1. Stages repeat when a solve refines its mesh. */
export interface Progress {
  readonly stage: 'discretize' | 'quadrature' | 'plan' | 'solve' | 'estimate' | 'field';
  readonly fraction: number;
}

/** What every long call takes. */
export interface TaskOptions {
  /** Aborting rejects with `signal.reason`. */
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: Progress) => void;
}

/** Where the loops run. */
export interface BackendOptions {
  /** Default `'auto'`: native, or TypeScript with a warning where the addon is missing. */
  readonly backend?: 'auto' | 'native' | 'ts';
  /** Default: the cores available. */
  readonly threads?: number;
}

/** Overrides of the mesh that the tolerance would choose. */
export interface DiscretizationOptions {
  /** Default `'gauss-legendre'`. The paper uses `'chebyshev'`, which needs more unknowns. */
  readonly nodes?: 'gauss-legendre' | 'chebyshev';
  /** Nodes along each side of every patch, 2 to 24. */
  readonly order?: number;
  /** Splits each patch evenly until no side is longer than this many wavelengths, and no further. */
  readonly patchSize?: number;
  /** Whether a solve may refine and go again. Default: true, unless `order` or `patchSize` is given. */
  readonly refine?: boolean;
}

/** A scattering or radiation problem at one frequency. */
export interface SolverOptions extends TaskOptions, BackendOptions {
  /** They must not cross, touch or lie inside one another. */
  readonly bodies: readonly Body[];
  /** k = ω / c, in 1/m. */
  readonly wavenumber: number;
  /** Bounds the relative l2 error of the far field. From 1e-9 to 0.1; default 1e-3. */
  readonly tolerance?: number;
  readonly medium?: Medium;
  /** Incident fields gain their reflection in it. Bodies must be clear of it. */
  readonly plane?: Plane;
  /** Default: `combinedField()` for each wholly soft body, and `dualSurface()` for the others. */
  readonly formulation?: Formulation;
  readonly discretization?: DiscretizationOptions;
  /** Overrides for the singular and near-singular integrals; see `@scatterwave/rp-quadrature`. */
  readonly quadrature?: { readonly tolerance?: number; readonly rule?: Rule };
  /** `'direct'` is the unaccelerated O(N²) sum. `tolerance` is that of IFGF. */
  readonly acceleration?: { readonly method?: 'ifgf' | 'direct'; readonly tolerance?: number };
  /** `tolerance` is on the relative residual. The defaults are 1000 iterations and a restart at 500. */
  readonly gmres?: {
    readonly tolerance?: number;
    readonly maxIterations?: number;
    readonly restart?: number;
  };
  /** In bytes. A problem that needs more is refused. Default: the machine's memory. */
  readonly memoryLimit?: number;
}

/** What every solving call takes. */
export interface SolveOptions extends TaskOptions {
  /** Receives the state of the call from time to time, and is awaited. */
  readonly onCheckpoint?: (bytes: Uint8Array) => unknown;
  /** The least time between checkpoints. Default 60. */
  readonly checkpointSeconds?: number;
  /** A checkpoint of the same call on the same problem, to go on from. */
  readonly resume?: Uint8Array;
}

/** Something that the user should know about a result. */
export interface Warning {
  readonly code:
    | 'TOLERANCE_NOT_REACHED'
    | 'FIELD_TOLERANCE_NOT_REACHED'
    | 'SLOW_CONVERGENCE'
    | 'ACTIVE_IMPEDANCE'
    | 'SOURCE_INSIDE_BODY';
  readonly message: string;
}
