// The checkpoint. The rules at the head of solution-record.ts hold here too.
import { type Container, pack, toBytes, toNumbers, unpack } from './container.js';

interface StoredBatch {
  readonly amplification: number;
  readonly inverseNorm?: number;
  readonly rounds: readonly { readonly unknowns: number; readonly excess: number }[];
  readonly histories: number[][];
}

interface CheckpointHeader {
  /** A digest of the call. */
  readonly call: string;
  readonly done: number;
  /** Holds for every part that `margins` leaves out. */
  readonly margin: number;
  readonly margins?: { readonly quadrature: number; readonly sum: number; readonly gmres: number };
  /** How many blocks hold results. */
  readonly results: number;
  readonly batch?: StoredBatch;
}

/** What the members mean is in `sweep/checkpoint.ts`. */
export interface CheckpointRecord extends Omit<CheckpointHeader, 'results'> {
  /** Seven numbers for each element: its root, its ranges in u and v, and its two orders. */
  readonly mesh: Float64Array;
  readonly results: readonly Uint8Array[];
  readonly iterates: Float64Array[];
}

/** The blocks: the mesh, the results, the iterates. */
export function writeCheckpoint({
  mesh,
  results,
  iterates,
  ...facts
}: CheckpointRecord): Uint8Array {
  return pack<CheckpointHeader>('checkpoint', CHECKPOINT_READERS.length, {
    content: { ...facts, results: results.length },
    blocks: [toBytes(mesh), ...results, ...iterates.map(toBytes)],
  });
}

function readVersion1({
  content,
  blocks: [mesh, ...rest],
}: Container<CheckpointHeader>): CheckpointRecord {
  return {
    ...content,
    mesh: toNumbers(mesh),
    results: rest.slice(0, content.results),
    iterates: rest.slice(content.results).map(toNumbers),
  };
}

const CHECKPOINT_READERS = [readVersion1];

export const readCheckpoint = (bytes: Uint8Array): CheckpointRecord =>
  unpack('checkpoint', bytes, CHECKPOINT_READERS);
