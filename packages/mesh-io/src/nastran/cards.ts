// The cards of Nastran bulk data, in fixed, long and free fields.
import { describe } from '@scatterwave/support';
import type { MeshErrorCode } from '../errors.js';
import { limits } from '../limits.js';
import { decodeNarrow } from '../text/decode.js';
import type { Scanner } from '../text/scanner.js';

/** The longest card that is read has 22 fields. */
const MOST_FIELDS = 32;
const LONGEST_LINE = 2000;
const REAL = /^([+-]?(?:\d+(?:\.\d*)?|\.\d+))(?:[ED]([+-]?\d+)|([+-]\d+))?$/i;

export class Card {
  /** From the second, without continuation marks. */
  readonly fields: string[] = [];

  constructor(
    readonly name: string,
    private readonly scanner: Scanner,
    readonly offset: number,
  ) {}

  fail(message: string, code?: MeshErrorCode): never {
    return this.scanner.fail(message, code, this.offset);
  }

  isBlank(field: number): boolean {
    return !this.fields[field];
  }

  /** `blank` is the value of an empty field, where one is allowed. */
  integer(field: number, what: string, blank?: number): number {
    if (blank !== undefined && this.isBlank(field)) return blank;
    const value = /^[+-]?\d+$/.test(this.fields[field]) ? Number(this.fields[field]) : Number.NaN;
    return Number.isSafeInteger(value) ? value : this.unexpected(field, what);
  }

  /** An exponent needs no letter: 1.5-3 is 0.0015. An empty field is 0. */
  coordinate(field: number): number {
    if (this.isBlank(field)) return 0;
    const [, digits, marked, bare] = REAL.exec(this.fields[field].replace(',', '.')) ?? [];
    const value = Number(`${digits}e${marked ?? bare ?? 0}`);
    return Math.abs(value) <= limits.largestCoordinate
      ? value
      : this.unexpected(field, 'a coordinate');
  }

  private unexpected(field: number, what: string): never {
    const found = this.isBlank(field) ? 'nothing' : describe(this.fields[field]);
    return this.fail(
      `expected ${what} in field ${field + 2} of ${this.name} but found ${found}. Fields are 8 columns wide, 16 after a "*", or parted by commas.`,
    );
  }
}

/** Tabs lead to the next field of 8 columns. */
function withoutTabs(line: string): string {
  if (!line.includes('\t')) return line;
  return line.split('\t').reduce((left, part) => left.padEnd((left.length | 7) + 1) + part);
}

function splitLine(line: string): { head: string; fields: string[]; mark: string } {
  // A comma that follows more than the first field is a decimal one.
  const isFree = /^\s*(?:[A-Za-z+*][^\s,]*\s*)?,/.test(line);
  const parts = isFree ? line.split(',').map((part) => part.trim()) : [];
  const fixed = isFree ? '' : withoutTabs(line);
  const head = (parts[0] ?? fixed.slice(0, 8).trim()).toUpperCase();
  const count = head.includes('*') ? 4 : 8;
  const width = 64 / count;
  // A free line may go on past its tenth field, and then has no mark.
  const isLong = parts.length > count + 1 && /^\d+$|^[-.\d]*\./.test(parts[count + 1]);
  if (isLong) return { head, fields: parts.slice(1), mark: '' };
  const field = (k: number) =>
    parts[k + 1] ?? fixed.slice(8 + k * width, 8 + (k + 1) * width).trim();
  const mark = (parts[count + 1] ?? fixed.slice(72, 80).trim()).toUpperCase();
  return { head, fields: Array.from({ length: count }, (_, k) => field(k)), mark };
}

/** The cards after any `BEGIN BULK`, and the comments between them as text. */
export function* readCards(scanner: Scanner): Generator<Card | string> {
  const { bytes } = scanner;
  const bulk = startOfBulk(scanner);
  scanner.position = bulk;
  let card: Card | undefined;
  let lastMark = '';
  while (scanner.position < bytes.length) {
    const offset = scanner.position;
    const whole = nextLine(scanner);
    const [line] = whole.split(/\$|^\s*(?:#|\/\/)/, 1);
    if (line.trim() === '') {
      if (whole.includes('$')) yield whole;
      continue;
    }
    const { head, fields, mark } = splitLine(line);
    if (head === '' || head[0] === '+' || head[0] === '*') {
      const isAstray =
        head.length > 1 && lastMark.length > 1 && head.slice(1) !== lastMark.slice(1);
      if (!card || isAstray) {
        const message = `this line continues a card, but not the one above it. Export again, with each card in one piece.`;
        scanner.fail(message, 'MALFORMED_FILE', offset);
      }
    } else {
      if (card) yield card;
      if (/^\s*ENDDATA/i.test(line)) return;
      card = new Card(head.replace(/\s*\*$/, ''), scanner, offset);
      if (/^\s*(INCLUDE\b|=)/i.test(line)) {
        const kind = head[0] === '=' ? 'cards that repeat others with "="' : 'INCLUDE statements';
        card.fail(
          `${kind} are not supported. Export the whole mesh to one file.`,
          'UNSUPPORTED_CONTENT',
        );
      }
      if (!/^[A-Z][A-Z\d_]{0,7}$/.test(card.name) && !/^\s*(BEGIN|PARAM)\b/i.test(line))
        card.fail(
          `expected the name of a card in columns 1 to 8 but found ${describe(head)}. Part fields by commas, or keep them in their columns.`,
        );
    }
    if (card && card.fields.length < MOST_FIELDS) card.fields.push(...fields);
    lastMark = mark;
  }
  if (bulk > 0) scanner.truncated('"ENDDATA"');
  if (card) yield card;
}

function nextLine(scanner: Scanner): string {
  const start = scanner.position;
  scanner.skipLine();
  const end = Math.min(scanner.position, start + LONGEST_LINE);
  scanner.startNextLine();
  const line = scanner.bytes.toString('latin1', start, end);
  if (!/[\x80-\xff]/.test(line)) return line;
  return decodeNarrow(scanner.bytes.subarray(start, end));
}

/** Where the line after `BEGIN BULK` starts, or 0 in a file of cards alone. */
function startOfBulk(scanner: Scanner): number {
  for (scanner.position = 0; scanner.position < scanner.bytes.length; ) {
    const line = nextLine(scanner);
    if (/^\s*BEGIN\s+BULK/i.test(line)) return scanner.position;
    if (/^GRID[\s*,]/i.test(line)) break;
  }
  return 0;
}
