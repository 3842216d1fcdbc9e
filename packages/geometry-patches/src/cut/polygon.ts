/** A place in a plane. */
export type Point = readonly [number, number];

/** A side of a polygon: a line, or an arc of the cut. */
export interface Border {
  readonly from: Point;
  readonly to: Point;
  /** The point at a share of the way. */
  readonly at: (share: number) => Point;
  /** The points at `SHARES`. */
  readonly outline: readonly Point[];
  /** Only an arc has these. */
  readonly halves?: () => readonly Border[];
}

/** Borders that meet end to end, with the inside on their left. */
export type Polygon = readonly Border[];

/** Where shapes are judged. The close pairs at the ends show the angles at the corners. */
export const SHARES = [0, 0.01, 0.25, 0.5, 0.75, 0.99, 1];

export const middleOf = ({ outline }: Border): Point => outline[SHARES.length >> 1];

export const between = (a: Point, b: Point, share: number): Point => [
  a[0] + share * (b[0] - a[0]),
  a[1] + share * (b[1] - a[1]),
];

export const gap = (a: Point, b: Point): number =>
  Math.sqrt((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2);

/** Twice the area of a triangle: positive if it runs counter-clockwise. */
export const wedge = (a: Point, b: Point, c: Point): number =>
  (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);

/** The scalar product of the vectors from a to b and from a to c. */
export const inner = (a: Point, b: Point, c: Point): number =>
  (b[0] - a[0]) * (c[0] - a[0]) + (b[1] - a[1]) * (c[1] - a[1]);

export function line(from: Point, to: Point): Border {
  const at = (share: number) => (share === 1 ? to : between(from, to, share));
  return { from, to, at, outline: SHARES.map(at) };
}

/** The lines from each point to the next, less those of no length. */
export function linesThrough(points: readonly Point[]): Border[] {
  return points.slice(1).flatMap((to, k) => (gap(points[k], to) > 0 ? [line(points[k], to)] : []));
}

/** The angle inside a polygon at the start of each border, from 0 to 2π. */
export function anglesOf(polygon: Polygon): number[] {
  return polygon.map(({ from, outline }, k) => {
    const before = polygon[(k || polygon.length) - 1].outline[SHARES.length - 2];
    const angle = Math.atan2(wedge(from, outline[1], before), inner(from, outline[1], before));
    return angle < 0 ? angle + 2 * Math.PI : angle;
  });
}

export function encloses(polygon: Polygon, point: Point): boolean {
  let turn = 0;
  for (const { outline } of polygon) {
    for (let k = 1; k < outline.length; k++) {
      const [a, b] = [outline[k - 1], outline[k]];
      turn += Math.atan2(wedge(point, a, b), inner(point, a, b));
    }
  }
  return turn > 1;
}

/**
 * The grid that blends the points of four borders (Coons' patch), in rows along the first. Each
 * border gives its points at `shares`, which are symmetric about a half.
 */
export function blend(borders: readonly (readonly Point[])[], shares: readonly number[]): Point[] {
  const [bottom, right, top, left] = borders;
  const last = shares.length - 1;
  const grid: Point[] = [];
  shares.forEach((t, j) => {
    const start = between(bottom[0], top[last], t);
    const end = between(bottom[last], top[0], t);
    shares.forEach((s, i) => {
      const ruled = between(bottom[i], top[last - i], t);
      const across = between(left[last - j], right[j], s);
      const flat = between(start, end, s);
      grid.push([ruled[0] + (across[0] - flat[0]), ruled[1] + (across[1] - flat[1])]);
    });
  });
  return grid;
}
