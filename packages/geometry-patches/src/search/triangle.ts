// Closed forms for patches that pass `isFlatTriangle`: x = a + s (b - a) + t (c - a).

import {
  addScaled,
  clamp,
  cross,
  distance,
  dot,
  scaled,
  subtract,
  vectorFrom,
} from '@scatterwave/support';
import type { Patch, Vec3 } from '../types.js';
import type { Minimum } from './descent.js';

export interface Triangle {
  readonly a: Vec3;
  readonly ab: Vec3;
  readonly ac: Vec3;
}

export function triangleOf({ coefficients: c }: Patch): Triangle {
  const halfBase = scaled(vectorFrom(c, 3), 2);
  const halfMedian = vectorFrom(c, 6);
  return {
    a: subtract(subtract(vectorFrom(c, 0), halfMedian), halfBase),
    ab: scaled(halfBase, 2),
    ac: addScaled(halfBase, 2, halfMedian),
  };
}

export function closestOnTriangle({ a, ab, ac }: Triangle, point: Vec3): Minimum {
  const offset = subtract(point, a);
  const at = (s: number, t: number): Minimum => ({
    u: t < 1 ? clamp((2 * s) / (1 - t) - 1, -1, 1) : 0,
    v: 2 * t - 1,
    distance: distance(offset, addScaled(scaled(ab, s), t, ac)),
  });
  // Cross products keep their accuracy on slivers, where the normal equations lose it.
  const normal = cross(ab, ac);
  const square = dot(normal, normal);
  const s = dot(cross(offset, ac), normal) / square;
  const t = dot(cross(ab, offset), normal) / square;
  if (s >= 0 && t >= 0 && s + t <= 1) return at(s, t);
  const share = (from: Vec3, edge: Vec3) => clamp(dot(from, edge) / (dot(edge, edge) || 1), 0, 1);
  const alongBc = share(subtract(offset, ab), subtract(ac, ab));
  return nearer(
    nearer(at(share(offset, ab), 0), at(0, share(offset, ac))),
    at(1 - alongBc, alongBc),
  );
}

const nearer = (a: Minimum, b: Minimum) => (b.distance < a.distance ? b : a);
