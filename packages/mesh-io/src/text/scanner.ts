import { describe } from '@scatterwave/support';
import { MeshError, type MeshErrorCode } from '../errors.js';
import { limits } from '../limits.js';
import { asBuffer, decodeNarrow } from './decode.js';
import { parseNumber } from './number.js';

const [TAB, LINE_FEED, RETURN, SPACE, HASH, SLASH, BACKSLASH] = [9, 10, 13, 32, 35, 47, 92];
const LONGEST_TEXT = 10_000;

/** The types of number in binary files, with their sizes in bytes. */
export const binarySizes = {
  int8: 1,
  uint8: 1,
  int16: 2,
  uint16: 2,
  int32: 4,
  uint32: 4,
  int64: 8,
  uint64: 8,
  float32: 4,
  float64: 8,
} as const;
export type BinaryType = keyof typeof binarySizes;

/**
 * Reads words and numbers from a file that may mix text and binary data, and names the place of
 * any fault. In text, `#` and `//` start a comment, and a backslash continues a line.
 */
export class Scanner {
  readonly bytes: Buffer;
  readonly name: string;
  position = 0;
  /** Whether `value` reads binary numbers, and faults are placed by byte rather than by line. */
  binary = false;
  littleEndian = true;
  private readonly view: DataView;
  /** Where the item that was read last starts. */
  private start = 0;

  constructor(bytes: Uint8Array, name: string) {
    this.bytes = asBuffer(bytes);
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.name = name;
  }

  /** Refuses the file at `offset`, by default the place of the last item. */
  fail(message: string, code: MeshErrorCode = 'MALFORMED_FILE', offset = this.start): never {
    const { bytes } = this;
    let line = 1;
    for (let i = 0; !this.binary && i < Math.min(offset, bytes.length - 1); i++) {
      if (bytes[i] === LINE_FEED || (bytes[i] === RETURN && bytes[i + 1] !== LINE_FEED)) line++;
    }
    const place = this.binary ? `byte ${offset}` : `line ${line}`;
    throw new MeshError(code, `${this.name}, ${place}: ${message}`);
  }

  /** Refuses the last word, which should have been `what`. */
  unexpected(what: string): never {
    if (this.start >= this.bytes.length) this.truncated(what);
    this.fail(
      `expected ${what} but found ${describe(this.lastWord())}. Correct it or export again.`,
    );
  }

  truncated(what: string): never {
    const message = `the file ends before ${what}. It was cut short: copy or export it again.`;
    this.fail(message, 'MALFORMED_FILE', this.bytes.length);
  }

  /** Skips blanks and comments, and tells whether the line has nothing more. */
  atLineEnd(): boolean {
    const { bytes } = this;
    for (; this.position < bytes.length; this.position++) {
      const byte = bytes[this.position];
      if (byte === LINE_FEED || byte === RETURN) return true;
      if (byte <= SPACE) continue;
      const next = bytes[this.position + 1];
      if (byte === HASH || (byte === SLASH && next === SLASH)) {
        this.skipLine();
        return true;
      }
      if (byte === BACKSLASH && this.afterContinuation(this.position) > this.position) {
        this.position = this.afterContinuation(this.position) - 1;
      } else if (byte === 0xc2 && next === 0xa0) this.position++;
      else return false;
    }
    return true;
  }

  /** Skips blanks, comments and line ends, and tells whether the file has nothing more. */
  atEnd(): boolean {
    while (this.atLineEnd()) {
      if (this.position >= this.bytes.length) return true;
      this.position++;
    }
    return false;
  }

  /** Moves to the end of the line, but not past it. */
  skipLine(): void {
    const { bytes } = this;
    let at = this.position;
    while (at < bytes.length && bytes[at] !== LINE_FEED && bytes[at] !== RETURN) at++;
    this.position = at;
  }

  /** Moves past exactly one line end, after which binary data may start with any byte. */
  startNextLine(): void {
    this.skipLine();
    const { bytes, position } = this;
    // A lone carriage return ends the line only if no line feed follows it.
    this.position += bytes[position] === RETURN && bytes[position + 1] === LINE_FEED ? 2 : 1;
  }

  restOfLine(): string {
    const start = this.position;
    this.skipLine();
    return this.text(start).trim();
  }

  /** Moves past the next word, on this line or a later one. */
  advance(): void {
    this.atEnd();
    const { bytes } = this;
    let at = this.position;
    this.start = at;
    while (at < bytes.length && bytes[at] > SPACE && bytes[at] !== HASH) {
      if (bytes[at] === 0xc2 && bytes[at + 1] === 0xa0) break;
      if (bytes[at] === BACKSLASH && this.afterContinuation(at) > at) break;
      at++;
    }
    this.position = at;
  }

  /** Whether the last word is this lower-case keyword, in any case. */
  wordIs(keyword: string): boolean {
    if (this.position - this.start !== keyword.length) return false;
    for (let i = 0; i < keyword.length; i++) {
      const byte = this.bytes[this.start + i];
      if ((byte >= 65 && byte <= 90 ? byte + 32 : byte) !== keyword.charCodeAt(i)) return false;
    }
    return true;
  }

