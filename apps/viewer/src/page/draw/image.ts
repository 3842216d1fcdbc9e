// Values over two axes, as colours.
import * as Plot from '@observablehq/plot';
import type { Interval } from '../../model.js';
import { type ColourScale, paint } from '../colour.js';
import type { Picture } from '../figure/figure.js';
import { type Key, NO_FLUID, symbolAt } from '../figure/keys.js';
import { readable, type Sample } from '../figure/readout.js';
import type { Cell } from '../figure/save.js';
import { haloed, INK } from '../svg.js';
import { type Axis, MARGINS, marginFor, plotOf, scaleOf } from './scales.js';

/** A symbol at a place on the axes. */
export interface Marker {
  key: Key;
  at: readonly number[];
  label?: string;
}

interface ImagePlot {
  x: Axis;
  y: Axis;
  /** The samples' places along each axis, from the left and from the bottom. */
  xs: readonly number[];
  ys: readonly number[];
  /** Rows along x. */
  values: Float32Array;
  scale: ColourScale;
  /** Height over width of the frame. */
  aspect: number;
  /** Names the places where the value is NaN. */
  missing: string;
  /** Segments, by their ends in pairs. */
  outline?: readonly (readonly number[])[];
  markers?: readonly Marker[];
  /** Shows each sample as a block, where neighbours are too far apart to be blended. */
  blocks?: boolean;
  describe: (column: number, row: number) => string[];
}

/** The fewest pixels along an axis of a picture in blocks. */
const BLOCK_PIXELS = 512;
const TALLEST = 520;

/** For each of `count` even steps along an axis, the nearest of its samples. */
function nearestSamples({ kind }: Axis, places: readonly number[], count: number): number[] {
  const warped = places.map((place) => (kind === 'log' ? Math.log(place) : place));
  const [first, last] = [warped[0], warped[warped.length - 1]];
  const shares = warped.map((place) => (place - first) / (last - first));
  let nearest = 0;
  return Array.from({ length: count }, (_, step) => {
    while ((2 * step) / (count - 1) > shares[nearest] + shares[nearest + 1]) nearest++;
    return nearest;
  });
}

export function imagePlot(options: ImagePlot): Picture {
  const { x, y, xs, ys, values, scale, aspect, outline = [], markers = [], blocks } = options;
  // Samples need not be evenly spaced, so each pixel shows the nearest one.
  const countOf = ({ length }: readonly number[]) => Math.max(length, blocks ? BLOCK_PIXELS : 0);
  const [columns, rows] = [nearestSamples(x, xs, countOf(xs)), nearestSamples(y, ys, countOf(ys))];
  const pixels = new Float32Array(columns.length * rows.length).map(
    (_, i) =>
      values[rows[Math.floor(i / columns.length)] * xs.length + columns[i % columns.length]],
  );
  const url = paint(pixels, columns.length, scale).toDataURL();
  const [across, upwards] = [xs, ys].map((all): Interval => [all[0], all[all.length - 1]]);
  const grey: Key = { name: options.missing, colour: NO_FLUID, symbol: 'square' };

  function draw(room: number) {
    const marginLeft = marginFor(scaleOf(y, upwards, 9));
    const sides = marginLeft + MARGINS.marginRight;
    const width = Math.min(room - sides, TALLEST / aspect);
    const height = width * aspect;
    const [cellWidth, cellHeight] = [width / (columns.length - 1), height / (rows.length - 1)];
    const { plot, locate } = plotOf({
      width: width + sides,
      height: height + MARGINS.marginTop + MARGINS.marginBottom,
      ...{ ...MARGINS, marginLeft },
      x: scaleOf(x, across, width / 70),
      y: scaleOf(y, upwards, height / 55),
      marks: [
        Plot.frame({ fill: NO_FLUID }),
        // Pixels are centred on the samples, so the picture overhangs the frame by half of one.
        Plot.image([url], {
          ...{ src: () => url, frameAnchor: 'middle', preserveAspectRatio: 'none', clip: true },
          ...{ width: width + cellWidth, height: height + cellHeight },
          imageRendering: blocks ? 'pixelated' : 'auto',
        }),
        Plot.line(
          outline.flatMap((end, i) => (i % 2 ? [end, [NaN, NaN]] : [end])),
          { stroke: INK, strokeWidth: 1.8, clip: true },
        ),
        Plot.frame(),
      ],
    });
    for (const { key, at, label } of markers) {
      const [left, top] = locate(at);
      plot.append(symbolAt(key, left, top));
      if (label) plot.append(haloed(label, left, top + (top < 36 ? 15 : -15)));
    }
    return readable(plot, `${scale.label} over ${x.label} and ${y.label}`, {
      lengths: ys.map(() => xs.length),
      locate: ([column, row]) => locate([xs[column], ys[row]]),
      nearest(left, top): Sample | undefined {
        const column = columns[Math.round((left - marginLeft) / cellWidth)];
        const row = rows[Math.round((MARGINS.marginTop + height - top) / cellHeight)];
        return column === undefined || row === undefined ? undefined : [column, row];
      },
      describe: (sample) => options.describe(...sample),
    });
  }

  return {
    draw,
    keys: [...new Set(markers.map(({ key }) => key)), ...(values.some(Number.isNaN) ? [grey] : [])],
    scales: [scale],
    *rows(): Iterable<Cell[]> {
      yield [x.label, y.label, scale.label];
      for (const [i, value] of values.entries()) {
        yield [xs[i % xs.length], ys[Math.floor(i / xs.length)], value];
      }
    },
  };
}

/** `count` even steps from the start of an interval to its end. */
export const evenly = ([from, to]: Interval, count: number) =>
  Array.from({ length: count }, (_, i) => (from * (count - 1 - i) + to * i) / (count - 1));

/** Levels on a grid of directions that starts at +z, with the azimuth fastest. */
export function directionMap(
  levels: Float32Array,
  [polar, azimuths]: readonly (readonly number[])[],
  options: Pick<ImagePlot, 'scale' | 'missing' | 'blocks'>,
  describe: (index: number) => string[],
): Picture {
  const { length } = azimuths;
  const indexOf = (column: number, row: number) => (polar.length - 1 - row) * length + column;
  return imagePlot({
    x: { label: 'Azimuth from +x towards +y (°)', kind: 'angle' },
    y: { label: 'Polar angle from +z (°)', kind: 'angle' },
    ...{ xs: azimuths, ys: polar.toReversed(), aspect: 0.72, ...options },
    values: levels.map((_, i) => levels[indexOf(i % length, Math.floor(i / length))]),
    describe: (column, row) => describe(indexOf(column, row)),
  });
}
