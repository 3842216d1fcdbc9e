// Checks on what callers pass in.

import { checkFloat64Array, checkKeys, describeType, invalidArgument } from '@scatterwave/support';
import { fail } from './errors.js';
import type { Density } from './types.js';

/** Indices into arrays of triples stay within 32 bits. */
const MAX_POINTS = 2 ** 28;
/** The fourth powers of distances stay within the range of doubles. */
const MAX_COORDINATE = 1e70;

/** A misspelt option would otherwise change the sum in silence. */
export function checkOptions(what: string, options: unknown, keys: readonly string[]): void {
  checkKeys(what, options, keys, { wording: (key) => `${what} has no "${key}"` });
}

export const RUN_KEYS = ['signal', 'onProgress'];
export const DENSITY_KEYS = ['charges', 'dipoles', 'gradient', 'normalDerivative', 'referenceNorm'];
export const SOURCE_KEYS = ['sources', 'normals', 'wavenumber', 'backend', 'threads', ...RUN_KEYS];

export function checkCoordinates(name: string, points: unknown): void {
  checkFloat64Array(name, points, 'x, y, z triples');
  if (points.length % 3 !== 0) {
    throw invalidArgument(`${name} has ${points.length} numbers. Pass x, y, z triples.`);
  }
  if (points.length > 3 * MAX_POINTS) {
    throw fail('TOO_LARGE', `${name} has ${points.length / 3} points. The limit is ${MAX_POINTS}.`);
  }
  for (let i = 0; i < points.length; i++) {
    if (Math.abs(points[i]) <= MAX_COORDINATE) continue;
    throw invalidArgument(
      `${name}[${i}] is ${points[i]}. Coordinates must lie within ±${MAX_COORDINATE}.`,
    );
  }
}

export function checkUnitVectors(name: string, vectors: Float64Array, slack: number): void {
  checkCoordinates(name, vectors);
  for (let i = 0; i < vectors.length; i += 3) {
    const length = Math.sqrt(vectors[i] ** 2 + vectors[i + 1] ** 2 + vectors[i + 2] ** 2);
    if (Math.abs(length - 1) <= slack) continue;
    throw invalidArgument(
      `Vector ${i / 3} of ${name} has length ${length}. Scale each to length 1.`,
    );
  }
}

function checkCloud(role: string, name: string, points: Float64Array, normals?: Float64Array) {
  checkCoordinates(`${role}s`, points);
  if (normals === undefined) return;
  checkUnitVectors(name, normals, 1e-3);
  if (normals.length === points.length) return;
  throw invalidArgument(
    `${name} has ${normals.length} numbers and ${role}s has ${points.length}. Pass one normal per ${role}.`,
  );
}

export const checkSources = (sources: Float64Array, normals?: Float64Array): void =>
  checkCloud('source', 'normals', sources, normals);

export const checkTargets = (targets: Float64Array, normals?: Float64Array): void =>
  checkCloud('target', 'targetNormals', targets, normals);

export function readWavenumber(value: unknown): { re: number; im: number } {
  const { re, im } = (typeof value === 'object' && value ? value : { re: value, im: 0 }) as {
    re: number;
    im: number;
  };
  if (!Number.isFinite(re) || !Number.isFinite(im)) {
    const shown =
      typeof value === 'object' && value ? `{ re: ${re}, im: ${im} }` : describeType(value);
    throw invalidArgument(`wavenumber is ${shown}. Pass a finite number, or { re, im }.`);
  }
  if (im < 0) {
    throw invalidArgument(
      `wavenumber.im is ${im}. With exp(-iωt), damping makes it 0 or positive.`,
    );
  }
  return { re, im };
}

export function readTolerance(tolerance: unknown = 1e-3): number {
  if (typeof tolerance === 'number' && tolerance >= 1e-10 && tolerance <= 1e-2) return tolerance;
  throw invalidArgument(
    `tolerance is ${describeType(tolerance)}. Pass a number from 1e-10 to 1e-2.`,
  );
}

/** Coordinates fix a phase only to their own rounding, and no method can do better. */
export function checkPhase(wavenumber: number, clouds: Float64Array[], tolerance: number): void {
  let size = 0;
  for (let axis = 0; axis < 3; axis++) {
    let [low, high] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
    for (const cloud of new Set(clouds)) {
      for (let i = axis; i < cloud.length; i += 3) {
        if (cloud[i] < low) low = cloud[i];
        if (cloud[i] > high) high = cloud[i];
      }
    }
    size = Math.max(size, high - low);
  }
  const rounding = 2 * Number.EPSILON * Math.abs(wavenumber) * size;
  if (rounding <= tolerance) return;
  const wavelengths = ((Math.abs(wavenumber) * size) / (2 * Math.PI)).toPrecision(2);
  throw invalidArgument(
    `The points span ${wavelengths} wavelengths, where double precision rounds a phase by ` +
      `${rounding.toPrecision(1)}. Check the units of the wavenumber, or loosen the tolerance.`,
  );
}

/** Finiteness is left to the pass that copies the strengths. */
export function checkDensity(
  density: Density,
  sourceCount: number,
  hasNormals: boolean,
  hasTargetNormals: boolean,
): void {
  if (density.charges === undefined && density.dipoles === undefined) {
    throw invalidArgument('There is nothing to sum. Pass charges, dipoles or both.');
  }
  if (density.dipoles !== undefined && !hasNormals) {
    throw invalidArgument('Dipoles need normals. Pass normals along with the sources.');
  }
  for (const name of ['gradient', 'normalDerivative'] as const) {
    if (density[name] === undefined || typeof density[name] === 'boolean') continue;
    throw invalidArgument(`${name} is ${describeType(density[name])}. Pass true or false.`);
  }
  if (density.normalDerivative && density.gradient) {
    throw invalidArgument('The gradient holds the normal derivative. Ask for only one of them.');
  }
  if (density.normalDerivative && !hasTargetNormals) {
    throw invalidArgument('A normal derivative needs normals. Pass targetNormals with the points.');
  }
  const { referenceNorm = 0 } = density;
  if (!Number.isFinite(referenceNorm) || referenceNorm < 0) {
    throw invalidArgument(
      `referenceNorm is ${describeType(referenceNorm)}. Pass a finite number from 0 up.`,
    );
  }
  for (const name of ['charges', 'dipoles'] as const) {
    const values = density[name];
    if (values === undefined) continue;
    checkFloat64Array(name, values, 're, im pairs');
    if (values.length === 2 * sourceCount) continue;
    throw invalidArgument(
      `${name} has ${values.length} numbers. Pass ${2 * sourceCount}: a re, im pair for each source.`,
    );
  }
}
