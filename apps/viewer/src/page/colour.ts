import * as Plot from '@observablehq/plot';
import { max } from 'd3-array';
import type { Interval } from '../model.js';
import { element } from './dom.js';

export const STEPS = 256;

/** The last has the same lightness at both ends, and is linear in CIELAB towards each. */
const MAPS = {
  viridis: { scheme: 'viridis' },
  plasma: { scheme: 'plasma' },
  diverging: { range: ['#1d4f9e', '#f7f7f7', '#a01822'], interpolate: 'lab' },
} satisfies Record<string, Plot.ScaleOptions>;

export type MapName = keyof typeof MAPS;

/** Values beyond the domain take the colour of its end. */
export interface ColourScale {
  map: MapName;
  domain: Interval;
  label: string;
  /** Whether there are such values, below and above. */
  clipped: readonly boolean[];
}

/** A scale for the values of `arrays`. */
export function colourScale(
  map: MapName,
  domain: Interval,
  label: string,
  arrays: Float32Array[],
): ColourScale {
  // Single precision rounds a value that is the end of the scale to either side of it.
  const slack = 1e-6 * (domain[1] - domain[0]);
  const tests = [(x: number) => x < domain[0] - slack, (x: number) => x > domain[1] + slack];
  return { map, domain, label, clipped: tests.map((test) => arrays.some((one) => one.some(test))) };
}

/** Okabe and Ito's colours, which stay apart under colour blindness. */
const SERIES = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00', '#56b4e9', '#000', '#888'];
export const MOST_LINES = SERIES.length;
export const seriesColour = (index: number) => SERIES[index % SERIES.length];

export function context2d(width: number, height: number): CanvasRenderingContext2D {
  const context = Object.assign(element('canvas', ''), { width, height }).getContext('2d');
  if (!context) throw new Error('This browser cannot draw on a canvas.');
  return context;
}

const palettes = new Map<MapName, Uint8ClampedArray>();

/** STEPS colours as r, g, b, a bytes. */
export function paletteOf(map: MapName): Uint8ClampedArray {
  const known = palettes.get(map);
  if (known) return known;
  const scale = Plot.scale({ color: { type: 'linear', domain: [0, STEPS - 1], ...MAPS[map] } });
  const context = context2d(STEPS, 1);
  for (let step = 0; step < STEPS; step++) {
    context.fillStyle = scale.apply(step);
    context.fillRect(step, 0, 1, 1);
  }
  const { data } = context.getImageData(0, 0, STEPS, 1);
  palettes.set(map, data);
  return data;
}

/** Where a value lies on a scale, from 0 to 1. */
export const fractionOf = ([low, high]: Interval, value: number) =>
  Math.max(0, Math.min(1, (value - low) / (high - low)));

/** One pixel for each value, the first row at the bottom. NaN stays clear. */
export function paint(values: Float32Array, width: number, scale: ColourScale): HTMLCanvasElement {
  const height = values.length / width;
  const colours = new Uint32Array(paletteOf(scale.map).buffer);
  const image = new ImageData(width, height);
  const pixels = new Uint32Array(image.data.buffer);
  for (let row = 0; row < height; row++) {
    for (let column = 0; column < width; column++) {
      const step = Math.round((STEPS - 1) * fractionOf(scale.domain, values[row * width + column]));
      if (!Number.isNaN(step)) pixels[(height - 1 - row) * width + column] = colours[step];
    }
  }
  const context = context2d(width, height);
  context.putImageData(image, 0, 0);
  return context.canvas;
}

/** A quantile of the finite values, from an even sample of them; 0 if there are none. */
export function quantile(arrays: Float32Array[], share: number): number {
  const sample: number[] = [];
  for (const values of arrays) {
    const step = Math.max(1, values.length / 20_011);
    for (let i = 0; i < values.length; i += step) sample.push(values[Math.floor(i)]);
  }
  const sorted = Float32Array.from(sample.filter(Number.isFinite)).sort();
  return sorted[Math.ceil(share * (sorted.length - 1))] ?? 0;
}

/** Whole multiples of 5 dB that hold the highest level and all but the deepest nulls. */
export function levelDomain(arrays: Float32Array[], widest = 60, top?: number): Interval {
  const peak = top ?? max(arrays, (values) => max(values)) ?? 0;
  const high = Number.isFinite(peak) ? 5 * Math.ceil(peak / 5) : 0;
  const low = 5 * Math.floor(quantile(arrays, 0.02) / 5);
  return [Math.max(high - widest, Math.min(low, high - 10)), high];
}
