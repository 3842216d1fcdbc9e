// The CSV files. Numbers are written in the shortest form that reads back exactly.
import {
  type GroupResult,
  type PointPressure,
  soundPressureLevel,
  targetStrength,
} from '@scatterwave/helmholtz-solver';

export const HEADERS = {
  'far-field.csv': 'frequency,excitation,dx,dy,dz,re,im,ts_db\n',
  'monostatic.csv': 'frequency,dx,dy,dz,re,im,ts_db\n',
  'points.csv':
    'frequency,excitation,x,y,z,inside,scattered_re,scattered_im,total_re,total_im,spl_db\n',
  'groups.csv':
    'frequency,excitation,body,group,area,pressure_re,pressure_im,volume_velocity_re,volume_velocity_im,power\n',
  'transmission-loss.csv': 'frequency,excitation,loss_db\n',
};

export type TableName = keyof typeof HEADERS;

const ROWS_PER_CHUNK = 4096;

function* rows(lead: number[], count: number, row: (i: number) => string): Generator<string> {
  const start = lead.join();
  for (let first = 0; first < count; first += ROWS_PER_CHUNK) {
    let chunk = '';
    for (let i = first; i < Math.min(count, first + ROWS_PER_CHUNK); i++) {
      chunk += `${start},${row(i)}\n`;
    }
    yield chunk;
  }
}

const xyz = (values: Float64Array, i: number) =>
  `${values[3 * i]},${values[3 * i + 1]},${values[3 * i + 2]}`;

const reIm = (values: Float64Array, i: number) => `${values[2 * i]},${values[2 * i + 1]}`;

/** Rows of far-field.csv or monostatic.csv, each starting with the columns in `lead`. */
export function farFieldRows(lead: number[], directions: Float64Array, farField: Float64Array) {
  const strength = targetStrength(farField);
  return rows(
    lead,
    strength.length,
    (i) => `${xyz(directions, i)},${reIm(farField, i)},${strength[i]}`,
  );
}

export function pointRows(lead: number[], points: Float64Array, field: PointPressure) {
  const { scattered, total, inside } = field;
  const level = soundPressureLevel(total);
  return rows(
    lead,
    level.length,
    (i) => `${xyz(points, i)},${inside[i]},${reIm(scattered, i)},${reIm(total, i)},${level[i]}`,
  );
}

/** A user's text as one cell. An apostrophe keeps a spreadsheet from taking it for a formula. */
export function textCell(text: string): string {
  const safe = /^[=+\-@\t\r]/.test(text) ? `'${text}` : text;
  return /[",;\r\n]|^\s|\s$/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

export function groupRows(lead: number[], groups: readonly GroupResult[]) {
  return rows(lead, groups.length, (i) => {
    const { body, id, name, area, pressure: p, volumeVelocity: q, power } = groups[i];
    return [body, name ? textCell(name) : id, area, p.re, p.im, q.re, q.im, power].join();
  });
}
