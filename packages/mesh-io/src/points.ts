import { NumberList } from './collections.js';
import { MeshError, type MeshErrorCode, quote } from './errors.js';
import { readBytes, toPath } from './files.js';
import { limits } from './limits.js';
import { asBuffer, decodeNarrow, type FileContents, narrowBytes, toBytes } from './text/decode.js';
import type { LengthUnit } from './types.js';
import { metresPer } from './units.js';

/** How the rows of one file are laid out, as its header or its first row shows. */
interface Layout {
  readonly separator: string;
  readonly width: number;
  /** Where x, y and z are, and the metres in each one's unit. */
  readonly columns: readonly number[];
  readonly scales: readonly number[];
}

/** In order of precedence: a comma beside any of the others is a decimal comma or part of a name. */
const SEPARATORS = [';', '\t', '|', ',', ' '];
const LONGEST_LINE = 100_000;
const NUMBER = /^[+-]?(\d+([.,]\d*)?|[.,]\d+)([ed][+-]?\d+)?$/i;
/** x, X, "x [mm]", "x (m)", "x_mm", "x/m", "x in m", "pos x", "Points:0" and the like. */
const AXIS =
  /^(?:(?:pos(?:ition)?|point|coord(?:inate)?)[ _.-]?)?([xyz])(?:[ _-]?(?:pos(?:ition)?|coord(?:inate)?))?(?:(?: in |[ _/]+|\s*[[(])([^\])]*)[\])]?)?$/;

type Fail = (message: string, code?: MeshErrorCode) => never;

/**
 * Reads a list of points, one to a row, as x, y, z triples in metres.
 *
 * Commas, semicolons, tabs, bars or spaces part the columns, and decimal commas go with all but the
 * first. Titles, comments and empty rows are skipped. A header may name the columns x, y and z, in
 * any order, among others, and with a unit as in `x [mm]`; without one there must be three columns.
 *
 * @throws MeshError that names the line, if a row is malformed or could mean two things.
 */
