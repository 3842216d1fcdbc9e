// Thinning picks samples and never averages them, so every value shown was computed.
import type { Interval, PlaneView, RunView, SamplesView } from '../model.js';
import { checkLength, checkShare, countPoints, decibels, pack, pickRows } from './arrays.js';
import type { FarField, PlaneField, RunFields } from './input.js';
import { viewPattern } from './pattern.js';
import { thinSurface } from './surface.js';

/** Samples in the whole page, and the fewest that one run is given. */
const BUDGETS = {
  surface: { page: 150_000, floor: 2000 },
  planes: { page: 750_000, floor: 2500 },
  curves: { page: 200_000, floor: 8 },
};
const LONGEST_CURVE = 7201;
/** Every WebGL 2 device takes a texture this wide. */
const LONGEST_SIDE = 2048;
/** The amplitude in Pa of a sine whose rms is 20 µPa. */
const SPL_REFERENCE = Math.SQRT2 * 20e-6;

const keptBy = (stride: number, count: number) => Math.floor((count - 1) / stride) + 1;

function thinPlane({ plane, at, range, size, total }: PlaneField, budget: number): PlaneView {
  checkLength("A plane's total", total, 2 * size[0] * size[1]);
  const strides = size.map((count) => Math.ceil(count / LONGEST_SIDE));
  const kept = (axis: number) => keptBy(strides[axis], size[axis]);
  while (kept(0) * kept(1) > budget) {
    const finer = strides[0] === strides[1] ? kept(0) >= kept(1) : strides[0] < strides[1];
    const axis = Math.min(kept(0), kept(1)) < 16 ? Number(kept(1) > kept(0)) : Number(!finer);
    strides[axis]++;
  }
  const [width, height] = [kept(0), kept(1)];
  const rows = new Uint32Array(width * height).map(
    (_, i) => Math.floor(i / width) * strides[1] * size[0] + (i % width) * strides[0],
  );
  const keptRange = (axis: number): Interval => {
    const [from, to] = range[axis];
    return [from, from + ((to - from) * (kept(axis) - 1) * strides[axis]) / (size[axis] - 1)];
  };
  return {
    plane,
    at,
    range: [keptRange(0), keptRange(1)],
    size: [width, height],
    total: pack(pickRows(total, 2, rows)),
    thinned: rows.length < size[0] * size[1],
  };
}

function stridedRows(count: number, budget: number): Uint32Array {
  const stride = Math.max(1, Math.ceil((count - 1) / (Math.min(budget, LONGEST_CURVE) - 1)));
  return new Uint32Array(keptBy(stride, count)).map((_, i) => i * stride);
}

/** The nodes of a grid of directions that are nearest to ±x, ±y and ±z. */
function axisRows([polar, azimuths]: readonly [number, number]): number[] {
  const equator = Math.round((polar - 1) / 2) * azimuths;
  const around = [0, 2, 1, 3].map((turn) => equator + Math.round((turn * (azimuths - 1)) / 4));
  return [...new Set([...around, 0, (polar - 1) * azimuths])];
}

function thinFarField(name: string, field: FarField, budget: number): SamplesView {
  const { set, directions, values } = field;
  const count = countPoints(`${name}.directions`, directions);
  checkLength(`${name}.values`, values, 2 * count);
  const rows = 'grid' in set ? axisRows(set.grid) : stridedRows(count, budget);
  const levels = pack(decibels(pickRows(values, 2, rows)));
  if (!('arc' in set)) return { levels, count, at: pack(pickRows(directions, 3, rows)) };
  const { plane, from, to } = set.arc;
  const step = count > 1 ? ((to - from) * rows[1]) / (count - 1) : 0;
  return { levels, count, at: { plane, from, step } };
}

/** Echoes have no pattern to show them all, so a grid of them stays a grid. */
function thinEchoes(field: FarField, budget: number): SamplesView {
  const view = thinFarField('monostatic', field, budget);
  if (!('grid' in field.set)) return view;
  const { grid } = field.set;
  const share = Math.sqrt(Math.min(budget, LONGEST_CURVE) / view.count);
  const [polar, around] = grid.map((count) => stridedRows(count, Math.max(3, share * count)));
  const rows = [...polar].flatMap((row) => Array.from(around, (column) => row * grid[1] + column));
  const last = (kept: Uint32Array, axis: number) => kept[kept.length - 1] / (grid[axis] - 1);
  return {
    levels: pack(decibels(pickRows(field.values, 2, rows))),
    count: view.count,
    at: pack(pickRows(field.directions, 3, rows)),
    grid: {
      size: [polar.length, around.length],
      to: [180 * last(polar, 0), 360 * last(around, 1)],
    },
  };
}

function thinPoints(points: Float64Array, total: Float64Array, budget: number): SamplesView {
  const count = countPoints('points.points', points);
  checkLength('points.total', total, 2 * count);
  const rows = stridedRows(count, budget);
  const levels = pack(decibels(pickRows(total, 2, rows), SPL_REFERENCE));
  return { levels, count, at: pack(pickRows(points, 3, rows)) };
}

/**
 * Cuts the fields of one run down to what a page can draw quickly. `share` (0 to 1) is this run's
 * part of the page; runs whose curves are to be compared must be given the same.
 */
export function thinRun(fields: RunFields, { share = 1 } = {}): RunView {
  checkShare(share);
  const { surface, planes, pattern, farField, monostatic, points } = fields;
  const budget = (kind: keyof typeof BUDGETS, parts = 1) =>
    Math.max(BUDGETS[kind].floor, Math.floor((share * BUDGETS[kind].page) / parts));
  return {
    version: 1,
    ...(surface && { surface: thinSurface(surface, budget('surface')) }),
    ...(planes && { planes: planes.map((one) => thinPlane(one, budget('planes', planes.length))) }),
    ...(pattern && { pattern: viewPattern(pattern) }),
    ...(farField && { farField: thinFarField('farField', farField, budget('curves')) }),
    ...(monostatic && { monostatic: thinEchoes(monostatic, budget('curves')) }),
    ...(points && { points: thinPoints(points.points, points.total, budget('curves')) }),
  };
}
