import { lobattoNodes } from '@scatterwave/chebyshev';
import { createJet, DU, DV, evaluateJet, sampleGrid } from '../evaluate.js';
import { CORNERS, heightAt, type Level, type Station } from './level.js';
import { between, type Point } from './polygon.js';
import { rootBetween } from './root.js';

const jet = createJet();

/** For each edge, its first corner and then its turning points: between these a level is monotonic. */
export function rimOf(level: Level): Station[][] {
  return CORNERS.map((corner, edge) => {
    const alongU = edge % 2 === 0;
    const place = (x: number): Point => (alongU ? [x, corner[1]] : [corner[0], x]);
    const slope = (x: number) => {
      evaluateJet(level, ...place(x), jet);
      return jet[alongU ? DU : DV];
    };
    const xs = lobattoNodes(3 * (alongU ? level.degreeU : level.degreeV) + 2);
    const slopes = alongU
      ? sampleGrid(level, xs, [corner[1]]).du
      : sampleGrid(level, [corner[0]], xs).dv;
    const turns: Point[] = [];
    for (let k = 1; k < xs.length; k++) {
      if (slopes[3 * k - 3] > 0 === slopes[3 * k] > 0) continue;
      const x = rootBetween(slope, xs[k - 1], xs[k]);
      turns.push(place(x >= xs[k - 1] && x <= xs[k] ? x : xs[k]));
    }
    if (edge >= 2) turns.reverse();
    return [corner, ...turns].map((at) => ({ at, height: heightAt(level, at) }));
  });
}

/**
 * The stretches of the rim that are above the plane, counter-clockwise. Each runs from where the rim
 * rises through the plane, by its corners, to where it sinks. A touch does not end a stretch.
 */
export function stretchesAbove(level: Level, rim: readonly Station[], touch: number): Point[][] {
  const start = rim.findIndex(({ height }) => height < -touch);
  if (start < 0) return [];
  const isCorner = ({ at }: Station) => CORNERS.includes(at);
  const stretches: Point[][] = [];
  let last = rim[start];
  let touching: Point[] = [];
  for (const station of [...rim.slice(start + 1), ...rim.slice(0, start + 1)]) {
    if (Math.abs(station.height) <= touch) {
      if (isCorner(station)) touching.push(station.at);
      continue;
    }
    const [wasAbove, isAbove] = [last.height > 0, station.height > 0];
    if (isAbove && !wasAbove) stretches.push([]);
    const stretch = stretches[stretches.length - 1];
    if (isAbove !== wasAbove && touching.length === 0) {
      const place = (share: number) => between(last.at, station.at, share);
      stretch.push(place(rootBetween((share) => heightAt(level, place(share)), 0, 1)));
    }
    if (isAbove || wasAbove) stretch.push(...touching);
    if (isAbove && isCorner(station)) stretch.push(station.at);
    [last, touching] = [station, []];
  }
  return stretches;
}
