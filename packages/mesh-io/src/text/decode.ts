import { isUtf8 } from 'node:buffer';
import { MeshError, refuseArgument } from '../errors.js';
import { limits } from '../limits.js';

type WideEncoding = 'utf-16le' | 'utf-16be' | 'utf-32le' | 'utf-32be';

export function startsWith(bytes: Uint8Array, prefix: readonly number[]): boolean {
  return prefix.every((byte, i) => bytes[i] === byte);
}

/** By the byte-order mark, or by the zero bytes that Latin text has in UTF-16. */
function wideEncoding(bytes: Uint8Array): WideEncoding | undefined {
  if (startsWith(bytes, [0xff, 0xfe, 0, 0])) return 'utf-32le';
  if (startsWith(bytes, [0, 0, 0xfe, 0xff])) return 'utf-32be';
  if (startsWith(bytes, [0xff, 0xfe])) return 'utf-16le';
  if (startsWith(bytes, [0xfe, 0xff])) return 'utf-16be';
  const pairs = Math.min(bytes.length >> 1, 200);
  let little = 0;
  let big = 0;
  for (let i = 0; i < pairs; i++) {
    if (bytes[2 * i] !== 0 && bytes[2 * i + 1] === 0) little++;
    if (bytes[2 * i] === 0 && bytes[2 * i + 1] !== 0) big++;
  }
  if (little > 0.7 * pairs) return 'utf-16le';
  return big > 0.7 * pairs ? 'utf-16be' : undefined;
}

function decodeWide(bytes: Uint8Array, encoding: WideEncoding): string {
  if (encoding.startsWith('utf-16')) return new TextDecoder(encoding).decode(bytes);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let text = '';
  for (let offset = 4; offset + 4 <= bytes.length; offset += 4) {
    const code = view.getUint32(offset, encoding === 'utf-32le');
    text += String.fromCodePoint(code > 0x10ffff ? 0xfffd : code);
  }
  return text;
}

/** Characters 0x80 to 0x9f of Windows-1252, which some versions of Node decode as Latin-1. */
const windowsCharacters = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

/** UTF-8 where the bytes are valid as such, and Windows-1252 otherwise. */
export function decodeNarrow(bytes: Uint8Array): string {
  if (isUtf8(bytes)) return new TextDecoder().decode(bytes);
  return asBuffer(bytes)
    .toString('latin1')
    .replace(/[\x80-\x9f]/g, (character) => windowsCharacters[character.charCodeAt(0) - 0x80]);
}

export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** The bytes with no byte-order mark and one byte for each ASCII character. */
export function narrowBytes(bytes: Uint8Array): Uint8Array {
  const encoding = wideEncoding(bytes);
  let narrow = encoding ? new TextEncoder().encode(decodeWide(bytes, encoding)) : bytes;
  while (startsWith(narrow, [0xef, 0xbb, 0xbf])) narrow = narrow.subarray(3);
  return narrow;
}

export function checkFileSize(size: number, name: string): void {
  if (size <= limits.fileBytes) return;
  throw new MeshError(
    'TOO_LARGE',
    `${name} has ${size} bytes and the limit is ${limits.fileBytes}. Save it coarser, or in binary.`,
  );
}

/** What the parsers accept: the bytes of a file, or its text. */
export type FileContents = Uint8Array | ArrayBuffer | string;

export function toBytes(contents: FileContents, name: string): Uint8Array {
  if (typeof contents === 'string') return toBytes(new TextEncoder().encode(contents), name);
  if (contents instanceof ArrayBuffer) return toBytes(new Uint8Array(contents), name);
  if (!ArrayBuffer.isView(contents)) {
    refuseArgument(`The contents of ${name} are ${typeof contents}; pass a Uint8Array or text.`);
  }
  checkFileSize(contents.byteLength, name);
  return new Uint8Array(contents.buffer, contents.byteOffset, contents.byteLength);
}

/**
 * The text of a file in UTF-8 or UTF-16 (with or without a byte-order mark), UTF-32 (with one) or
 * Windows-1252. Line ends are left as they are.
 */
export function decodeText(bytes: Uint8Array): string {
  return decodeNarrow(narrowBytes(toBytes(bytes, 'the text')));
}
