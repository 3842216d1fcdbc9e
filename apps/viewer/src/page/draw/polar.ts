import * as Plot from '@observablehq/plot';
import { least, max, range, ticks } from 'd3-array';
import type { CoordinatePlane, Interval } from '../../model.js';
import { fractionOf } from '../colour.js';
import { degrees, level, number } from '../format.js';
import { INK, type Line, pointedPlot, seriesColour, WIDTH } from './plots.js';

const HEIGHT = 480;
const REACH = 1.2;
/** The rings are labelled at whichever of these angles the curves leave most free. */
const LABEL_ANGLES = [75, 105, 45, 135, 255, 285, 225, 315];

const place = (angle: number, radius: number): [number, number] => [
  radius * Math.cos((angle * Math.PI) / 180),
  radius * Math.sin((angle * Math.PI) / 180),
];

/** Levels in dB against degrees from the plane's first axis towards its second. */
export function polarPlot(plane: CoordinatePlane, lines: Line[], domain: Interval): Element {
  const radius = (value: number) => fractionOf(domain, value);
  const rings = ticks(...domain, 4).filter((value) => value > domain[0]);
  const spokes = range(0, 360, 30);
  const circle = (r: number) => range(0, 361, 2).map((angle) => place(angle, r));
  const axisNames = [`+${plane[0]}`, `+${plane[1]}`, `−${plane[0]}`, `−${plane[1]}`];
  const curves = lines.map(({ name, points }) =>
    points.map(([angle, value]) => {
      const [x, y] = place(angle, radius(value));
      const text = () => [...(lines.length > 1 ? [name] : []), degrees(angle), level(value)];
      return { x, y, text };
    }),
  );
  const reachNear = (angle: number) =>
    max(
      lines.flatMap(({ points }) => points),
      ([at, value]) => (Math.cos(((at - angle) * Math.PI) / 180) > 0.98 ? radius(value) : 0),
    ) ?? 0;
  const labelAngle = least(LABEL_ANGLES, reachNear) ?? 0;
  const across = (REACH * WIDTH) / HEIGHT;
  const grid = { stroke: '#d5d9df', strokeWidth: 1 };
  return pointedPlot(
    {
      width: WIDTH,
      height: HEIGHT,
      margin: 0,
      x: { domain: [-across, across], axis: null },
      y: { domain: [-REACH, REACH], axis: null },
      marks: [
        rings.map((value) => Plot.line(circle(radius(value)), grid)),
        spokes.map((angle) => Plot.line([place(angle, 0), place(angle, 1)], grid)),
        Plot.line(circle(1), { stroke: INK, strokeWidth: 1 }),
        Plot.text(
          spokes.map((angle) => place(angle, angle % 90 === 0 ? 1.11 : 1.1)),
          {
            text: spokes.map((a) =>
              a % 90 ? `${a}°` : `${a}°${a % 180 ? ' ' : '\n'}(${axisNames[a / 90]})`,
            ),
          },
        ),
        curves.map((curve, i) => Plot.line(curve, { x: 'x', y: 'y', stroke: seriesColour(i) })),
        Plot.text(
          rings.map((value) => place(labelAngle, radius(value))),
          {
            text: rings.map((value, i) => number(value) + (i === rings.length - 1 ? ' dB' : '')),
            fill: '#4a5565',
            stroke: 'white',
            strokeWidth: 4,
            fontSize: 12,
          },
        ),
      ],
    },
    curves.flat(),
  );
}
