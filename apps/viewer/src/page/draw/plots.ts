// The 2-D figures, drawn by Observable Plot.
import * as Plot from '@observablehq/plot';
import { range, ticks } from 'd3-array';
import type { Interval } from '../../model.js';
import { type ColourScale, paint } from '../colour.js';
import { element, onHover } from '../dom.js';
import { number, scientific } from '../format.js';

export const WIDTH = 540;
export const INK = '#1c2430';
const STYLE = { fontSize: '13px', fontFamily: 'inherit', overflow: 'visible' };
const MARGINS = { marginRight: 18, marginTop: 12, marginBottom: 48 };

/** Okabe and Ito's colours, which stay apart under colour blindness. */
const SERIES = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00', '#56b4e9', '#000', '#888'];
export const MOST_LINES = SERIES.length;
export const seriesColour = (index: number) => SERIES[index % SERIES.length];

export interface Axis {
  label: string;
  domain?: Interval;
  kind?: 'log' | 'angle' | 'whole';
}

export interface Line {
  name: string;
  points: (readonly [number, number])[];
}

function ticksOf(kind: Axis['kind'], [from, to]: Interval, count: number) {
  const [low, high] = [Math.min(from, to), Math.max(from, to)];
  const multiples = (step: number) =>
    range(Math.ceil(low / step - 1e-9), high / step + 1e-9).map((i) => i * step);
  if (kind === 'angle' && high - low >= 90 && high - low <= 720) {
    return multiples([15, 30, 45, 90].find((step) => high - low <= 8 * step) ?? 90);
  }
  if (kind !== 'log') {
    return ticks(low, high, count).filter((tick) => kind !== 'whole' || Number.isInteger(tick));
  }
  const decades = Math.log10(high / low);
  if (decades < 0.8) return ticks(low, high, count - 2);
  return range(Math.floor(Math.log10(low)), Math.log10(high) + 1e-9, Math.ceil(decades / 10))
    .flatMap((power) => (decades < 2.5 ? [1, 2, 5] : [1]).map((lead) => Number(`${lead}e${power}`)))
    .filter((tick) => tick >= low * (1 - 1e-9) && tick <= high * (1 + 1e-9));
}

function scaleOf({ label, kind }: Axis, domain: Interval, count: number) {
  const values = ticksOf(kind, domain, count);
  const inPowers = kind === 'log' && (Math.min(...values) < 0.01 || Math.max(...values) > 1e5);
  return {
    type: kind === 'log' ? 'log' : 'linear',
    domain,
    label,
    labelAnchor: 'center',
    labelArrow: 'none',
    ticks: values,
    tickFormat: (tick: number) => (inPowers ? scientific(tick, 6) : number(tick, 9)),
  } as const;
}

/** Room for the label of a vertical axis and for its widest tick. */
function marginFor({ ticks: values, tickFormat }: ReturnType<typeof scaleOf>): number {
  return Math.max(64, ...values.map((tick) => 34 + 7.5 * tickFormat(tick).length));
}

/** The axis's own domain, or one that holds the values with `padding` to spare at each end. */
function domainOf({ domain, kind }: Axis, values: number[], padding: number): Interval {
  if (domain) return domain;
  const [forth, back] = kind === 'log' ? [Math.log, Math.exp] : [Number, Number];
  const finite = values.map((value) => forth(value)).filter(Number.isFinite);
  const low = finite.reduce((a, b) => Math.min(a, b), finite[0] ?? 0);
  const high = finite.reduce((a, b) => Math.max(a, b), low);
  const margin = high > low ? padding * (high - low) : 1;
  return [back(low - margin), back(high + margin)];
}

export function legend(names: string[]): HTMLElement | undefined {
  if (names.length < 2) return undefined;
  const entries = names.map((name, index) => {
    const entry = element('span', '', name);
    entry.style.setProperty('--colour', seriesColour(index));
    return entry;
  });
  return element('div', 'legend', ...entries);
}

interface Marked {
  x: number;
  y: number;
  text: () => string[];
}

/** A plot in which the point nearest to the pointer is marked and described. */
export function pointedPlot(options: Plot.PlotOptions, points: Marked[]): Element {
  const marker = Plot.dot(points, Plot.pointer({ x: 'x', y: 'y', r: 4, stroke: INK }));
  const plot = Plot.plot({ style: STYLE, ...options, marks: [...(options.marks ?? []), marker] });
  onHover(plot, () => (plot.value as Marked | null)?.text());
  return plot;
}

