// The numbers of a DataArray: text, base64 or raw bytes, inline or appended, and perhaps compressed.
import { inflateSync } from 'node:zlib';
import { describe } from '@scatterwave/support';
import type { MeshErrorCode } from '../errors.js';
import { type BinaryType, binarySizes, Scanner } from '../text/scanner.js';
import type { XmlElement } from './markup.js';

/** Gives the next so many bytes, or fewer where the data end. */
type ByteSource = (count: number) => Uint8Array;

/** Characters that are decoded at once. */
const BASE64_CHUNK = 1 << 20;

/** A header and its data may be encoded together, or each with its own padding. */
function base64Source(bytes: Buffer, start: number, end: number): ByteSource {
  let at = start;
  let spare: Uint8Array = new Uint8Array(0);
  return (count) => {
    const parts = [spare];
    let length = spare.length;
    let text = '';
    while (length < count && at < end) {
      const stop = Math.min(
        end,
        at + Math.min(BASE64_CHUNK, 4 * Math.ceil((count - length) / 3) - text.length),
      );
      text += bytes.toString('latin1', at, stop).replace(/\s+/g, '');
      at = stop;
      if (/[^A-Za-z\d+/=]/.test(text)) break;
      const whole = text.length & ~3;
      for (const run of text.slice(0, whole).split(/=+/)) {
        parts.push(Buffer.from(run, 'base64'));
        length += parts[parts.length - 1].length;
      }
      text = text.slice(whole);
    }
    const all = Buffer.concat(parts);
    spare = all.subarray(count);
    return all.subarray(0, count);
  };
}

function rawSource(bytes: Buffer, start: number): ByteSource {
  let at = start;
  return (count) => {
    at += count;
    return bytes.subarray(at - count, at);
  };
}

export class DataArrays {
  constructor(
    private readonly scanner: Scanner,
    private readonly root: XmlElement,
  ) {}

  fail({ offset }: XmlElement, message: string, code?: MeshErrorCode): never {
    return this.scanner.fail(message, code, offset);
  }

  /** The first `count` numbers of an array. */
  read(array: XmlElement, count: number): Float64Array {
    const { attributes } = array;
    const type = attributes.get('type')?.toLowerCase() ?? '';
    if (!Object.hasOwn(binarySizes, type))
      this.fail(array, `an array has the type ${describe(type)}, which is not one of numbers.`);
    if (count === 0) return new Float64Array(0);
    if ((attributes.get('format')?.toLowerCase() ?? 'ascii') === 'ascii') {
      const text = new Scanner(this.scanner.bytes.subarray(0, array.text[1]), this.scanner.name);
      text.position = array.text[0];
      if (2 * count > array.text[1] - array.text[0] + 1) this.damaged(array);
      return new Float64Array(count).map(() =>
        text.atEnd() ? this.damaged(array) : text.anyValue('float64', 'a number'),
      );
    }
    const size = count * binarySizes[type as BinaryType];
    return this.numbers(this.unpack(array, this.sourceOf(array), size), type as BinaryType);
  }

  private damaged(array: XmlElement): never {
    const name = describe(array.attributes.get('name') ?? 'Points');
    return this.fail(
      array,
      `the array ${name} is too short or damaged. Copy or export the file again.`,
    );
  }

  private numbers(bytes: Uint8Array, type: BinaryType): Float64Array {
    const data = new Scanner(bytes, this.scanner.name);
    data.binary = true;
    data.littleEndian = this.root.attributes.get('byte_order')?.toLowerCase() !== 'bigendian';
    return new Float64Array(bytes.length / binarySizes[type]).map(() =>
      data.value(type, 'a number'),
    );
  }

  private sourceOf(array: XmlElement): ByteSource {
    const { bytes } = this.scanner;
    if (array.attributes.get('format')?.toLowerCase() !== 'appended')
      return base64Source(bytes, ...array.text);
    const appended = this.root.children.find(({ name }) => name === 'appendeddata');
    const offset = Number(array.attributes.get('offset'));
    if (!appended || !(Number.isInteger(offset) && offset >= 0)) this.damaged(array);
    const start = appended.text[0] + offset;
    const isRaw = appended.attributes.get('encoding')?.toLowerCase() === 'raw';
    return isRaw ? rawSource(bytes, start) : base64Source(bytes, start, bytes.length);
  }

  /** Data follow their length. Compressed ones follow the number of blocks, two plain sizes, and the packed sizes. */
  private unpack(array: XmlElement, source: ByteSource, size: number): Uint8Array {
    const take = (count: number) => {
      const bytes = count <= this.scanner.bytes.length ? source(count) : undefined;
      return bytes?.length === count ? bytes : this.damaged(array);
    };
    const word =
      this.root.attributes.get('header_type')?.toLowerCase() === 'uint64' ? 'uint64' : 'uint32';
    const words = (count: number) => this.numbers(take(count * binarySizes[word]), word);
    const compressor = this.root.attributes.get('compressor');
    if (!compressor) return words(1)[0] >= size ? take(size) : this.damaged(array);
    if (!/zlib/i.test(compressor)) {
      const message = `${describe(compressor)} is not supported. Save with ZLib, or with no compression.`;
      this.fail(this.root, message, 'UNSUPPORTED_CONTENT');
    }
    const blocks: Uint8Array[] = [];
    let left = size;
    for (const packed of words(words(3)[0])) {
      if (left === 0) break;
      const block = take(packed);
      try {
        blocks.push(inflateSync(block, { maxOutputLength: left }));
      } catch {
        this.damaged(array);
      }
      left -= blocks[blocks.length - 1].length;
    }
    return left === 0 ? Buffer.concat(blocks) : this.damaged(array);
  }
}
