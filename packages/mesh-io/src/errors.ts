/** Why a file or a surface was refused. The last six come with `defects`. */
export type MeshErrorCode =
  | 'INVALID_ARGUMENT'
  | 'FILE_NOT_FOUND'
  | 'FILE_UNREADABLE'
  | 'UNKNOWN_FORMAT'
  | 'MALFORMED_FILE'
  | 'UNSUPPORTED_CONTENT'
  | 'TOO_LARGE'
  | 'GMSH_NOT_FOUND'
  | 'GMSH_FAILED'
  | 'OPEN_SURFACE'
  | 'NON_MANIFOLD'
  | 'NON_ORIENTABLE'
  | 'INTERSECTING_SURFACE'
  | 'NESTED_BODIES'
  | 'DEGENERATE_SURFACE';

/** A place where a surface is unfit for solving. */
export interface Defect {
  /** An `'edge'` is a polyline and a `'face'` is a polygon. */
  readonly shape: 'edge' | 'face';
  /** x, y, z triples in the coordinates and unit of the input, so that they overlay it. */
  readonly points: Float64Array;
}

/** Input that was refused. The message names the cause, its place and the remedy. */
export class MeshError extends Error {
  override readonly name = 'MeshError';
  readonly code: MeshErrorCode;
  /** Where the geometry is at fault, if it is; `defectsToVtk` turns these into a file. */
  readonly defects?: readonly Defect[];

  constructor(code: MeshErrorCode, message: string, defects?: readonly Defect[]) {
    super(message);
    this.code = code;
    // Not enumerable, so that printing the error does not print thousands of coordinates.
    Object.defineProperty(this, 'defects', { value: defects, enumerable: false });
  }
}

export function invalidArgument(message: string): never {
  throw new MeshError('INVALID_ARGUMENT', message);
}

/** A misspelt `unit` would otherwise give a body of the wrong size. */
export function checkKeys(options: object, known: readonly string[]): void {
  if (typeof options !== 'object' || options === null) {
    invalidArgument(
      `The options are ${quote(options)}; pass an object with any of ${known.join(', ')}.`,
    );
  }
  const unknown = Object.keys(options).find((key) => !known.includes(key));
  if (unknown) invalidArgument(`There is no option ${quote(unknown)}; use ${known.join(', ')}.`);
}

/** A value from the user, shortened and with control characters escaped. */
export function quote(value: unknown): string {
  if (typeof value !== 'string')
    return Array.isArray(value) ? `[${value.slice(0, 6)}]` : String(value);
  return JSON.stringify(value.length > 40 ? `${value.slice(0, 40)}…` : value);
}

export function formatNumber(value: number, digits = 6): string {
  return String(Number(value.toPrecision(digits)));
}

/** The triple at `offset`, with rounding noise beside larger coordinates shown as 0. */
export function formatPoint(points: ArrayLike<number>, offset = 0): string {
  const point = [points[offset], points[offset + 1], points[offset + 2]];
  const noise = 1e-12 * Math.max(...point.map(Math.abs));
  return `(${point.map((x) => (Math.abs(x) < noise ? '0' : formatNumber(x, 7))).join(', ')})`;
}

export function counted(count: number, singular: string, plural = `${singular}s`): string {
  return `${count.toLocaleString('en-US')} ${count === 1 ? singular : plural}`;
}
