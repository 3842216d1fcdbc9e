// A run's surface and planes, unpacked.
import { AXES, type PlaneView, type SurfaceView } from '../model.js';
import { triple } from './format.js';
import { describeValue } from './quantities.js';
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

/** The x, y, z of a plane's sample. */
export function planePoint({ plane, at, range, size }: UnpackedPlane, column: number, row: number) {
  const point = [at, at, at];
  [column, row].forEach((index, axis) => {
    const [from, to] = range[axis];
    const last = Math.max(1, size[axis] - 1);
    point[AXES[plane][axis]] = (from * (last - index) + to * index) / last;
  });
  return point;
}

/** A position to a ten-thousandth of the figure's size. */
export function describePoint(point: number[], size: number): string {
  const unit = 10 ** Math.floor(Math.log10(size) - 3);
  const rounded = point.map((value) => Math.round(value / unit) * unit);
  return `${triple(rounded, 10)} m`;
}

export const describeSample = (plane: UnpackedPlane, column: number, row: number) => [
  describePoint(planePoint(plane, column, row), plane.range[0][1] - plane.range[0][0]),
  describeValue(plane.total, 'pressure', row * plane.size[0] + column),
];

/** The segments in which a plane cuts the surface, as x1, y1, x2, y2 in the plane. */
export function outlineOf(
  { origin, points, quads }: UnpackedSurface,
  { plane, at, range }: UnpackedPlane,
) {
  const [first, second, normal] = AXES[plane];
  // Just off the plane, since edges of a symmetric body lie in it up to rounding.
  const cut = at - origin[normal] + 1e-6 * (range[0][1] - range[0][0]);
  const segments: number[][] = [];
  for (let face = 0; face < quads.length; face += 4) {
    const ends: number[] = [];
    for (let corner = 0; corner < 4; corner++) {
      const [a, b] = [3 * quads[face + corner], 3 * quads[face + ((corner + 1) % 4)]];
      const [heightA, heightB] = [points[a + normal] - cut, points[b + normal] - cut];
      if (heightA > 0 === heightB > 0) continue;
      const t = heightA / (heightA - heightB);
      for (const axis of [first, second]) {
        ends.push(origin[axis] + (1 - t) * points[a + axis] + t * points[b + axis]);
      }
    }
    for (let i = 0; i < ends.length; i += 4) segments.push(ends.slice(i, i + 4));
  }
  return segments;
}
