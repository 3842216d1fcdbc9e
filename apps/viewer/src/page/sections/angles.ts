// What the figures of levels against direction share.
import type { CoordinatePlane, Report } from '../../model.js';
import { inPlane } from '../directions.js';
import type { Curves, Line } from '../draw/curves.js';
import { type Axis, angleAxis } from '../draw/scales.js';
import { degrees, level } from '../format.js';
import { groundName, isBehind } from '../surroundings.js';

/** Names the directions that have no level. */
export const behindName = ({ ground }: Report) =>
  ground ? `behind the ${groundName(ground)}` : 'no value';

export function arcCurves(
  report: Report,
  plane: CoordinatePlane,
  lines: Line[],
  { label, domain }: Axis,
): Curves {
  const at = (angle: number) => isBehind(report.ground, inPlane(plane, angle));
  return {
    x: angleAxis('Angle', plane),
    y: { label, domain },
    lines,
    blocked: [0, 90, 180, 270].some(at) ? { name: behindName(report), at } : undefined,
    describe: (angle, value) => [degrees(angle), level(value)],
  };
}

/** For levels on a grid of polar angles by azimuths. */
export const describeDirection =
  (levels: Float32Array, [polar, azimuths]: readonly (readonly number[])[]) =>
  (index: number) => {
    const [row, column] = [Math.floor(index / azimuths.length), index % azimuths.length];
    const place = `polar angle ${degrees(polar[row])}, azimuth ${degrees(azimuths[column])}`;
    return [place, level(levels[index])];
  };
