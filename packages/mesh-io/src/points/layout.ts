import { type MeshErrorCode, quote } from '../errors.js';
import type { LengthUnit } from '../types.js';
import { metresPer } from '../units.js';
import { cellsOf } from './rows.js';

/** How the rows of one file are laid out, as its header or its first row shows. */
export interface Layout {
  readonly separator: string;
  readonly width: number;
  /** Where x, y and z are. */
  readonly columns: readonly number[];
  /** The metres in the unit of each, if the file says. */
  readonly scales: readonly (number | undefined)[];
}

export type Fail = (message: string, code?: MeshErrorCode) => never;

export const NUMBER = /^[+-]?(\d+([.,]\d*)?|[.,]\d+)([ed][+-]?\d+)?$/i;
/** In order of precedence: a comma beside one of the first three is a decimal comma. */
const SEPARATORS = [';', '\t', '|', ',', ' '];
/** x, "x [mm]", "x (m)", "x_mm", "x/m", "x in m", "pos x", "x coordinate" and the like. */
const AXIS =
  /^(?:(?:pos(?:ition)?|point|coord(?:inate)?)[ _.-]?)?([xyz])(?:[ _-]?(?:pos(?:ition)?|coord(?:inate)?))?(?:(?: ?[[(]| in |[ _/]+)([^\])]*)[\])]?)?$/;
const UNIT = /^(m|cm|mm|in|ft)$/;
/** Words that show that unnamed columns are not x, y and z in metres. */
const NOT_METRES =
  /(?<![a-z])(azimuth|elevation|theta|phi|deg(rees?)?|mm|cm|(milli|centi)met(re|er)s?|inch(es)?|ft|feet)(?![a-z])/i;

function scaleOf(unit: string, fail: Fail): number {
  if (!UNIT.test(unit)) fail(`the unit ${quote(unit)} is not known. Use m, cm, mm, in or ft.`);
  return metresPer(unit as LengthUnit);
}

/** The layout that a line gives if it names the columns x, y and z. */
export function headerLayout(line: string, fail: Fail): Layout | undefined {
  // ParaView calls the axes Points:0, Points:1 and Points:2.
  const text = line.toLowerCase().replace(/points[:_]([012])/g, (_, axis) => 'xyz'[axis]);
  for (const separator of SEPARATORS) {
    const cells = cellsOf(separator === ' ' ? text.replace(/\s(?=[[(])/g, '') : text, separator);
    const names = cells.map((cell) => AXIS.exec(cell));
    const columns = [...'xyz'].map((axis) => names.findIndex((name) => name?.[1] === axis));
    if (columns.includes(-1)) continue;
    if (names.filter(Boolean).length > 3)
      fail('the header names x, y or z twice. Rename the other columns.');
    const units = columns.map((column) => names[column]?.[2]?.trim());
    return {
      separator,
      width: cells.length,
      columns,
      scales: units.map((unit) => (unit ? scaleOf(unit, fail) : undefined)),
    };
  }
  return undefined;
}

/** The header's layout with the units that a line below it gives, if it gives any. */
export function withUnitRow(line: string, header: Layout, fail: Fail): Layout | undefined {
  const cells = cellsOf(line.toLowerCase().replace(/[[\]()]/g, ''), header.separator);
  const units = header.columns.map((column) => cells[column] ?? '');
  if (!units.some((unit) => UNIT.test(unit))) return undefined;
  return { ...header, scales: units.map((unit) => scaleOf(unit, fail)) };
}

/** The layout that the first row of numbers shows, or undefined if the line is a title. */
export function firstRowLayout(
  line: string,
  header: Layout | undefined,
  titles: readonly string[],
  fail: Fail,
): Layout | undefined {
  const { width, columns, scales } = header ?? { width: 3, columns: [0, 1, 2], scales: [] };
  const separator = SEPARATORS.find((candidate) => {
    const cells = cellsOf(line, candidate);
    return cells.length <= width && columns.every((column) => NUMBER.test(cells[column] ?? ''));
  });
  if (separator === undefined) {
    // A damaged point must not vanish as a title would.
    const words = line.split(/[\s,;|"]+/).filter(Boolean);
    const numbers = words.filter((word) => /^([+-]?\.?\d|[+-]?(nan|inf)$|#)/i.test(word)).length;
    if (header ? numbers === 0 : 2 * numbers <= words.length && !NUMBER.test(words[0]))
      return undefined;
    fail(
      `${quote(line)} is not three numbers x, y, z. If there are more columns, name them in a header; with decimal commas, part the columns by semicolons.`,
    );
  }
  const warning =
    scales.every((scale) => scale === undefined) && titles.find((title) => NOT_METRES.test(title));
  if (warning) {
    fail(
      `${quote(warning)} suggests that these are not x, y, z in metres. Head them x, y, z with their unit, as in "x [mm]" or "x [m]".`,
    );
  }
  return { separator, width, columns, scales };
}
