import * as Plot from '@observablehq/plot';
import { least, max, range, ticks } from 'd3-array';
import type { CoordinatePlane, Interval } from '../../model.js';
import { fractionOf, seriesColour } from '../colour.js';
import { radians } from '../directions.js';
import type { Picture } from '../figure/figure.js';
import { NO_FLUID } from '../figure/keys.js';
import { readable } from '../figure/readout.js';
import { number } from '../format.js';
import { INK } from '../svg.js';
import { type Curves, isDashed, keysOf, type Point, rowsOf, samplesOf } from './curves.js';
import { plotOf } from './scales.js';

/** In pixels. */
const LARGEST_RADIUS = 190;
const RIM = { beside: 42, above: 30 };
/** The rings are labelled at whichever of these angles the curves leave most free. */
const LABEL_ANGLES = [75, 105, 45, 135, 255, 285, 225, 315];

const place = (angle: number, radius: number): [number, number] => [
  radius * Math.cos(radians(angle)),
  radius * Math.sin(radians(angle)),
];

/** Levels in dB against degrees from the plane's first axis towards its second. */
export function polarPlot(plane: CoordinatePlane, curves: Curves, domain: Interval): Picture {
  const { lines, blocked } = curves;
  const radius = (value: number) => fractionOf(domain, value);
  const placeOf = ([angle, value]: Point) => place(angle, radius(value));
  const all = lines.flatMap(({ points }) => points);
  const spokes = range(0, 360, 30);
  const circle = (r: number) => range(0, 361, 2).map((angle) => place(angle, r));
  const axisNames = [`+${plane[0]}`, `+${plane[1]}`, `−${plane[0]}`, `−${plane[1]}`];
  const reachNear = (angle: number) =>
    max(all, ([at, value]) => (Math.cos(radians(at - angle)) > 0.98 ? radius(value) : 0)) ?? 0;
  const labelAngle = least(LABEL_ANGLES, reachNear) ?? 0;
  const grid = { stroke: '#c9ced6', strokeWidth: 1 };
  const centre = `${all.some(([, value]) => value < domain[0]) ? '≤ ' : ''}${number(domain[0])}`;

  function draw(width: number) {
    const size = Math.min(LARGEST_RADIUS, width / 2 - RIM.beside);
    const height = 2 * (size + RIM.above);
    const rings = ticks(...domain, size / 45).filter((value) => value > domain[0]);
    const labelled = rings.filter((value) => radius(value) * size > 28);
    const outside = (angle: number) => place(angle, 1 + (angle % 180 === 90 ? 13 : 21) / size);
    const { plot, locate } = plotOf({
      ...{ width, height, margin: 0 },
      x: { domain: [-width / 2 / size, width / 2 / size], axis: null },
      y: { domain: [-height / 2 / size, height / 2 / size], axis: null },
      marks: [
        blocked &&
          Plot.line(
            range(0, 360.1, 0.5).map((angle) => place(angle, Number(blocked.at(angle)))),
            { fill: NO_FLUID },
          ),
        rings.map((value) => Plot.line(circle(radius(value)), grid)),
        spokes.map((angle) => Plot.line([place(angle, 0), place(angle, 1)], grid)),
        Plot.line(circle(1), { stroke: INK, strokeWidth: 1 }),
        Plot.text(spokes.map(outside), {
          text: spokes.map((a) =>
            a % 90 ? `${a}°` : `${a}°${a % 180 ? ' ' : '\n'}(${axisNames[a / 90]})`,
          ),
        }),
        lines.map((line, i) =>
          Plot.line(line.points.map(placeOf), {
            stroke: seriesColour(i),
            strokeDasharray: isDashed(line) ? '5 3' : undefined,
          }),
        ),
        Plot.text(
          [domain[0], ...labelled].map((value) => place(labelAngle, radius(value))),
          {
            text: [centre, ...labelled.map((value) => number(value))].map((text) => `${text} dB`),
            ...{ fill: '#4a5565', stroke: 'white', strokeWidth: 3, fontSize: 12 },
          },
        ),
      ],
    });
    const samples = samplesOf(curves, (point) => locate(placeOf(point)));
    return readable(plot, `${curves.y.label} around the ${plane} plane`, samples);
  }
  return { draw, keys: keysOf(curves), rows: () => rowsOf(curves) };
}
