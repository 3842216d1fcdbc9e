import { checkKeys, describe } from '@scatterwave/support';

/** Why a file or a surface was refused. The last seven come with `defects`. */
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
  | 'CROSSES_SYMMETRY_PLANE'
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

const badArgument = (message: string) => new MeshError('INVALID_ARGUMENT', message);

export function refuseArgument(message: string): never {
  throw badArgument(message);
}

/** A misspelt `unit` would otherwise give a body of the wrong size. */
export function checkOptions(options: object, known: readonly string[]): void {
  const wording = (key: string) => `There is no option ${describe(key)}`;
  checkKeys('options', options, known, { wording, error: badArgument });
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
