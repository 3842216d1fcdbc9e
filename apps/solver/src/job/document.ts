// The text of a job, parsed as YAML (which includes JSON), with the line of every value.
import {
  Composer,
  type CST,
  type Document,
  isAlias,
  isMap,
  isNode,
  isScalar,
  isSeq,
  Lexer,
  LineCounter,
  Parser,
  visit,
} from 'yaml';
import { InputError, messageOf } from '../errors.js';

const MAX_DEPTH = 32;
const MAX_ALIASES = 10_000;
const MAX_VALUES = 5_000_000;

/** The keys and list positions that lead to a value. */
export type Path = readonly PropertyKey[];

/** What is wrong at one place in a job. */
export interface Fault {
  path: Path;
  message: string;
}

/** `bodies[0].radius` */
export function pathName(path: Path): string {
  const steps = path.map((step) => (typeof step === 'number' ? `[${step}]` : `.${String(step)}`));
  return steps.join('').replace(/^\./, '') || 'the job';
}

export class JobDocument {
  /** The job as plain values, not yet validated. */
  readonly data: unknown;
  readonly #lines = new LineCounter();
  readonly #document: Document.Parsed;
  readonly #readings = new Map<string, string>();

  constructor(
    readonly name: string,
    text: string,
  ) {
    const composer = new Composer({ merge: true, uniqueKeys: false, logLevel: 'error' });
    const [document, second] = composer.compose(this.#tokens(text), true, text.length);
    this.#document = document;
    const [fault] = [...document.errors, ...document.warnings];
    if (fault) {
      const foreign = /^[ \t]*(```|\/\/|\/\*)/m.exec(text);
      if (foreign)
        this.#refuse(
          foreign.index,
          `${foreign[1]} is not YAML or JSON; remove it. Comments start with #.`,
        );
      this.#refuse(fault.pos[0], `${fault.message}. ${syntaxRemedy(fault.code)}`);
    }
    if (second?.contents && !(isScalar(second.contents) && second.contents.value === null)) {
      this.#refuse(second.range[0], 'a second job starts here; give each job its own file.');
    }
    this.#spellKeys();
    this.#checkKeys();
    try {
      this.data = document.toJS({ maxAliasCount: MAX_ALIASES });
    } catch (error) {
      throw new InputError(`${name}: ${messageOf(error)}. Write the values out.`);
    }
    if (countValues(this.data, new Map()) > MAX_VALUES) {
      throw new InputError(
        `${name}: its aliases are circular, or make more than ${MAX_VALUES.toLocaleString('en')} values. Use fewer.`,
      );
    }
  }

  /** What YAML makes of a key that stands without quotes: `1` of `01`, and `true` of `True`. */
  readingOf(key: string): string {
    return this.#readings.get(key) ?? key;
  }

  /** `job.yaml:3:5`: the place of a value, or of the nearest thing around it that is written. */
  place(path: Path): string {
    let node: unknown = this.#document.contents;
    let offset = 0;
    for (const step of path) {
      if (isAlias(node)) node = node.resolve(this.#document);
      let start: unknown;
      if (isMap(node)) {
        const entry = node.items.find(({ key }) => String(key) === String(step));
        [start, node] = [entry?.key, entry?.value];
      } else if (isSeq(node)) {
        start = node = node.items[Number(step)];
      }
      if (!isNode(start) || !start.range) break;
      offset = start.range[0];
    }
    return this.#placeOf(offset);
  }

  /** An error that lists the first few faults, each with its place. */
  error(...faults: Fault[]): InputError {
    const lines = faults.slice(0, 8).map(({ path, message }) => `${this.place(path)}: ${message}`);
    if (faults.length > lines.length) lines.push(`and ${faults.length - lines.length} more.`);
    return new InputError(lines.join('\n'));
  }

  #placeOf(offset: number): string {
    const { line, col } = this.#lines.linePos(offset);
    return `${this.name}:${line}:${col}`;
  }

  #refuse(offset: number, message: string): never {
    throw new InputError(`${this.#placeOf(offset)}: ${message}`);
  }

  /** Parses token by token, so as to stop at deep nesting before anything recurses into it. */
  *#tokens(text: string): Generator<CST.Token> {
    const parser = new Parser(this.#lines.addNewLine);
    this.#lines.addNewLine(0);
    for (const lexeme of new Lexer().lex(text)) {
      yield* parser.next(lexeme);
      if (parser.stack.length > MAX_DEPTH + 2) {
        this.#refuse(parser.offset, `nested more than ${MAX_DEPTH} deep; check the brackets.`);
      }
    }
    yield* parser.end();
  }

  /** Keeps each key, and each entry of `omit`, as it is written, since `01` may be the name of a group. */
  #spellKeys(): void {
    visit(this.#document, {
      Pair: (_, { key, value }) => {
        for (const item of String(key) === 'omit' && isSeq(value) ? value.items : []) {
          if (isScalar(item) && item.value !== null && String(item.value) !== item.source)
            item.value = item.source ?? item.value;
        }
        // The merge key's value is a symbol.
        if (!isScalar(key) || ['string', 'symbol'].includes(typeof key.value)) return;
        const reading = String(key.value ?? '');
        const written = key.source ?? reading;
        this.#readings.set(written, reading);
        key.value = written;
      },
    });
  }

  /** The library's own test for repeated keys takes quadratic time. */
  #checkKeys(): void {
    visit(this.#document, {
      Map: (_, { items, range }) => {
        const seen = new Set<string>();
        for (const { key } of items) {
          const offset = (isNode(key) ? key.range : range)?.[0] ?? 0;
          if (!isScalar(key)) this.#refuse(offset, 'a key must be a word; check the colons.');
          const name = String(key);
          if (name === '__proto__') this.#refuse(offset, `${name} cannot be a key; rename it.`);
          if (seen.has(name)) this.#refuse(offset, `${name} is given twice; keep one.`);
          seen.add(name);
        }
      },
    });
  }
}

/** How many values there are once aliases are written out. */
function countValues(value: unknown, counts: Map<object, number>): number {
  if (typeof value !== 'object' || value === null) return 1;
  let count = counts.get(value);
  if (count !== undefined) return count;
  // Met again before it is counted, it contains itself.
  counts.set(value, Infinity);
  count = 1;
  for (const child of Object.values(value)) count += countValues(child, counts);
  counts.set(value, count);
  return count;
}

function syntaxRemedy(code: string): string {
  if (code === 'TAB_AS_INDENT') return 'Indent with spaces.';
  if (code === 'BAD_DQ_ESCAPE') return 'Write paths with / in place of \\.';
  return 'Check the indentation, commas and brackets here and just above.';
}
