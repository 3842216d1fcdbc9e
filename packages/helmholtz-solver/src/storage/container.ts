import { createHash } from 'node:crypto';
import { invalid } from '@scatterwave/support';
import { fail } from '../support/errors.js';

/*
 * The bytes of a saved solution or a checkpoint, little-endian:
 *   0  "SCATWAVE"
 *   8  uint32 format version
 *  12  uint32 length of the header
 *  16  the header, JSON in UTF-8: { kind, lengths, content }
 *      the blocks, with the byte lengths that the header gives
 *      the SHA-256 of everything before it
 */
const MAGIC = 'SCATWAVE';
const HEADER_START = 16;
const DIGEST_BYTES = 32;
const HASH_STEP = 2 ** 28;

type Kind = 'solution' | 'checkpoint' | 'sample';

/** JSON for what is small, and blocks of bytes for what is large. */
export interface Container<Content> {
  readonly content: Content;
  readonly blocks: readonly Uint8Array[];
}

export const toBytes = (view: ArrayBufferView): Uint8Array =>
  new Uint8Array(view.buffer, view.byteOffset, view.byteLength);

/** A copy, because a block need not be aligned. */
export const toNumbers = (block: Uint8Array): Float64Array =>
  new Float64Array(new Uint8Array(block).buffer);

export function digestOf(parts: Iterable<Uint8Array | string>): Buffer {
  const hash = createHash('sha256');
  for (const part of parts) {
    for (let i = 0; i < part.length; i += HASH_STEP) {
      hash.update(
        typeof part === 'string' ? part.slice(i, i + HASH_STEP) : part.subarray(i, i + HASH_STEP),
      );
    }
  }
  return hash.digest();
}

export function pack<Content>(
  kind: Kind,
  version: number,
  { content, blocks }: Container<Content>,
): Uint8Array {
  const lengths = blocks.map(({ length }) => length);
  const header = new TextEncoder().encode(JSON.stringify({ kind, lengths, content }));
  const end = lengths.reduce((sum, length) => sum + length, HEADER_START + header.length);
  const bytes = new Uint8Array(end + DIGEST_BYTES);
  bytes.set(new TextEncoder().encode(MAGIC));
  const view = new DataView(bytes.buffer);
  view.setUint32(8, version, true);
  view.setUint32(12, header.length, true);
  let offset = HEADER_START;
  for (const block of [header, ...blocks]) {
    bytes.set(block, offset);
    offset += block.length;
  }
  bytes.set(digestOf([bytes.subarray(0, end)]), end);
  return bytes;
}

/** Takes one version's container to the present record. The digest vouches for the content's shape. */
export type Reader<Stored> = (container: Container<never>) => Stored;

/** `readers` has one entry for each version, from 1. */
export function unpack<Stored>(
  kind: Kind,
  bytes: Uint8Array,
  readers: readonly Reader<Stored>[],
): Stored {
  if (!(bytes instanceof Uint8Array)) throw invalid(`The ${kind}`, bytes, 'a Uint8Array');
  const refuse = (reason: string) => fail('INVALID_DATA', `The ${kind} cannot be read: ${reason}`);
  const text = (start: number, end: number) => new TextDecoder().decode(bytes.subarray(start, end));
  const end = bytes.length - DIGEST_BYTES;
  if (end < HEADER_START || text(0, MAGIC.length) !== MAGIC) {
    throw refuse('these bytes were not written by Scatterwave, or are cut short. Solve again.');
  }
  const view = new DataView(bytes.buffer, bytes.byteOffset);
  const version = view.getUint32(8, true);
  const read = readers[version - 1];
  if (!read) {
    throw refuse(
      `its format is version ${version}, and this release reads up to ${readers.length}. Upgrade.`,
    );
  }
  if (!digestOf([bytes.subarray(0, end)]).equals(bytes.subarray(end))) {
    throw refuse('it is damaged or cut short. Solve again.');
  }
  let offset = HEADER_START + view.getUint32(12, true);
  const header: { kind: Kind; lengths: number[]; content: never } = JSON.parse(
    text(HEADER_START, offset),
  );
  if (header.kind !== kind) throw refuse(`these bytes hold a ${header.kind}.`);
  const blocks = header.lengths.map((length) => {
    offset += length;
    return bytes.subarray(offset - length, offset);
  });
  return read({ content: header.content, blocks });
}
