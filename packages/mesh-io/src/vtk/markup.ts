// As much of XML as VTK's files use. They need not be well formed: appended data may be raw bytes.
import { decodeNarrow } from '../text/decode.js';
import type { Scanner } from '../text/scanner.js';

export interface XmlElement {
  /** In lower case, as are the names of attributes. */
  readonly name: string;
  readonly attributes: ReadonlyMap<string, string>;
  readonly children: XmlElement[];
  /** Where its tag starts. */
  readonly offset: number;
  /** Its first stretch of text that is not blank. For appended data, the rest of the file. */
  text: readonly [number, number];
}

const LONGEST_TAG = 20_000;
const MOST_ELEMENTS = 1_000_000;
const [OPEN, CLOSE, QUOTE, APOSTROPHE] = [60, 62, 34, 39];

function endOfTag(scanner: Scanner, start: number): number {
  const { bytes } = scanner;
  if (bytes.toString('latin1', start, start + 4) === '<!--') {
    const end = bytes.indexOf('-->', start);
    return end < 0 ? scanner.truncated('the end of a comment') : end + 3;
  }
  let quote = 0;
  for (let at = start; at < bytes.length; at++) {
    if (at - start > LONGEST_TAG) scanner.fail('a tag does not end.', 'MALFORMED_FILE', start);
    if (bytes[at] === quote) quote = 0;
    else if (quote === 0 && (bytes[at] === QUOTE || bytes[at] === APOSTROPHE)) quote = bytes[at];
    else if (quote === 0 && bytes[at] === CLOSE) return at + 1;
  }
  return scanner.truncated('the end of a tag');
}

/** The outermost element. */
export function readMarkup(scanner: Scanner): XmlElement {
  const { bytes } = scanner;
  const open: XmlElement[] = [];
  for (let at = 0, count = 0; ; ) {
    const offset = bytes.indexOf(OPEN, at);
    if (offset < 0) scanner.truncated(open.length > 0 ? '"</VTKFile>"' : '"<VTKFile>"');
    const parent = open.at(-1);
    while (at < offset && bytes[at] <= 32) at++;
    if (parent && parent.text[1] === 0 && at < offset) parent.text = [at, offset];
    at = endOfTag(scanner, offset);
    if (bytes[offset + 1] === 0x21 || bytes[offset + 1] === 0x3f) continue;
    const tag = decodeNarrow(bytes.subarray(offset + 1, at - 1));
    const name = /^\/?([^\s/]*)/.exec(tag)?.[1].toLowerCase() ?? '';
    if (tag[0] === '/') {
      if (parent?.name !== name)
        scanner.fail('this tag closes none that is open. Export again.', 'MALFORMED_FILE', offset);
      if (open.length === 1) return open[0];
      open.pop();
      continue;
    }
    scanner.checkLimit(++count, 'tags', MOST_ELEMENTS);
    const pairs = [...tag.matchAll(/(?<=\s)([\w:]+)\s*=\s*(?:"([^"]*)"|'([^']*)')/g)];
    const attributes = new Map(pairs.map(([, key, a, b]) => [key.toLowerCase(), (a ?? b).trim()]));
    const element: XmlElement = { name, attributes, children: [], offset, text: [0, 0] };
    parent?.children.push(element);
    if (tag.endsWith('/')) continue;
    open.push(element);
    if (name !== 'appendeddata') continue;
    const mark = bytes.indexOf('_', at);
    if (mark < 0) scanner.truncated('the appended data');
    element.text = [mark + 1, bytes.length];
    return open[0];
  }
}
