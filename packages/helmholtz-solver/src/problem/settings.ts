import { totalmem } from 'node:os';
import type { NodeFamily, Rule } from '@scatterwave/rp-quadrature';
import {
  checkBackend,
  checkChoice,
  checkInteger,
  checkKeys,
  checkPositive,
  checkRange,
  checkThreads,
  usableBytes,
} from '@scatterwave/support';
import type { BackendOptions } from '../support/task.js';

/** The share of the tolerance that the quadrature gets at first. */
const QUADRATURE_SHARE = 0.3;
/** Likewise for the fast sum. */
const SUM_SHARE = 0.4;
/** Likewise for GMRES. What it leaves tends to focus on the echo, and its last steps are the cheapest. */
const GMRES_SHARE = 0.1;
/** A looser tolerance does not loosen the parts. */
const LOOSEST_SHARED = 2e-2;

/** Overrides of the mesh that the tolerance would choose. */
export interface DiscretizationOptions {
  /** Default `'gauss-legendre'`. The paper uses `'chebyshev'`, which needs more unknowns. */
  readonly nodes?: 'gauss-legendre' | 'chebyshev' | 'gauss';
  /** Nodes along each side of every patch, 2 to 24. */
  readonly order?: number;
  /** Splits each patch evenly until no side is longer than this many wavelengths, and no further. */
  readonly patchSize?: number;
  /** Whether a solve may refine and go again. Default: true, unless `order` or `patchSize` is given. */
  readonly refine?: boolean;
}

/** How well a problem is solved, and with what means. */
export interface SettingsOptions extends BackendOptions {
  /** Bounds the relative l2 error of the far field. From 1e-9 to 0.1; default 1e-3. */
  readonly tolerance?: number;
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

/** The tolerances of the three parts whose error no mesh can reduce. */
export interface Tolerances {
  readonly quadrature: number;
  readonly sum: number;
  readonly gmres: number;
}

/** Every numerical choice, from the tolerance and the overrides. */
export interface Settings {
  readonly tolerance: number;
  readonly nodes: NodeFamily;
  readonly order?: number;
  readonly patchSize?: number;
  readonly refine: boolean;
  readonly rule?: Rule;
  readonly method: 'ifgf' | 'direct';
  /** The tolerances that the user fixed. */
  readonly fixed: Partial<Tolerances>;
  readonly maxIterations: number;
  readonly restart: number;
  readonly memoryLimit: number;
  readonly engine: BackendOptions;
}

export const MAX_ORDER = 24;

function optional<T>(value: unknown, check: (value: unknown) => T): T | undefined {
  return value === undefined ? undefined : check(value);
}

export function checkEngine({ backend, threads }: BackendOptions): BackendOptions {
  return {
    backend: optional(backend, checkBackend),
    threads: optional(threads, checkThreads),
  };
}

export function createSettings(options: SettingsOptions): Settings {
  const { discretization = {}, quadrature = {}, acceleration = {}, gmres = {} } = options;
  checkKeys('discretization', discretization, ['nodes', 'order', 'patchSize', 'refine']);
  checkKeys('quadrature', quadrature, ['tolerance', 'rule']);
  checkKeys('acceleration', acceleration, ['method', 'tolerance']);
  checkKeys('gmres', gmres, ['tolerance', 'maxIterations', 'restart']);
  const { order, patchSize, nodes = 'gauss-legendre' } = discretization;
  const { refine = order === undefined && patchSize === undefined } = discretization;
  checkChoice('discretization.nodes', nodes, ['gauss-legendre', 'chebyshev', 'gauss']);
  const within = (name: string, value: unknown, least: number, most: number) =>
    optional(value, (v) => checkRange(`${name}.tolerance`, v, least, most));
  const machine = usableBytes(totalmem());
  const { method = 'ifgf' } = acceleration;
  return {
    tolerance: checkRange('tolerance', options.tolerance ?? 1e-3, 1e-9, 0.1),
    nodes: nodes === 'chebyshev' ? 'chebyshev' : 'gauss',
    order: optional(order, (v) => checkInteger('discretization.order', v, 2, MAX_ORDER)),
    patchSize: optional(patchSize, (v) => checkPositive('discretization.patchSize', v)),
    refine: checkChoice('discretization.refine', refine, [true, false]),
    rule: quadrature.rule,
    method: checkChoice('acceleration.method', method, ['ifgf', 'direct'] as const),
    fixed: {
      quadrature: within('quadrature', quadrature.tolerance, 1e-12, 0.1),
      sum: within('acceleration', acceleration.tolerance, 1e-10, 1e-2),
      gmres: within('gmres', gmres.tolerance, 1e-14, 0.5),
    },
    maxIterations: checkInteger('gmres.maxIterations', gmres.maxIterations ?? 1000, 1, 1e6),
    restart: checkInteger('gmres.restart', gmres.restart ?? 500, 1, 1e4),
    memoryLimit: checkPositive('memoryLimit', options.memoryLimit ?? machine),
    engine: checkEngine(options),
  };
}

export const PARTS = ['quadrature', 'sum', 'gmres'] as const;
export type Part = (typeof PARTS)[number];

/** The factors by which the parts are tightened. They grow when a problem amplifies a part's error. */
export type Margins = Readonly<Record<Part, number>>;

export const evenMargins = (margin: number): Margins => ({
  quadrature: margin,
  sum: margin,
  gmres: margin,
});

/** The least that each package accepts, or can reach in double precision. */
export const TIGHTEST: Tolerances = { quadrature: 1e-12, sum: 1e-10, gmres: 1e-13 };

/** The share of the tolerance that each part may use. */
export function tolerancesFor(
  settings: Pick<Settings, 'tolerance' | 'fixed'>,
  margins: Margins,
): Tolerances {
  const tolerance = Math.min(settings.tolerance, LOOSEST_SHARED);
  const of = (part: Part, share: number) =>
    settings.fixed[part] ?? Math.max((share * tolerance) / margins[part], TIGHTEST[part]);
  return {
    quadrature: of('quadrature', QUADRATURE_SHARE),
    sum: of('sum', SUM_SHARE),
    gmres: of('gmres', GMRES_SHARE),
  };
}
