import {
  checkInteger,
  checkKeys,
  checkObject,
  checkRange,
  describeType,
  invalidArgument,
} from '@scatterwave/support';
import { MOST_TARGETS } from './batch.js';
import { checkArray } from './checks.js';
import type { Grid } from './grid.js';

/** How the integrals over near patches are found. */
export type Rule =
  | {
      /** Gauss rules under a sinh map, each as large as its target and the tolerance need. */
      readonly name: 'sinh';
    }
  | {
      /** Bruno and Garza's graded tensor rule. Its parameters, not the tolerance, set its error. */
      readonly name: 'rectangular-polar';
      /** Nodes along each side (N_β), from 2 to 256. Default: 40. */
      readonly points?: number;
      /** The order of the grading (d), from 2 to 10. Default: 4. */
      readonly grading?: number;
      /** Targets within this many patch sides are near (δ). Default: as the tolerance needs. */
      readonly proximity?: number;
    };

/** Which potentials are corrected, where, and how well. */
export interface QuadratureOptions {
  readonly grid: Grid;
  /** In radians per metre; real, and 0 for Laplace's equation. */
  readonly wavenumber: number;
  /**
   * From 1e-12 to 0.1: the error allowed relative to the size of the potentials, for densities
   * that the grid resolves.
   */
  readonly tolerance: number;
  /** x, y, z triples, anywhere. Default: the nodes of the grid. */
  readonly targets?: Float64Array;
  /** A second point for each target, whose value is added to the target's times a factor. */
  readonly folded?: {
    /** One x, y, z triple per target. */
    readonly points: Float64Array;
    /** One re, im pair per target. A point whose factor is 0 costs nothing. */
    readonly factors: Float64Array;
  };
  /** Default: `{ name: 'sinh' }`. */
  readonly rule?: Rule;
}

/** Where long work runs, and how it is watched. */
export interface RunOptions {
  /** Default: `'auto'`, which takes the native addon if it is there and warns once if not. */
  readonly backend?: 'auto' | 'native' | 'ts';
  /** Default: the cores available. The TypeScript backend uses one. */
  readonly threads?: number;
  /** Aborting rejects the call with the signal's reason. */
  readonly signal?: AbortSignal;
  /** `fraction` rises to 1. */
  readonly onProgress?: (progress: { stage: 'quadrature'; fraction: number }) => void;
}

/** A complex number for the whole surface, or one re, im pair for each patch. */
export type Coefficient = number | { readonly re: number; readonly im: number } | Float64Array;

/** The operator `singleLayer` S + `doubleLayer` D, and where it is evaluated. */
export interface CorrectionOptions extends QuadratureOptions, RunOptions {
  /** The factor of the single layer, whose kernel is G. Default: 0. */
  readonly singleLayer?: Coefficient;
  /** The factor of the double layer, whose kernel is ∂G/∂n at the source. Default: 0. */
  readonly doubleLayer?: Coefficient;
  /** In bytes. A correction estimated to be larger is refused. Default: the machine's memory. */
  readonly memoryLimit?: number;
}

export const CORRECTION_KEYS = ['singleLayer', 'doubleLayer', 'memoryLimit'];

/** The integrals that the options ask for, checked and completed. */
export interface Integrals {
  readonly grid: Grid;
  readonly wavenumber: number;
  readonly tolerance: number;
  readonly targets: Float64Array;
  /** Whether the first targets are the nodes, in their order. */
  readonly targetsAreNodes: boolean;
  /** Both empty when nothing is folded. */
  readonly foldedPoints: Float64Array;
  readonly foldedFactors: Float64Array;
  /** Present for the rectangular-polar rule. */
  readonly polar?: { points: number; grading: number; proximity?: number };
}

function checkRule(rule: Rule): Integrals['polar'] {
  checkObject('rule', rule);
  const { name } = rule;
  if (name === 'sinh') {
    checkKeys('rule', rule, ['name']);
    return undefined;
  }
  if (name !== 'rectangular-polar') {
    throw invalidArgument(
      `rule.name is ${describeType(name)}. Give "sinh" or "rectangular-polar".`,
    );
  }
  checkKeys('rule', rule, ['name', 'points', 'grading', 'proximity']);
  const { points = 40, grading = 4, proximity } = rule;
  return {
    points: checkInteger('rule.points', points, 2, 256),
    grading: checkRange('rule.grading', grading, 2, 10),
    proximity:
      proximity === undefined ? undefined : checkRange('rule.proximity', proximity, 0, 1e6),
  };
}

const QUADRATURE_KEYS = ['grid', 'wavenumber', 'tolerance', 'targets', 'folded', 'rule'];
const RUN_KEYS = ['backend', 'threads', 'signal', 'onProgress'];

/** `ownKeys` are the options that the caller takes beside the common ones. */
export function checkIntegrals(options: QuadratureOptions, ownKeys: readonly string[]): Integrals {
  checkKeys('options', options, [...QUADRATURE_KEYS, ...ownKeys, ...RUN_KEYS]);
  const { grid, folded, rule = { name: 'sinh' } } = options;
  if (!(grid?.offsets instanceof Uint32Array)) {
    throw invalidArgument(`grid is ${describeType(grid)}. Give the result of createGrid.`);
  }
  const { targets = grid.points } = options;
  checkArray('targets', targets, 'x, y, z for each point');
  const count = targets.length / 3;
  if (!Number.isInteger(count)) {
    throw invalidArgument(`targets has ${targets.length} numbers. Give x, y, z for each point.`);
  }
  if (count >= MOST_TARGETS) {
    throw invalidArgument(`There are ${count} targets. Give fewer than ${MOST_TARGETS} at a time.`);
  }
  if (folded !== undefined) {
    checkKeys('folded', folded, ['points', 'factors']);
    checkArray('folded.points', folded.points, 'x, y, z for each target', 3 * count);
    checkArray('folded.factors', folded.factors, 're, im for each target', 2 * count);
  }
  return {
    grid,
    wavenumber: checkRange('wavenumber', options.wavenumber, 0, Infinity),
    tolerance: checkRange('tolerance', options.tolerance, 1e-12, 0.1),
    targets,
    targetsAreNodes: targets === grid.points || grid.points.every((x, i) => x === targets[i]),
    foldedPoints: folded?.points ?? new Float64Array(0),
    foldedFactors: folded?.factors ?? new Float64Array(0),
    polar: checkRule(rule),
  };
}

/** A coefficient as one re, im pair per patch. */
export function perPatch(name: string, value: Coefficient, patches: number): Float64Array {
  if (value instanceof Float64Array) {
    return checkArray(name, value, 're, im for each patch', 2 * patches);
  }
  const { re, im } = typeof value === 'number' ? { re: value, im: 0 } : (value ?? {});
  if (!Number.isFinite(re) || !Number.isFinite(im)) {
    throw invalidArgument(
      `${name} is ${describeType(value)}. Give a finite number, { re, im }, or a Float64Array with re, im for each patch.`,
    );
  }
  const pairs = new Float64Array(2 * patches).fill(re);
  for (let at = 1; at < pairs.length; at += 2) pairs[at] = im;
  return pairs;
}

/** Tells on which patches a coefficient, as `perPatch` gives it, is not zero. */
export const isNonZeroOn =
  (pairs: Float64Array) =>
  (patch: number): boolean =>
    pairs[2 * patch] !== 0 || pairs[2 * patch + 1] !== 0;
