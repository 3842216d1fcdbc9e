import { invalidArgument } from '@scatterwave/support';
import type { ProfileCurve, ProfilePoint } from './revolve.js';

/** A profile as a fine polyline. */
export interface Outline {
  readonly points: readonly ProfilePoint[];
  readonly size: number;
  /** Of the region between the profile and the axis: positive if it lies on the profile's left. */
  readonly signedArea: number;
}

/** Samples in all, which bounds the quadratic search for crossings. */
const SAMPLES = 2000;

export function outlineOf(curves: readonly ProfileCurve[]): Outline {
  const steps = Math.max(3, Math.min(128, Math.floor(SAMPLES / curves.length)));
  const points = [curves[0](0)];
  for (const curve of curves) for (let k = 1; k <= steps; k++) points.push(curve(k / steps));
  let size = 0;
  let signedArea = 0;
  for (let k = 1; k < points.length; k++) {
    const [[r0, z0], [r1, z1]] = [points[k - 1], points[k]];
    size = Math.max(size, Math.abs(r1), Math.abs(z1 - points[0][1]));
    signedArea += ((r0 + r1) * (z1 - z0)) / 2;
  }
  return { points, size, signedArea };
}

const place = ([r, z]: ProfilePoint) => `[r, z] = [${+r.toPrecision(6)}, ${+z.toPrecision(6)}]`;

/** Refuses a profile that does not sweep the boundary of a solid. */
export function checkOutline({ points, size, signedArea }: Outline, rounding: number): void {
  const tiny = rounding * size;
  const [first, last] = [points[0], points[points.length - 1]];
  const negative = points.find(([r]) => r < -tiny);
  if (negative) {
    throw invalidArgument(
      `The profile crosses the axis, to ${place(negative)}; keep r at 0 or more.`,
    );
  }
  const loop = Math.hypot(first[0] - last[0], first[1] - last[1]) <= tiny;
  const looseEnd = [first, last].find(([r]) => r > tiny);
  if (!loop && looseEnd) {
    throw invalidArgument(
      `The profile ends at ${place(looseEnd)}, which leaves the body open; ` +
        'put both ends on the axis (r = 0), or close the loop by repeating the first point.',
    );
  }
  const pinch = points.slice(loop ? 0 : 1, -1).find(([r]) => r <= tiny);
  if (pinch) {
    throw invalidArgument(
      `The profile touches the axis at ${place(pinch)}, which pinches the body; ` +
        'keep r above 0 between two separate ends, or make two bodies.',
    );
  }
  const crossing = findCrossing(points, loop, tiny);
  if (crossing) {
    throw invalidArgument(
      `The profile meets itself near ${place(crossing)}; list its points in order along the outline.`,
    );
  }
  if (Math.abs(signedArea) <= tiny * size) {
    throw invalidArgument('The profile encloses no area; give the body a thickness.');
  }
}

function findCrossing(
  points: readonly ProfilePoint[],
  loop: boolean,
  tiny: number,
): ProfilePoint | undefined {
  const apart = (a: ProfilePoint, b: ProfilePoint, c: ProfilePoint, d: ProfilePoint, k: number) =>
    Math.max(a[k], b[k]) + tiny < Math.min(c[k], d[k]) ||
    Math.max(c[k], d[k]) + tiny < Math.min(a[k], b[k]);
  const onOneSide = (a: ProfilePoint, b: ProfilePoint, c: ProfilePoint, d: ProfilePoint) => {
    const side = (p: ProfilePoint) => (b[0] - a[0]) * (p[1] - a[1]) - (b[1] - a[1]) * (p[0] - a[0]);
    const margin = tiny * Math.hypot(b[0] - a[0], b[1] - a[1]);
    return Math.min(side(c), side(d)) > margin || Math.max(side(c), side(d)) < -margin;
  };
  const count = points.length - 1;
  for (let i = 0; i < count; i++) {
    const [a, b] = [points[i], points[i + 1]];
    for (let j = i + 2; j < (loop && i === 0 ? count - 1 : count); j++) {
      const c = points[j];
      const d = points[j + 1];
      if (apart(a, b, c, d, 1) || apart(a, b, c, d, 0)) continue;
      if (!onOneSide(a, b, c, d) && !onOneSide(c, d, a, b)) return c;
    }
  }
  return undefined;
}