  lastWord(): string {
    return this.text(this.start);
  }

  /** The next word in lower case; empty at the end of the file. */
  keyword(): string {
    this.advance();
    return this.lastWord().toLowerCase();
  }

  expect(keyword: string): void {
    this.advance();
    if (!this.wordIs(keyword.toLowerCase())) this.unexpected(`"${keyword}"`);
  }

  number(what: string): number {
    this.advance();
    const value = parseNumber(this.bytes, this.start, this.position);
    if (!Number.isFinite(value)) this.unexpected(what);
    return value;
  }

  integer(what: string): number {
    const value = this.number(what);
    if (!Number.isSafeInteger(value)) this.unexpected(what);
    return value;
  }

  /** The integer that the next word has before its first slash, if it has one. */
  integerBeforeSlash(what: string): number {
    this.advance();
    let end = this.start;
    while (end < this.position && this.bytes[end] !== SLASH) end++;
    const value = parseNumber(this.bytes, this.start, end);
    if (!Number.isSafeInteger(value)) this.unexpected(what);
    return value;
  }

  /** The next number: of this type in binary data, or spelt out in text. */
  value(type: BinaryType, what: string): number {
    if (!this.binary) {
      return type === 'float32' || type === 'float64' ? this.number(what) : this.integer(what);
    }
    const { view, position, littleEndian } = this;
    this.skipBytes(binarySizes[type], what);
    switch (type) {
      case 'float32':
        return view.getFloat32(position, littleEndian);
      case 'float64':
        return view.getFloat64(position, littleEndian);
      case 'int32':
        return view.getInt32(position, littleEndian);
      case 'uint32':
        return view.getUint32(position, littleEndian);
      case 'int64':
        return (
          view.getUint32(position + (littleEndian ? 0 : 4), littleEndian) +
          view.getInt32(position + (littleEndian ? 4 : 0), littleEndian) * 2 ** 32
        );
      case 'uint64':
        return (
          view.getUint32(position + (littleEndian ? 0 : 4), littleEndian) +
          view.getUint32(position + (littleEndian ? 4 : 0), littleEndian) * 2 ** 32
        );
      case 'int16':
        return view.getInt16(position, littleEndian);
      case 'uint16':
        return view.getUint16(position, littleEndian);
      case 'int8':
        return view.getInt8(position);
      case 'uint8':
        return view.getUint8(position);
    }
  }

  /** The next number, where NaN, infinity or a stray word is no fault of the file. */
  anyValue(type: BinaryType, what: string): number {
    if (this.binary) return this.value(type, what);
    if (this.atEnd()) this.truncated(what);
    this.advance();
    return parseNumber(this.bytes, this.start, this.position);
  }

  skipBytes(count: number, what: string): void {
    this.start = this.position;
    this.position += count;
    if (this.position > this.bytes.length) this.truncated(what);
  }

  coordinate(type: BinaryType = 'float64'): number {
    const value = this.value(type, 'a coordinate');
    if (!(Math.abs(value) <= limits.largestCoordinate)) {
      this.fail(
        `a coordinate is ${value}, but must be a number no larger than ${limits.largestCoordinate.toExponential()}. Correct it or export again.`,
      );
    }
    return value;
  }

  coordinateOnLine(): number {
    if (this.atLineEnd())
      this.fail('a vertex needs three coordinates. If the file was cut short, export it again.');
    return this.coordinate();
  }

  /** Refuses a count, just read, that the rest of the file cannot hold or that passes `limit`. */
  checkCount(count: number, what: string, leastBytesEach: number, limit = Infinity): number {
    if (count < 0) this.fail(`the number of ${what} is ${count}. Correct it or export again.`);
    const left = Math.max(0, this.bytes.length - this.position);
    if (count * leastBytesEach > left + 1) {
      this.fail(
        `${count} ${what} are announced, but only ${left} bytes follow. The file was cut short or the count is wrong: copy or export it again.`,
      );
    }
    this.checkLimit(count, what, limit);
    return count;
  }

  checkLimit(count: number, what: string, limit: number): void {
    if (count <= limit) return;
    this.fail(`${count} ${what} are more than the limit of ${limit}. Use fewer.`, 'TOO_LARGE');
  }

  /** Where the next line starts if the backslash at `start` is the last thing on its own, or else `start`. */
  private afterContinuation(start: number): number {
    const { bytes } = this;
    let at = start + 1;
    while (bytes[at] === SPACE || bytes[at] === TAB) at++;
    if (bytes[at] === RETURN && bytes[at + 1] === LINE_FEED) return at + 2;
    return bytes[at] === RETURN || bytes[at] === LINE_FEED ? at + 1 : start;
  }

  private text(start: number): string {
    return decodeNarrow(this.bytes.subarray(start, Math.min(this.position, start + LONGEST_TEXT)));
  }
}
