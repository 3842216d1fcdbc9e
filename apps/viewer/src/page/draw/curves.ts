// Curves on straight axes, and what those on polar axes share with them.
import * as Plot from '@observablehq/plot';
import { range } from 'd3-array';
import type { Interval, Run } from '../../model.js';
import { seriesColour } from '../colour.js';
import type { Picture } from '../figure/figure.js';
import { type Key, NO_FLUID } from '../figure/keys.js';
import type { Sample, Samples } from '../figure/readout.js';
import { readable } from '../figure/readout.js';
import type { Cell } from '../figure/save.js';
import { INK } from '../svg.js';
import { type Axis, MARGINS, marginFor, plotOf, scaleOf } from './scales.js';

/** How a value came about. */
export type Origin = Pick<Run, 'interpolated' | 'converged'>;

export type Point = readonly [x: number, y: number, origin?: Origin];

export interface Line {
  name: string;
  points: readonly Point[];
}

export interface Curves {
  x: Axis;
  y: Axis;
  lines: readonly Line[];
  /** The values of x at which there is no fluid, and why. */
  blocked?: { name: string; at: (x: number) => boolean };
  describe: (x: number, y: number) => string[];
}

/** A curve with more points than this has no dots, unless they tell which were solved. */
const MOST_DOTS = 40;
/** In pixels, from the pointer to a point that is read. */
const REACH = 50;

const isInterpolated = ([, , origin]: Point) => origin?.interpolated === true;
const isMissed = ([, , origin]: Point) => origin?.converged === false;

export const isDashed = ({ points }: Line) => points.length > 0 && points.every(isInterpolated);

const statusOf = (point: Point) =>
  `${isInterpolated(point) ? 'interpolated' : 'solved'}${isMissed(point) ? '; tolerance missed' : ''}`;

export const MISSED: Key = { name: 'tolerance missed', colour: '#b3261e', symbol: 'cross' };

export function keysOf(
  { lines, blocked }: Pick<Curves, 'lines' | 'blocked'>,
  scattered = false,
): Key[] {
  const named = lines.map(
    (line, index): Key => ({
      name: line.name,
      colour: seriesColour(index),
      symbol: scattered ? 'dot' : isDashed(line) ? 'dashes' : 'line',
    }),
  );
  const shade: Key[] = blocked ? [{ name: blocked.name, colour: NO_FLUID, symbol: 'square' }] : [];
  return [...(lines.length > 1 ? named : []), ...shade];
}

export function* rowsOf({ x, y, lines }: Curves): Iterable<Cell[]> {
  const hasStatus = lines.some(({ points }) => points[0]?.[2]);
  yield ['Curve', x.label, y.label, ...(hasStatus ? ['Status'] : [])];
  for (const { name, points } of lines) {
    for (const point of points)
      yield [name, point[0], point[1], ...(hasStatus ? [statusOf(point)] : [])];
  }
}

/** `locate` gives a point's pixels. */
export function samplesOf(
  { lines, describe }: Curves,
  locate: (point: Point) => number[],
): Samples {
  let pixels: number[][][] | undefined;
  return {
    lengths: lines.map(({ points }) => points.length),
    locate: ([column, row]) => locate(lines[row].points[column]),
    nearest(x, y) {
      pixels ??= lines.map(({ points }) => points.map(locate));
      let [best, least]: [Sample | undefined, number] = [undefined, REACH];
      for (const [row, places] of pixels.entries()) {
        for (const [column, place] of places.entries()) {
          const distance = Math.hypot(place[0] - x, place[1] - y);
          if (distance < least) [best, least] = [[column, row], distance];
        }
      }
      return best;
    },
    describe([column, row]) {
      const point = lines[row].points[column];
      const status = isInterpolated(point) || isMissed(point) ? [statusOf(point)] : [];
      return [
        ...(lines.length > 1 ? [lines[row].name] : []),
        ...describe(point[0], point[1]),
        ...status,
      ];
    },
  };
}

