import { invalid } from './errors.js';
import type { BasisPrecision, GmresOptions, LinearOperator } from './types.js';
import { euclideanInnerProduct } from './vectors.js';

export function checkCount(name: string, value: number, least: number): void {
  if (!Number.isInteger(value) || value < least) {
    invalid(`${name} is ${String(value)}; give a whole number of at least ${least}.`);
  }
}

export function checkTolerance(tolerance: number): void {
  if (!(typeof tolerance === 'number' && tolerance > 0 && tolerance < 1)) {
    invalid(`tolerance is ${String(tolerance)}; give a number between 0 and 1, such as 1e-6.`);
  }
}

export function checkPrecision(precision: BasisPrecision): void {
  if (precision !== 'single' && precision !== 'double') {
    invalid(`basisPrecision is ${String(precision)}; give 'single' or 'double'.`);
  }
}

export function checkOperator(name: string, operator: LinearOperator): void {
  if (typeof operator?.apply !== 'function' || typeof operator === 'function') {
    invalid(`${name} must be an object { size, apply(x) }.`);
  }
  checkCount(`${name}.size`, operator.size, 0);
}

export function checkLayout(name: string, vector: Float64Array, size: number): void {
  if (!(vector instanceof Float64Array)) {
    invalid(`${name} must be a Float64Array of re, im pairs.`);
  }
  if (vector.length !== 2 * size) {
    invalid(`${name} has ${vector.length} entries; ${size} complex unknowns need ${2 * size}.`);
  }
}

export function checkVector(name: string, vector: Float64Array, size: number): void {
  checkLayout(name, vector, size);
  for (let i = 0; i < vector.length; i++) {
    if (!Number.isFinite(vector[i])) invalid(`${name}[${i}] is ${vector[i]}; give finite numbers.`);
  }
}

/** The options, checked and with their defaults. */
export function settingsOf(operator: LinearOperator, options: GmresOptions) {
  const {
    tolerance = 1e-6,
    maxIterations = 1000,
    restart = 200,
    basisPrecision = 'double',
    innerProduct = euclideanInnerProduct,
    preconditioner,
    signal,
    onProgress,
    onIteration,
    ...unknown
  } = options;
  for (const name of Object.keys(unknown)) invalid(`${name} is not an option; check its spelling.`);
  checkTolerance(tolerance);
  checkCount('maxIterations', maxIterations, 0);
  checkCount('restart', restart, 1);
  checkPrecision(basisPrecision);
  if (preconditioner !== undefined) {
    checkOperator('preconditioner', preconditioner);
    if (preconditioner.size !== operator.size) {
      invalid(`preconditioner.size is ${preconditioner.size}; it must be ${operator.size}.`);
    }
  }
  for (const [name, value] of Object.entries({ innerProduct, onProgress, onIteration })) {
    if (value !== undefined && typeof value !== 'function') invalid(`${name} must be a function.`);
  }
  return {
    tolerance,
    maxIterations,
    restart,
    basisPrecision,
    innerProduct,
    preconditioner,
    signal,
    onProgress,
    onIteration,
  };
}

export type Settings = ReturnType<typeof settingsOf>;
