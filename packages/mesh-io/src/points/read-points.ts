import { describe } from '@scatterwave/support';
import { NumberList } from '../collections.js';
import { checkOptions, MeshError } from '../errors.js';
import { limits } from '../limits.js';
import { type FileContents, narrowBytes, toBytes } from '../text/decode.js';
import { readBytes, toPath } from '../text/files.js';
import type { LengthUnit } from '../types.js';
import { metresPer } from '../units.js';
import {
  type Fail,
  firstRowLayout,
  headerLayout,
  NUMBER,
  type RowLayout,
  scalesOf,
  withUnitRow,
} from './layout.js';
import { cellsOf, LONGEST_LINE, lines, splitComment } from './rows.js';

export interface PointsOptions {
  /** Of columns whose header gives none. Default `'m'`. A header that gives another is refused. */
  readonly unit?: LengthUnit;
}

/** What spreadsheets call the last row of a table. */
const SUMMARY = /^((grand |sub)?totals?|sum|mean|average):?$/i;

type ScaledLayout = RowLayout & { readonly scales: readonly number[] };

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
  options: PointsOptions & { readonly name?: string } = {},
): Float64Array {
  checkOptions(options, ['name', 'unit']);
  const { name = 'The point list', unit } = options;
  metresPer(unit ?? 'm');
  let lineNumber = 0;
  const fail: Fail = (message, code = 'MALFORMED_FILE') => {
    throw new MeshError(code, `${name}, line ${lineNumber}: ${message}`);
  };
  const findLayout = layoutFinder(unit, fail);
  const readNumber = numberReader(fail);
  const points = new NumberList();
  let layout: ScaledLayout | undefined;

  for (const line of lines(narrowBytes(toBytes(contents, name)))) {
    lineNumber++;
    if (line.includes('\0')) fail('this is not a text file. Save the points as CSV.');
    if (line.length >= LONGEST_LINE)
      fail('the line is too long. Put each point on its own.', 'TOO_LARGE');
    const { data, comment } = splitComment(line);
    layout ??= findLayout(data, comment);
    if (!layout || isBlank(data)) continue;
    const cells = cellsOf(data, layout.separator);
    if (cells.length > layout.width || cells.length <= Math.max(...layout.columns)) {
      fail(
        `${describe(line)} has ${cells.length} columns, not ${layout.width}. Part all rows alike, and do not use commas both between and within numbers.`,
      );
    }
    if (SUMMARY.test(cells[0]))
      fail(`${describe(cells[0])} looks like a summary, not a point. Remove or rename the row.`);
    if (points.length === 3 * limits.points)
      fail(`there are more than ${limits.points} points. Use fewer.`, 'TOO_LARGE');
    for (let axis = 0; axis < 3; axis++) {
      points.push(readNumber(cells[layout.columns[axis]]) * layout.scales[axis]);
    }
  }
  if (points.length === 0) {
    throw new MeshError('MALFORMED_FILE', `${name} has no points. Give x, y and z on each line.`);
  }
  return points.view().slice();
}

/** Reads a file as `parsePoints` reads its contents. */
export async function readPoints(
  file: string | URL,
  options: PointsOptions = {},
): Promise<Float64Array> {
  checkOptions(options, ['unit']);
  const name = toPath(file);
  return parsePoints(await readBytes(name), { ...options, name });
}

function isBlank(line: string): boolean {
  // biome-ignore lint/suspicious/noControlCharactersInRegex: old programs end a file with 0x1a
  return /^[\s,;|"\x1a]*$/.test(line);
}

/** Takes the opening lines one by one, and gives the layout when the first point arrives. */
function layoutFinder(unit: LengthUnit | undefined, fail: Fail) {
  const titles: string[] = [];
  let header: RowLayout | undefined;
  return (data: string, comment: string): ScaledLayout | undefined => {
    const text = isBlank(data) ? comment : data;
    const named = headerLayout(text, fail) ?? (header && withUnitRow(text, header, fail));
    header = named ?? header;
    if (named) return undefined;
    const layout = isBlank(data) ? undefined : firstRowLayout(data, header, fail);
    if (layout) return { ...layout, scales: scalesOf(layout, titles, unit, fail) };
    titles.push(text);
    return undefined;
  };
}

/** A file that has both 1,234 and 0.5 may use one of the marks for thousands, and is refused. */
function numberReader(fail: Fail): (cell: string) => number {
  const marks = new Set<string>();
  let doubtful: string | undefined;
  return (cell) => {
    const value = NUMBER.test(cell)
      ? Number(cell.replace(',', '.').replace(/d/i, 'e'))
      : Number.NaN;
    if (!Number.isFinite(value)) {
      fail(
        `${describe(cell)} is not a plain finite number. Correct it, with no unit or thousands separator.`,
      );
    }
    const mark = /[.,]/.exec(cell)?.[0];
    if (mark) marks.add(mark);
    if (/^[+-]?[1-9]\d{0,2}[.,]\d{3}$/.test(cell)) doubtful ??= cell;
    if (doubtful && marks.size > 1) {
      fail(
        `numbers have both "." and ",", so ${describe(doubtful)} may mean thousands. Use one decimal mark, and no thousands separator.`,
      );
    }
    return value;
  };
}
