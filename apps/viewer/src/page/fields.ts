// A run's surface and planes, unpacked.
import { AXES, type Frame, type PlaneView, type SurfaceView } from '../model.js';
import { triple } from './format.js';
import { type Colours, describeValue } from './quantities.js';
import { floats, integers } from './unpack.js';

export const unpackSurface = (view: SurfaceView) => ({
  origin: view.origin,
  points: floats(view.points),
  quads: integers(view.quads),
  pressure: view.pressure ? floats(view.pressure) : undefined,
  velocity: view.velocity ? floats(view.velocity) : undefined,
});

export const unpackPlane = (view: PlaneView) => ({ ...view, total: floats(view.total) });

export type UnpackedSurface = ReturnType<typeof unpackSurface>;
export type UnpackedPlane = ReturnType<typeof unpackPlane>;
export type ColouredPlane = Colours & { plane: UnpackedPlane };

/** The x, y, z of a plane's sample. */
export function planePoint(
  { plane, at, range, size }: Frame & Pick<PlaneView, 'size'>,
  column: number,
  row: number,
) {
  const point = [at, at, at];
  [column, row].forEach((index, axis) => {
    const [from, to] = range[axis];
    const last = Math.max(1, size[axis] - 1);
    point[AXES[plane][axis]] = (from * (last - index) + to * index) / last;
  });
  return point;
}

/** A position to a ten-thousandth of the figure's size. */
export function describePoint(point: number[], size: number, unit = 'm'): string {
  const step = 10 ** Math.floor(Math.log10(size) - 3);
  const rounded = point.map((value) => Math.round(value / step) * step);
  return `${triple(rounded, 10)} ${unit}`;
}

export function describeSample(coloured: ColouredPlane, column: number, row: number): string[] {
  const { plane } = coloured;
  return [
    describePoint(planePoint(plane, column, row), plane.range[0][1] - plane.range[0][0]),
    describeValue(coloured, row * plane.size[0] + column),
  ];
}

/** The ends of the segments in which a surface meets the plane across an axis, in pairs. */
export function outlineOf(
  { origin, points, quads }: UnpackedSurface,
  normal: number,
  at: number,
  size: number,
): number[][] {
  // Just off the plane, since edges of a symmetric body lie in it up to rounding.
  const cut = at - origin[normal] + 1e-6 * size;
  const ends: number[][] = [];
  for (let face = 0; face < quads.length; face += 4) {
    for (let corner = 0; corner < 4; corner++) {
      const [a, b] = [3 * quads[face + corner], 3 * quads[face + ((corner + 1) % 4)]];
      const [heightA, heightB] = [points[a + normal] - cut, points[b + normal] - cut];
      if (heightA > 0 === heightB > 0) continue;
      const t = heightA / (heightA - heightB);
      ends.push(origin.map((base, k) => base + (1 - t) * points[a + k] + t * points[b + k]));
    }
  }
  return ends;
}