interface LinePlot {
  x: Axis;
  y: Axis;
  lines: Line[];
  /** Joins no points: they have no order. */
  scattered?: boolean;
  rule?: { name: string; y: number };
  describe: (x: number, y: number) => string[];
}

export function linePlot({ x, y, lines, scattered, rule, describe }: LinePlot): HTMLElement {
  const all = lines.flatMap(({ name, points }) =>
    points.map(([px, py]) => ({
      x: px,
      y: py,
      text: () => [...(lines.length > 1 ? [name] : []), ...describe(px, py)],
    })),
  );
  const xs = all.map((point) => point.x);
  const ys = [...all.map((point) => point.y), rule?.y ?? NaN];
  const marks = lines.map(({ points }, index) => [
    scattered ? null : Plot.line(points, { stroke: seriesColour(index), clip: true }),
    scattered || points.length <= 40
      ? Plot.dot(points, { fill: seriesColour(index), r: 2.6 })
      : null,
  ]);
  const vertical = scaleOf(y, domainOf(y, ys, 0.06), 7);
  const plot = pointedPlot(
    {
      width: WIDTH,
      height: 370,
      ...MARGINS,
      marginLeft: marginFor(vertical),
      grid: true,
      x: scaleOf(x, domainOf(x, xs, scattered ? 0.04 : 0), 7),
      y: vertical,
      marks: [
        Plot.frame(),
        rule && Plot.ruleY([rule.y], { strokeDasharray: '4 4' }),
        rule &&
          Plot.text([rule.name], { y: rule.y, frameAnchor: 'left', dx: 8, dy: -9, fill: INK }),
        marks,
      ],
    },
    all,
  );
  return element('div', 'plot', legend(lines.map(({ name }) => name)), plot);
}

interface ImagePlot {
  /** The domains run from the first sample to the last. */
  x: Axis & { domain: Interval };
  y: Axis & { domain: Interval };
  /** Rows along x. NaN is drawn grey. */
  values: Float32Array;
  columns: number;
  scale: ColourScale;
  /** Height over width of the frame. */
  aspect: number;
  /** Pairs of points, joined by lines: x1, y1, x2, y2. */
  outline?: number[][];
  /** Shows each sample as a block, where neighbours are too far apart to be blended. */
  blocks?: boolean;
  describe: (column: number, row: number) => string[];
}

export function imagePlot(options: ImagePlot): Element {
  const { x, y, values, columns, scale, aspect, outline = [], blocks, describe } = options;
  const rows = values.length / columns;
  const marginLeft = marginFor(scaleOf(y, y.domain, 9));
  const sides = marginLeft + MARGINS.marginRight;
  const width = Math.min(WIDTH - sides, 520 / aspect);
  const height = width * aspect;
  // Pixels are centred on the samples, so the picture overhangs the frame by half of one.
  const [cellWidth, cellHeight] = [width / (columns - 1), height / (rows - 1)];
  const plot = Plot.plot({
    width: width + sides,
    height: height + MARGINS.marginTop + MARGINS.marginBottom,
    ...MARGINS,
    marginLeft,
    style: STYLE,
    x: scaleOf(x, x.domain, Math.max(2, width / 70)),
    y: scaleOf(y, y.domain, Math.max(2, height / 60)),
    marks: [
      Plot.frame({ fill: '#dfe2e6' }),
      Plot.image([paint(values, columns, scale).toDataURL()], {
        src: (url: string) => url,
        frameAnchor: 'middle',
        width: width + cellWidth,
        height: height + cellHeight,
        preserveAspectRatio: 'none',
        imageRendering: blocks ? 'pixelated' : 'auto',
        clip: true,
      }),
      Plot.line(
        outline.flatMap(([x1, y1, x2, y2]) => [
          [x1, y1],
          [x2, y2],
          [NaN, NaN],
        ]),
        { stroke: INK, strokeWidth: 1.8, clip: true },
      ),
      Plot.frame(),
    ],
  });
  onHover(plot, ({ clientX, clientY }) => {
    const box = plot.getBoundingClientRect();
    const zoom = box.width / (width + sides);
    const column = Math.round(((clientX - box.left) / zoom - marginLeft) / cellWidth);
    const fromTop = Math.round(((clientY - box.top) / zoom - MARGINS.marginTop) / cellHeight);
    const within = column >= 0 && column < columns && fromTop >= 0 && fromTop < rows;
    return within ? describe(column, rows - 1 - fromTop) : undefined;
  });
  return plot;
}
