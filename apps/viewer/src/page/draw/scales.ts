// The axes of the 2-D figures, as Observable Plot takes them.
import * as Plot from '@observablehq/plot';
import { range, ticks } from 'd3-array';
import type { CoordinatePlane, Interval } from '../../model.js';
import { number, scientific } from '../format.js';
import { FONT } from '../svg.js';

export const MARGINS = { marginRight: 20, marginTop: 12, marginBottom: 48 };

export interface Axis {
  label: string;
  domain?: Interval;
  kind?: 'log' | 'angle' | 'whole';
}

/** Logarithmic where the ascending frequencies are spread more evenly so. */
export function frequencyAxis(frequencies: readonly number[]): Axis {
  const [low, high] = [frequencies[0], frequencies[frequencies.length - 1]];
  const middle =
    (frequencies[(frequencies.length - 1) >> 1] + frequencies[frequencies.length >> 1]) / 2;
  const isLog = high >= 4 * low && middle < ((low + high) / 2 + Math.sqrt(low * high)) / 2;
  return { label: 'Frequency (Hz)', kind: isLog ? 'log' : undefined };
}

export const angleAxis = (what: string, plane: CoordinatePlane): Axis => ({
  label: `${what} from +${plane[0]} towards +${plane[1]} (°)`,
  kind: 'angle',
});

function ticksOf(kind: Axis['kind'], [from, to]: Interval, count: number) {
  const [low, high] = [Math.min(from, to), Math.max(from, to)];
  const multiples = (step: number) =>
    range(Math.ceil(low / step - 1e-9), high / step + 1e-9).map((i) => i * step);
  if (kind === 'angle' && high - low >= 90 && high - low <= 720) {
    return multiples([15, 30, 45, 90].find((step) => high - low <= 1.3 * count * step) ?? 180);
  }
  if (kind !== 'log') {
    return ticks(low, high, count).filter((tick) => kind !== 'whole' || Number.isInteger(tick));
  }
  const decades = Math.log10(high / low);
  if (decades < 0.8) return ticks(low, high, Math.max(2, count - 2));
  const leads = decades < Math.max(1.4, 0.4 * count) ? [1, 2, 5] : [1];
  return range(
    Math.floor(Math.log10(low)),
    Math.log10(high) + 1e-9,
    Math.ceil(decades / 1.5 / count),
  )
    .flatMap((power) => leads.map((lead) => Number(`${lead}e${power}`)))
    .filter((tick) => tick >= low * (1 - 1e-9) && tick <= high * (1 + 1e-9));
}

/** With about `count` ticks. */
export function scaleOf({ label, kind }: Axis, domain: Interval, count: number) {
  const values = ticksOf(kind, domain, Math.max(2.5, count));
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
export function marginFor({ ticks: values, tickFormat }: ReturnType<typeof scaleOf>): number {
  return Math.max(56, ...values.map((tick) => 34 + 7.5 * tickFormat(tick).length));
}

/** A plot, and the way from its data to its pixels. */
export function plotOf(options: Plot.PlotOptions) {
  const style = { fontSize: `${FONT.size}px`, fontFamily: FONT.family, overflow: 'visible' };
  const plot = Plot.plot({ style, ...options });
  const [x, y] = [plot.scale('x'), plot.scale('y')];
  if (!(plot instanceof SVGSVGElement) || !x || !y) throw new Error('A plot has no axes.');
  const locate = (point: readonly number[]): number[] => [x.apply(point[0]), y.apply(point[1])];
  return { plot, locate };
}
