import { totalmem } from 'node:os';
import type { NodeFamily, Rule } from '@scatterwave/rp-quadrature';
import { checkChoice, checkInteger, checkKeys, checkPositive, checkRange } from './checks.js';
import type { BackendOptions, SolverOptions } from './options.js';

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

const MAX_ORDER = 24;

function optional<T>(value: unknown, check: (value: unknown) => T): T | undefined {
  return value === undefined ? undefined : check(value);
}

export function checkEngine({ backend, threads }: BackendOptions): BackendOptions {
  return {
    backend: optional(backend, (v) => checkChoice('backend', v, ['auto', 'native', 'ts'] as const)),
    threads: optional(threads, (v) => checkInteger('threads', v, 1, 4096)),
  };
}

export function createSettings(options: SolverOptions): Settings {
  const { discretization = {}, quadrature = {}, acceleration = {}, gmres = {} } = options;
  checkKeys('discretization', discretization, ['nodes', 'order', 'patchSize', 'refine']);
  checkKeys('quadrature', quadrature, ['tolerance', 'rule']);
  checkKeys('acceleration', acceleration, ['method', 'tolerance']);
  checkKeys('gmres', gmres, ['tolerance', 'maxIterations', 'restart']);
  const { order, patchSize, nodes = 'gauss-legendre' } = discretization;
  const { refine = order === undefined && patchSize === undefined } = discretization;
  checkChoice('discretization.nodes', nodes, ['gauss-legendre', 'chebyshev']);
  const within = (name: string, value: unknown, least: number, most: number) =>
    optional(value, (v) => checkRange(`${name}.tolerance`, v, least, most));
  const machine = Math.min(totalmem(), process.constrainedMemory() || Infinity);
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

/**
 * The share of the tolerance that each part may use. `margin` is 1 at first, and grows when a solve
 * finds that its problem amplifies their errors.
 */
export function tolerancesFor(settings: Pick<Settings, 'tolerance' | 'fixed'>, margin = 1) {
  const { fixed } = settings;
  const tolerance = Math.min(settings.tolerance, 2e-2) / margin;
  return {
    quadrature: fixed.quadrature ?? Math.max(0.3 * tolerance, 1e-12),
    sum: fixed.sum ?? Math.max(0.4 * tolerance, 1e-10),
    // What GMRES leaves tends to focus on the echo, and its last steps are the cheapest.
    gmres: fixed.gmres ?? Math.max(0.1 * tolerance, 1e-13),
  } satisfies Tolerances;
}
