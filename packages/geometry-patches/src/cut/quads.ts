import {
  anglesOf,
  type Border,
  blend,
  gap,
  inner,
  line,
  middleOf,
  type Point,
  type Polygon,
  SHARES,
  wedge,
} from './polygon.js';

/** Four borders, of which the third is a point in a triangle, and what they cost a solver. */
interface Quad {
  readonly borders: Polygon;
  readonly cost: number;
}

/**
 * A square costs 1. These weights make a second piece worth having in place of a corner of about
 * 165°, or of an arc that turns by about 130°, and never for the sake of length alone.
 */
const SKEW = 0.5;
const STRETCH = 0.1;
const BEND = 3;
const COLLAPSE = 0.2;

const skewCost = (sine: number) => SKEW * Math.log(sine) ** 2;

function costOf(borders: Polygon): number {
  const count = SHARES.length;
  const grid = blend(
    borders.map(({ outline }) => outline),
    SHARES,
  );
  const collapsed = borders[2].from === borders[2].to;
  let sine = 1;
  for (let j = 0; j < count - 1; j++) {
    for (let at = j * count; at < (j + 1) * count - 1; at++) {
      const cell = [grid[at], grid[at + 1], grid[at + count + 1], grid[at + count]];
      for (let k = 0; k < (collapsed && j === count - 2 ? 2 : 4); k++) {
        const [corner, next, before] = [cell[k], cell[(k + 1) % 4], cell[(k + 3) % 4]];
        const lengths = gap(corner, next) * gap(corner, before);
        sine = Math.min(sine, wedge(corner, next, before) / lengths);
      }
    }
  }
  if (!(sine > 0)) return Infinity;
  const [bottom, right, top, left] = borders.map(({ from, to }) => gap(from, to));
  const stretch = Math.log(Math.max(bottom, top) / Math.max(left, right));
  const taper = 1 - Math.min(bottom / top, top / bottom, left / right, right / left);
  const bend = borders.reduce((most, border) => Math.max(most, bulgeOf(border)), 0);
  return 1 + skewCost(sine) + STRETCH * stretch ** 2 + COLLAPSE * taper + (BEND * bend) ** 2;
}

/** The height of an arc over its chord, as a share of the chord. */
function bulgeOf(border: Border): number {
  const { from, to, halves } = border;
  return halves ? Math.abs(wedge(from, to, middleOf(border))) / gap(from, to) ** 2 : 0;
}

/** Whether four borders, of which one may be a point, are allowed to make a piece. */
export type Rule = (borders: Polygon) => boolean;

/** A polygon as one piece; a triangle collapses at the corner that suits it best. */
function asQuad(polygon: Polygon, admits: Rule): Quad {
  const collapsed = (k: number) => {
    const [base, right, left] = [0, 1, 2].map((step) => polygon[(k + step) % 3]);
    return [base, right, line(right.to, right.to), left];
  };
  const choices = polygon.length === 3 ? [0, 1, 2].map(collapsed) : [polygon];
  let best: Quad = { borders: polygon, cost: Infinity };
  for (const borders of choices) {
    const cost = borders.length === 4 && admits(borders) ? costOf(borders) : Infinity;
    if (cost < best.cost) best = { borders, cost };
  }
  return best;
}

/** What a polygon is likely to cost once it is divided. */
function estimate(polygon: Polygon, admits: Rule): number {
  const angles = anglesOf(polygon);
  const blunt = angles.filter((angle) => angle > 0.85 * Math.PI).length;
  const sharp = angles.reduce((sum, angle) => sum + (angle < 1 ? skewCost(angle) : 0), 0);
  const lengths = polygon.map(({ from, to }) => gap(from, to));
  const fan = (a: Point, b: Point) => wedge(polygon[0].from, a, b);
  const area = polygon.reduce(
    (sum, border) => sum + fan(border.from, middleOf(border)) + fan(middleOf(border), border.to),
    0,
  );
  const stretch = STRETCH * Math.log((2 * Math.max(...lengths) ** 2) / Math.abs(area)) ** 2;
  const pieces = Math.max(2, polygon.length / 2 - 0.5, blunt + 1);
  const divided = pieces * (1.5 + stretch) + sharp;
  return Math.min(asQuad(polygon, admits).cost, divided + (polygon.length <= 4 ? 1 : 0));
}