/** The axis's own domain, or one that holds the values with `padding` to spare at each end. */
function domainOf({ domain, kind }: Axis, values: number[], padding: number): Interval {
  if (domain) return domain;
  const [forth, back] = kind === 'log' ? [Math.log, Math.exp] : [Number, Number];
  const finite = values.map((value) => forth(value)).filter(Number.isFinite);
  const low = finite.reduce((a, b) => Math.min(a, b), finite[0] ?? 0);
  const high = finite.reduce((a, b) => Math.max(a, b), low);
  const margin = high - low > 1e-6 * Math.abs(high) ? padding * (high - low) : 1;
  return [back(low - margin), back(high + margin)];
}

interface LinePlot extends Curves {
  /** Joins no points: they have no order. */
  scattered?: boolean;
  rule?: { name: string; y: number };
}

export function linePlot(options: LinePlot): Picture {
  const { x, y, lines, scattered, rule } = options;
  const all = lines.flatMap(({ points }) => points);
  const blocked = all.some(([at]) => options.blocked?.at(at)) ? options.blocked : undefined;
  const across = domainOf(
    x,
    all.map((point) => point[0]),
    scattered ? 0.04 : 0,
  );
  const upwards = domainOf(y, [...all.map((point) => point[1]), rule?.y ?? NaN], 0.06);
  const isMixed = (line: Line) => !isDashed(line) && line.points.some(isInterpolated);
  const isInside = (point: Point) => point[1] >= upwards[0] && point[1] <= upwards[1];
  // A curve of one solve is named for its miss, and not crossed all along.
  const missed = lines
    .filter(({ points }) => points.some((point) => point[2] !== points[0][2]))
    .flatMap(({ points }) => points.filter(isMissed).filter(isInside));
  const marks = lines.map((line, index) => {
    const [colour, { points }] = [seriesColour(index), line];
    const isDotted = scattered || isMixed(line) || points.length <= MOST_DOTS;
    const dots = isDotted
      ? points.filter((point) => isInside(point) && !isInterpolated(point))
      : [];
    const strokeDasharray = isDashed(line) ? '5 3' : undefined;
    return [
      scattered ? null : Plot.line(points, { stroke: colour, strokeDasharray, clip: true }),
      Plot.dot(dots, { fill: colour, r: isMixed(line) ? 3.4 : 2.6 }),
      scattered
        ? Plot.dot(points.filter(isInterpolated), { stroke: colour, r: 1.6, strokeWidth: 1 })
        : null,
    ];
  });
  const origins: Key[] = [
    { name: 'solved', colour: INK, symbol: 'dot' },
    { name: 'interpolated', colour: INK, symbol: scattered ? 'ring' : 'line' },
  ];
  const shade =
    blocked &&
    Plot.areaY(
      range(721).map((i) => across[0] + (i / 720) * (across[1] - across[0])),
      {
        x: (at) => at,
        y1: upwards[0],
        y2: (at) => (blocked.at(at) ? upwards[1] : NaN),
        fill: NO_FLUID,
      },
    );
  return {
    keys: [
      ...keysOf({ lines, blocked }, scattered),
      ...(lines.some(isMixed) ? origins : []),
      ...(missed.length > 0 ? [MISSED] : []),
    ],
    rows: () => rowsOf(options),
    draw(width) {
      const height = Math.round(Math.max(310, 0.68 * width));
      const vertical = scaleOf(y, upwards, height / 53);
      const { plot, locate } = plotOf({
        ...{ width, height, ...MARGINS, marginLeft: marginFor(vertical), grid: true },
        x: scaleOf(x, across, (width - 80) / 72),
        y: vertical,
        marks: [
          shade,
          Plot.frame(),
          rule && Plot.ruleY([rule.y], { strokeDasharray: '4 4' }),
          Plot.dot(missed, { symbol: 'times', stroke: MISSED.colour, r: 7, strokeWidth: 2 }),
          marks,
          rule &&
            Plot.text([rule.name], {
              y: rule.y,
              frameAnchor: 'left',
              dx: 8,
              dy: -9,
              fill: INK,
              stroke: 'white',
            }),
        ],
      });
      const samples = samplesOf(options, ([px, py]) => locate([px, py]));
      return readable(plot, `${y.label} against ${x.label}`, samples);
    },
  };
}
