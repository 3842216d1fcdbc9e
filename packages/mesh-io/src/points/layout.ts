import { describe } from '@scatterwave/support';
import type { MeshErrorCode } from '../errors.js';
import type { LengthUnit } from '../types.js';
import { metresPer } from '../units.js';
import { cellsOf } from './rows.js';

/** How the rows of one file are laid out, as its header or its first row shows. */
export interface RowLayout {
  readonly separator: string;
  readonly width: number;
  /** Where x, y and z are. */
  readonly columns: readonly number[];
  /** The unit of each, if the file says. */
  readonly units: readonly (LengthUnit | undefined)[];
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
const ANGLES = /(?<![a-z])(azimuth|elevation|theta|phi|deg(rees?)?)(?![a-z])/i;
const NOT_METRES = /(?<![a-z])(mm|cm|(milli|centi)met(re|er)s?|inch(es)?|ft|feet)(?![a-z])/i;

function unitOf(unit: string, fail: Fail): LengthUnit {
  if (!UNIT.test(unit)) fail(`the unit ${describe(unit)} is not known. Use m, cm, mm, in or ft.`);
  return unit as LengthUnit;
}

/** The layout that a line gives if it names the columns x, y and z. */
export function headerLayout(line: string, fail: Fail): RowLayout | undefined {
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
      units: units.map((unit) => (unit ? unitOf(unit, fail) : undefined)),
    };
  }
  return undefined;
}

/** The header's layout with the units that a line below it gives, if it gives any. */
export function withUnitRow(line: string, header: RowLayout, fail: Fail): RowLayout | undefined {
  const cells = cellsOf(line.toLowerCase().replace(/[[\]()]/g, ''), header.separator);
  const units = header.columns.map((column) => cells[column] ?? '');
  if (!units.some((unit) => UNIT.test(unit))) return undefined;
  return { ...header, units: units.map((unit) => unitOf(unit, fail)) };
}

/** The layout that the first row of numbers shows, or undefined if the line is a title. */
export function firstRowLayout(
  line: string,
  header: RowLayout | undefined,
  fail: Fail,
): RowLayout | undefined {
  const { width, columns, units } = header ?? { width: 3, columns: [0, 1, 2], units: [] };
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
    // A row that fits the header is left to the reader of numbers, which names the cell.
    if (header && cellsOf(line, header.separator).length === width) return header;
    fail(
      `${describe(line)} is not three numbers x, y, z. If there are more columns, name them in a header; with decimal commas, part the columns by semicolons.`,
    );
  }
  return { separator, width, columns, units };
}

/** The metres in the unit of each axis: the file's own if it has one, and else the caller's. */
export function scalesOf(
  { units }: RowLayout,
  titles: readonly string[],
  given: LengthUnit | undefined,
  fail: Fail,
): number[] {
  const stated = units.filter((unit) => unit !== undefined);
  const other = given && stated.find((unit) => unit !== given);
  if (other) fail(`the header gives ${other}, but unit is ${given}. Leave the unit out.`);
  if (stated.length === 0) {
    const angles = titles.find((title) => ANGLES.test(title));
    if (angles) {
      fail(
        `${describe(angles)} suggests that these are angles. Head them x, y, z with their unit, as in "x [m]".`,
      );
    }
    const lengths = given === undefined && titles.find((title) => NOT_METRES.test(title));
    if (lengths) {
      fail(
        `${describe(lengths)} suggests that these are not in metres. Set the unit, or head them x, y, z with theirs, as in "x [mm]".`,
      );
    }
  } else if (stated.length < 3 && given === undefined && stated.some((unit) => unit !== 'm')) {
    fail(`only some of x, y and z have a unit. Give each one, as in "x [${stated[0]}]".`);
  }
  return [0, 1, 2].map((axis) => metresPer(units[axis] ?? given ?? 'm'));
}