/** The ways to put a corner on a border: in its middle, or on a line at the foot of another corner. */
function partings(border: Border, corner?: Point): (readonly Border[])[] {
  if (border.halves) return [border.halves()];
  const { from, to } = border;
  const foot = corner ? inner(from, to, corner) / gap(from, to) ** 2 : 0;
  const shares = foot > 0.02 && foot < 0.98 ? [0.5, foot] : [0.5];
  return shares.map(border.at).map((point) => [line(from, point), line(point, to)]);
}

/** The two polygons on either side of each chord between corners and points of borders. */
function* divisions(polygon: Polygon): Generator<Polygon[]> {
  const count = polygon.length;
  for (let first = 0; first < count; first++) {
    const [head, ...rest] = [...polygon.slice(first), ...polygon.slice(0, first)];
    for (const [k, border] of rest.entries()) {
      const [before, after] = [rest.slice(0, k), rest.slice(k + 1)];
      const isNew = first + k + 1 < count;
      if (isNew && k > 0 && after.length > 0) {
        yield closed([head, ...before], [border, ...after]);
      }
      for (const [a, b] of after.length > 0 || border.halves ? partings(border, head.from) : []) {
        yield closed([head, ...before, a], [b, ...after]);
      }
      if (!isNew) continue;
      const [[[a, b]], [[c, d]]] = [partings(head), partings(border)];
      yield closed([b, ...before, c], [d, ...after, a]);
    }
  }
}

const closed = (one: Polygon, other: Polygon): Polygon[] => [
  [...one, line(other[0].from, one[0].from)],
  [...other, line(one[0].from, other[0].from)],
];

/** Whether the chord that closes two polygons lies inside the one that they were. */
function isInside(parts: readonly Polygon[]): boolean {
  const { from, to } = parts[0][parts[0].length - 1];
  const [one, other] = parts.map(anglesOf);
  const last = (angles: number[]) => angles[angles.length - 1];
  const sums = [one[0] + last(other), other[0] + last(one)];
  if (!sums.every((sum) => sum < 2 * Math.PI - 1e-9) || !(Math.min(...one, ...other) > 0)) {
    return false;
  }
  const crosses = (a: Point, b: Point) =>
    wedge(from, to, a) * wedge(from, to, b) < 0 && wedge(a, b, from) * wedge(a, b, to) < 0;
  const clear = ({ outline }: Border) =>
    outline.every((point, k) => k === 0 || !crosses(outline[k - 1], point));
  return parts.every((part) => part.every(clear));
}

/** Few well-shaped quadrilaterals that tile a polygon, or nothing if none were found. */
export function quadsOf(
  polygon: Polygon,
  admits: Rule = () => true,
  depth = polygon.length + 2,
): Polygon[] | undefined {
  const whole = asQuad(polygon, admits);
  const unsplit = whole.cost < Infinity ? [whole.borders] : undefined;
  if (whole.cost <= 2 || depth === 0) return unsplit;
  let [best, least]: [Polygon[] | undefined, number] = [undefined, whole.cost];
  for (const parts of divisions(polygon)) {
    const cost = isInside(parts)
      ? estimate(parts[0], admits) + estimate(parts[1], admits)
      : Infinity;
    if (cost < least) [best, least] = [parts, cost];
  }
  const one = best && quadsOf(best[0], admits, depth - 1);
  const other = best && one && quadsOf(best[1], admits, depth - 1);
  return one && other ? [...one, ...other] : unsplit;
}