export function parsePoints(
  contents: FileContents,
  options: { readonly name?: string } = {},
): Float64Array {
  const { name = 'The point list' } = options;
  const points = new NumberList();
  const marks = new DecimalMarks();
  let layout: Layout | undefined;
  let title: string | undefined;
  let lineNumber = 0;
  const fail: Fail = (message, code = 'MALFORMED_FILE') => {
    throw new MeshError(code, `${name}, line ${lineNumber}: ${message}`);
  };

  for (const text of lines(narrowBytes(toBytes(contents, name)))) {
    lineNumber++;
    if (text.length >= LONGEST_LINE)
      fail(`the line is too long. Put each point on its own.`, 'TOO_LARGE');
    if (text.includes('\0')) fail('this is not a text file. Save the points as CSV.');
    const line = text
      .replace(/[\ufeff\u200b]/g, '')
      .replace(/[\u00a0\u202f]/g, ' ')
      .replaceAll('\u2212', '-');
    const bare = line.replace(/(^|\s)(#|%|\/\/).*/, '');
    if (points.length === 0) {
      const header = headerLayout(bare.trim() ? bare : line.replace(/^\s*(#|%|\/\/)/, ''), fail);
      if (header) {
        layout = header;
        continue;
      }
    }
    if (/^[\s,;|"]*$/.test(bare)) continue;
    if (points.length === 0) {
      const first = firstRowLayout(bare, layout, title, fail);
      if (!first) {
        title = bare;
        continue;
      }
      layout = first;
    }
    if (!layout) continue;
    const cells = split(bare, layout.separator);
    if (cells.length > layout.width || cells.length <= Math.max(...layout.columns)) {
      fail(
        `${quote(line)} has ${cells.length} columns, not ${layout.width}. Part all rows alike, and do not use commas both between and within numbers.`,
      );
    }
    if (points.length === 3 * limits.points)
      fail(`there are more than ${limits.points} points. Use fewer.`, 'TOO_LARGE');
    for (let axis = 0; axis < 3; axis++) {
      points.push(marks.read(cells[layout.columns[axis]], fail) * layout.scales[axis]);
    }
  }
  if (points.length === 0) {
    throw new MeshError('MALFORMED_FILE', `${name} has no points. Give x, y and z on each line.`);
  }
  return points.view().slice();
}

/** Reads a file as `parsePoints` reads its contents. */
export async function readPoints(file: string | URL): Promise<Float64Array> {
  const name = toPath(file);
  return parsePoints(await readBytes(name), { name });
}

function* lines(bytes: Uint8Array): Generator<string> {
  const buffer = asBuffer(bytes);
  for (let start = 0; start < bytes.length; ) {
    let end = start;
    let highest = 0;
    while (
      end < bytes.length &&
      end - start < 4 * LONGEST_LINE &&
      bytes[end] !== 10 &&
      bytes[end] !== 13
    )
      highest |= bytes[end++];
    yield highest < 0x80
      ? buffer.toString('latin1', start, end)
      : decodeNarrow(bytes.subarray(start, end));
    start = end + (bytes[end] === 13 && bytes[end + 1] === 10 ? 2 : 1);
  }
}

/** The cells of a row, without quotes, padding or empty cells at the end. */
function split(line: string, separator: string): string[] {
  const text = separator === ' ' ? line.trim().replace(/\s+/g, ' ') : line;
  let cells = text.split(separator);
  if (text.includes('"')) {
    const parts = cells;
    cells = [];
    let isOpen = false;
    for (const part of parts) {
      cells.push(isOpen ? cells.pop() + separator + part : part);
      if (part.split('"').length % 2 === 0) isOpen = !isOpen;
    }
    cells = cells.map((cell) => cell.replaceAll('"', ''));
  }
  cells = cells.map((cell) => cell.trim());
  while (cells.at(-1) === '') cells.pop();
  return cells;
}

function headerLayout(line: string, fail: Fail): Layout | undefined {
  for (const separator of SEPARATORS) {
    const text = separator === ' ' ? line.replace(/\s(?=[[(])/g, '') : line;
    const cells = split(text.toLowerCase(), separator).map((cell) => AXIS.exec(cell));
    const columns = [...'xyz'].map((axis) => cells.findIndex((cell) => cell?.[1] === axis));
    if (columns.includes(-1)) continue;
    if (cells.filter(Boolean).length > 3)
      fail('the header names x, y or z twice. Rename the other columns.');
    const scales = columns.map((column) => {
      const unit = cells[column]?.[2]?.trim() || 'm';
      if (!/^(m|cm|mm|in|ft)$/.test(unit))
        fail(`the unit ${quote(unit)} is not known. Use m, cm, mm, in or ft.`);
      return metresPer(unit as LengthUnit);
    });
    return { separator, width: cells.length, columns, scales };
  }
  return undefined;
}

/** The layout that the first row of numbers shows, or undefined if the line is a title. */
function firstRowLayout(
  line: string,
  header: Layout | undefined,
  title: string | undefined,
  fail: Fail,
): Layout | undefined {
  const columns = header?.columns ?? [0, 1, 2];
  for (const separator of SEPARATORS) {
    const cells = split(line, separator);
    const used = header ? columns : cells.map((_, i) => i);
    const fits = cells.length >= 3 && cells.length <= (header?.width ?? 3);
    if (!fits || !used.every((column) => NUMBER.test(cells[column]))) continue;
    if (header) return { ...header, separator };
    if (
      title &&
      /\b(azimuth|elevation|theta|phi|radius|mm|cm|inch(es)?|ft|feet)\b/i.test(title) &&
      split(title, separator).length === 3
    ) {
      fail(
        `the columns are headed ${quote(title)}. Head them x, y, z, with any unit as in "x [mm]".`,
      );
    }
    return { separator, width: 3, columns, scales: [1, 1, 1] };
  }
  // A row that is mostly numbers is a damaged point, and must not vanish as a title would.
  const words = line.split(/[\s,;|"]+/).filter(Boolean);
  const numbers = words.filter((word) => NUMBER.test(word)).length;
  if (header ? numbers === 0 : 2 * numbers <= words.length) return undefined;
  return fail(
    `${quote(line)} is not three numbers x, y, z. If there are more columns, name them in a header; with decimal commas, part the columns by semicolons.`,
  );
}

/** A file that has both 1,234 and 0.5 uses one of the marks for thousands, and is refused. */
class DecimalMarks {
  private mark: string | undefined;

  read(cell: string, fail: Fail): number {
    const value = NUMBER.test(cell)
      ? Number(cell.replace(',', '.').replace(/d/i, 'e'))
      : Number.NaN;
    if (!Number.isFinite(value))
      fail(
        `${quote(cell)} is not a plain finite number. Correct it, with no unit or thousands separator.`,
      );
    const mark = cell.includes(',') ? ',' : cell.includes('.') ? '.' : this.mark;
    if (this.mark && mark !== this.mark) {
      fail(
        `${quote(cell)} has "${mark}" where earlier numbers have "${this.mark}". Use one decimal mark, and no thousands separator.`,
      );
    }
    this.mark = mark;
    return value;
  }
}
