// Checks on what callers pass in.
import type { Density, RunOptions } from './types.js';

type Code = 'INVALID_ARGUMENT' | 'DISPOSED' | 'BACKEND_UNAVAILABLE' | 'TOO_LARGE';

export const failure = (code: Code, message: string): Error =>
  Object.assign(new Error(message), { code });

export const invalid = (message: string): Error => failure('INVALID_ARGUMENT', message);

export function describe(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value);
  if (typeof value !== 'object' || value === null) return String(value);
  return `of type ${value.constructor?.name ?? 'Object'}`;
}

/** Indices into arrays of triples stay within 32 bits. */
const MAX_POINTS = 2 ** 28;
/** The fourth powers of distances stay within the range of doubles. */
const MAX_COORDINATE = 1e70;

/** A misspelt option would otherwise change the sum in silence. */
export function checkKeys(what: string, options: unknown, keys: readonly string[]): void {
  if (typeof options !== 'object' || options === null || ArrayBuffer.isView(options)) {
    throw invalid(`${what} is ${describe(options)}. Pass an object with ${keys.join(', ')}.`);
  }
  for (const key of Object.keys(options)) {
    if (!keys.includes(key)) throw invalid(`${what} has no "${key}". It takes ${keys.join(', ')}.`);
  }
}

export const RUN_KEYS = ['signal', 'onProgress'];
export const DENSITY_KEYS = ['charges', 'dipoles', 'gradient', 'referenceNorm'];
export const SOURCE_KEYS = ['sources', 'normals', 'wavenumber', 'backend', 'threads', ...RUN_KEYS];

function checkArray(name: string, value: unknown, layout: string): asserts value is Float64Array {
  // Not instanceof, which fails for arrays from another realm.
  if (Object.prototype.toString.call(value) === '[object Float64Array]') return;
  throw invalid(`${name} is ${describe(value)}. Pass a Float64Array of ${layout}.`);
}

export function checkPoints(name: string, points: unknown): void {
  checkArray(name, points, 'x, y, z triples');
  if (points.length % 3 !== 0) {
    throw invalid(`${name} has ${points.length} numbers. Pass x, y, z triples.`);
  }
  if (points.length > 3 * MAX_POINTS) {
    throw failure(
      'TOO_LARGE',
      `${name} has ${points.length / 3} points. The limit is ${MAX_POINTS}.`,
    );
  }
  for (let i = 0; i < points.length; i++) {
    if (Math.abs(points[i]) <= MAX_COORDINATE) continue;
    throw invalid(`${name}[${i}] is ${points[i]}. Coordinates must lie within ±${MAX_COORDINATE}.`);
  }
}

export function checkUnitVectors(name: string, vectors: Float64Array, slack: number): void {
  checkPoints(name, vectors);
  for (let i = 0; i < vectors.length; i += 3) {
    const length = Math.sqrt(vectors[i] ** 2 + vectors[i + 1] ** 2 + vectors[i + 2] ** 2);
    if (Math.abs(length - 1) <= slack) continue;
    throw invalid(`Vector ${i / 3} of ${name} has length ${length}. Scale each to length 1.`);
  }
}

export function checkSources(sources: Float64Array, normals: Float64Array | undefined): void {
  checkPoints('sources', sources);
  if (normals === undefined) return;
  checkUnitVectors('normals', normals, 1e-3);
  if (normals.length === sources.length) return;
  throw invalid(
    `normals has ${normals.length} numbers and sources has ${sources.length}. Pass one normal per source.`,
  );
}

export function readWavenumber(value: unknown): { re: number; im: number } {
  const { re, im } = (typeof value === 'object' && value ? value : { re: value, im: 0 }) as {
    re: number;
    im: number;
  };
  if (!Number.isFinite(re) || !Number.isFinite(im)) {
    const shown = typeof value === 'object' && value ? `{ re: ${re}, im: ${im} }` : describe(value);
    throw invalid(`wavenumber is ${shown}. Pass a finite number, or { re, im }.`);
  }
  if (im < 0) {
    throw invalid(`wavenumber.im is ${im}. With exp(-iωt), damping makes it 0 or positive.`);
  }
  return { re, im };
}

export function readTolerance(tolerance: unknown = 1e-3): number {
  if (typeof tolerance === 'number' && tolerance >= 1e-10 && tolerance <= 1e-2) return tolerance;
  throw invalid(`tolerance is ${describe(tolerance)}. Pass a number from 1e-10 to 1e-2.`);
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
  throw invalid(
    `The points span ${wavelengths} wavelengths, where double precision rounds a phase by ` +
      `${rounding.toPrecision(1)}. Check the units of the wavenumber, or loosen the tolerance.`,
  );
}

export function checkRunOptions({ signal, onProgress }: RunOptions): void {
  if (signal !== undefined && typeof signal?.throwIfAborted !== 'function') {
    throw invalid(`signal is ${describe(signal)}. Pass an AbortSignal.`);
  }
  if (onProgress !== undefined && typeof onProgress !== 'function') {
    throw invalid(`onProgress is ${describe(onProgress)}. Pass a function.`);
  }
  signal?.throwIfAborted();
}

/** Finiteness is left to the pass that copies the strengths. */
export function checkDensity(density: Density, sourceCount: number, hasNormals: boolean): void {
  if (density.charges === undefined && density.dipoles === undefined) {
    throw invalid('There is nothing to sum. Pass charges, dipoles or both.');
  }
  if (density.dipoles !== undefined && !hasNormals) {
    throw invalid('Dipoles need normals. Pass normals along with the sources.');
  }
  if (density.gradient !== undefined && typeof density.gradient !== 'boolean') {
    throw invalid(`gradient is ${describe(density.gradient)}. Pass true or false.`);
  }
  const { referenceNorm = 0 } = density;
  if (!Number.isFinite(referenceNorm) || referenceNorm < 0) {
    throw invalid(`referenceNorm is ${describe(referenceNorm)}. Pass a finite number from 0 up.`);
  }
  for (const name of ['charges', 'dipoles'] as const) {
    const values = density[name];
    if (values === undefined) continue;
    checkArray(name, values, 're, im pairs');
    if (values.length === 2 * sourceCount) continue;
    throw invalid(
      `${name} has ${values.length} numbers. Pass ${2 * sourceCount}: a re, im pair for each source.`,
    );
  }
}
