import { asBuffer, decodeNarrow } from '../text/decode.js';

export const LONGEST_LINE = 100_000;

/** The lines of a file, with the look-alikes that word processors use made plain. Long ones are cut. */
export function* lines(bytes: Uint8Array): Generator<string> {
  const buffer = asBuffer(bytes);
  for (let start = 0; start < bytes.length; ) {
    const limit = Math.min(bytes.length, start + 4 * LONGEST_LINE);
    let end = start;
    let bits = 0;
    while (end < limit && bytes[end] !== 10 && bytes[end] !== 13) bits |= bytes[end++];
    yield bits < 0x80
      ? buffer.toString('latin1', start, end)
      : decodeNarrow(bytes.subarray(start, end))
          .replace(/[\ufeff\u200b]/g, '')
          .replace(/[\u00a0\u202f]/g, ' ')
          .replaceAll('\u2212', '-');
    start = end + (bytes[end] === 13 && bytes[end + 1] === 10 ? 2 : 1);
  }
}

/** A comment fills its line or follows numbers: "Mic #2" is a name, and "#N/A" a spreadsheet's error. */
export function splitComment(line: string): { data: string; comment: string } {
  const start = line.search(/#(?!N\/A|[A-Z/0]+[!?])|%|\/\//);
  const data = line.slice(0, start);
  const isComment = start >= 0 && (data === '' || /^[\s\d.,;|+\-ed]*\s$/i.test(data));
  return isComment
    ? { data, comment: line.slice(start).replace(/^[#%/]+/, '') }
    : { data: line, comment: '' };
}

/** The cells of a row, without quotes, padding or empty cells at the end. */
export function cellsOf(line: string, separator: string): string[] {
  const parts = separator === ' ' ? line.trim().split(/\s+/) : line.split(separator);
  const cells: string[] = [];
  let isQuoted = false;
  for (const part of parts) {
    const hasQuotes = part.includes('"');
    const text = (hasQuotes ? part.replaceAll('"', '') : part).trim();
    cells.push(isQuoted ? cells.pop() + separator + text : text);
    if (hasQuotes && part.split('"').length % 2 === 0) isQuoted = !isQuoted;
  }
  while (cells.at(-1) === '') cells.pop();
  return cells;
}
