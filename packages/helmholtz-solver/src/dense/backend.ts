// What the two backends of the dense matrices share. native/binding/dense.cc reads these layouts.

/** The size of a matrix is a multiple of this, so that no loop has a ragged end. */
const SIZE_STEP = 32;
/** Rows after the last of a sample, so that a vector may be loaded from any row. */
export const ROW_PADDING = 16;
/** The numbers of a row in one sample, of a source, and of a run. */
export const LENGTHS = { sample: 5, source: 10, run: 4 };

/** Square and complex. Column by column: the real parts, and then the imaginary parts. */
export interface DenseMatrix {
  readonly size: number;
  readonly entries: Float32Array;
}

/** L and U of P A = L U, in one matrix. Step j swapped row j with row `pivots[j]`. */
export interface Factors {
  readonly matrix: DenseMatrix;
  readonly pivots: Uint32Array;
}

/** Real functions that each live on one cluster of nodes. Each list of starts ends with the total. */
export interface ClusterModes {
  readonly nodeStarts: Uint32Array;
  readonly modeStarts: Uint32Array;
  readonly basisStarts: Uint32Array;
  /** For each cluster, for each of its nodes, the value of each of its modes. */
  readonly basis: Float32Array;
}

/** The plain rule between the clusters' nodes, each of which is a row and a source. */
export interface Projection extends ClusterModes {
  readonly wavenumber: number;
  /** A length near the clusters' size, which keeps single precision within its range. */
  readonly unit: number;
  readonly rowWeights: Float64Array;
  /** A row sums the field at several points. For each: x, y, z and a factor's re and im, as padded arrays. */
  readonly samples: Float64Array;
  /** For each node: its point, its normal, and its complex charge and dipole for a density of 1. */
  readonly sources: Float64Array;
}

/** What adds to the plain rule in the columns of one cluster. */
export interface Columns {
  readonly cluster: number;
  /** By ascending row: the row, the first node within the cluster, the nodes, and where their entries start. */
  readonly runs: Uint32Array;
  /** re, im pairs. */
  readonly entries: Float64Array;
}

export interface DenseBackend {
  readonly name: 'native' | 'ts';
  /** Writes one cluster's columns of Bᵀ W A B, for the basis B and the rows' weights W. */
  project(
    projection: Projection,
    columns: Columns,
    matrix: DenseMatrix,
    signal?: AbortSignal,
  ): Promise<void>;
  /** Overwrites the matrix. A singular one leaves entries that are not finite. */
  factorise(matrix: DenseMatrix, signal?: AbortSignal): Promise<Factors>;
  /** Overwrites vectors, laid out as columns, with A⁻¹ or its adjoint times them, summed in double precision. */
  substitute(
    factors: Factors,
    vectors: Float64Array,
    options: { readonly adjoint: boolean; readonly signal?: AbortSignal },
  ): Promise<void>;
}

const paddedSize = (unknowns: number) => SIZE_STEP * Math.ceil(unknowns / SIZE_STEP);

export const matrixBytes = (unknowns: number): number => 8 * paddedSize(unknowns) ** 2;

/** The most unknowns whose matrix fits in `bytes`. */
export const unknownsWithin = (bytes: number): number =>
  SIZE_STEP * Math.floor(Math.sqrt(Math.max(0, bytes) / 8) / SIZE_STEP);

/** Zero, with the identity in its padding. */
export function createMatrix(unknowns: number): DenseMatrix {
  const size = paddedSize(unknowns);
  const entries = new Float32Array(2 * size * size);
  for (let i = unknowns; i < size; i++) entries[2 * size * i + i] = 1;
  return { size, entries };
}
