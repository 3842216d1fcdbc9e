import { checkCallback, checkInteger, checkKeys, invalidArgument } from '@scatterwave/support';
import { Recycler } from './recycled-space.js';
import type { BasisPrecision, GmresOptions, LinearOperator, RecycledSpace } from './types.js';
import { euclideanInnerProduct } from './vectors.js';

export function checkTolerance(tolerance: number): void {
  if (!(typeof tolerance === 'number' && tolerance > 0 && tolerance < 1)) {
    throw invalidArgument(
      `tolerance is ${String(tolerance)}; give a number between 0 and 1, such as 1e-6.`,
    );
  }
}

export function checkPrecision(precision: BasisPrecision): void {
  if (precision !== 'single' && precision !== 'double') {
    throw invalidArgument(`basisPrecision is ${String(precision)}; give 'single' or 'double'.`);
  }
}

export function checkOperator(name: string, operator: LinearOperator): void {
  if (typeof operator?.apply !== 'function' || typeof operator === 'function') {
    throw invalidArgument(`${name} must be an object { size, apply(x) }.`);
  }
  checkInteger(`${name}.size`, operator.size, 0);
}

export function checkLayout(name: string, vector: Float64Array, size: number): void {
  if (!(vector instanceof Float64Array)) {
    throw invalidArgument(`${name} must be a Float64Array of re, im pairs.`);
  }
  if (vector.length !== 2 * size) {
    throw invalidArgument(
      `${name} has ${vector.length} entries; ${size} complex unknowns need ${2 * size}.`,
    );
  }
}

export function checkVector(name: string, vector: Float64Array, size: number): void {
  checkLayout(name, vector, size);
  for (let i = 0; i < vector.length; i++) {
    if (!Number.isFinite(vector[i]))
      throw invalidArgument(`${name}[${i}] is ${vector[i]}; give finite numbers.`);
  }
}

function checkRecycled(space: RecycledSpace, size: number): Recycler {
  if (!(space instanceof Recycler))
    throw invalidArgument('recycle must come from recycledSpace().');
  const { unknowns = size } = space;
  if (unknowns !== size) {
    throw invalidArgument(
      `recycle holds vectors of ${unknowns} unknowns; carry it to this operator's ${size} with a map.`,
    );
  }
  return space;
}

const KEYS: readonly (keyof GmresOptions)[] = [
  'tolerance',
  'maxIterations',
  'restart',
  'basisPrecision',
  'innerProduct',
  'preconditioner',
  'solutionMetric',
  'recycle',
  'signal',
  'onProgress',
  'onIteration',
];

/** The options, checked and with their defaults. */
export function settingsOf(operator: LinearOperator, options: GmresOptions) {
  checkKeys('options', { ...options }, KEYS, { wording: (key) => `${key} is not an option` });
  const {
    tolerance = 1e-6,
    maxIterations = 1000,
    restart = 200,
    basisPrecision = 'double',
    innerProduct = euclideanInnerProduct,
    preconditioner,
    solutionMetric,
    recycle,
    signal,
    onProgress,
    onIteration,
  } = options;
  checkTolerance(tolerance);
  checkInteger('maxIterations', maxIterations, 0);
  checkInteger('restart', restart, 1);
  checkPrecision(basisPrecision);
  if (preconditioner !== undefined) {
    checkOperator('preconditioner', preconditioner);
    if (preconditioner.size !== operator.size) {
      throw invalidArgument(
        `preconditioner.size is ${preconditioner.size}; it must be ${operator.size}.`,
      );
    }
  }
  if (solutionMetric !== undefined && typeof solutionMetric?.norm !== 'function')
    throw invalidArgument('solutionMetric must be an object { norm(x) }.');
  checkCallback('solutionMetric.pullBack', solutionMetric?.pullBack);
  for (const [name, value] of Object.entries({ innerProduct, onProgress, onIteration })) {
    checkCallback(name, value);
  }
  return {
    tolerance,
    maxIterations,
    restart,
    basisPrecision,
    innerProduct,
    preconditioner,
    solutionMetric,
    recycle: recycle === undefined ? undefined : checkRecycled(recycle, operator.size),
    signal,
    onProgress,
    onIteration,
  };
}

export type GmresSettings = ReturnType<typeof settingsOf>;
