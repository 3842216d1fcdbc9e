import { unit } from '@scatterwave/support';
import { type FitOptions, fitPatches, patchesFromFunction } from '../fit.js';
import { repeatAboutZ } from '../transform.js';
import type { Patch, Vec3 } from '../types.js';

/** A point of a profile, in metres: the distance r from the z axis, and z. */
export type ProfilePoint = readonly [r: number, z: number];

/** A smooth piece of a profile, for t from 0 to 1. */
export type ProfileCurve = (t: number) => ProfilePoint;

export const QUARTER = [-Math.PI / 4, Math.PI / 4] as const;

export const segment =
  (from: ProfilePoint, to: ProfilePoint): ProfileCurve =>
  (t) => [(1 - t) * from[0] + t * to[0], (1 - t) * from[1] + t * to[1]];

/** The patches that a curve sweeps, in four quarters. The fluid is on the right of the curve. */
export function revolve(curve: ProfileCurve, options: FitOptions = {}): Patch[] {
  const quarter = fitPatches(
    (angle, t) => {
      const [r, z] = curve(t);
      return [r * Math.cos(angle), r * Math.sin(angle), z];
    },
    { u: QUARTER, v: [0, 1], tolerance: 0, ...options },
    (_, t) => `The profile is not smooth near t = ${t}`,
  );
  return repeatAboutZ(quarter, 4);
}

/**
 * The surface z = height(r²) over a disc, facing +z, with no collapsed edge: a middle patch with
 * bulging sides, and four around it whose outer edges match those of `revolve`.
 */
export function cap(radius: number, height: (squaredRadius: number) => number): Patch[] {
  const lift = (x: number, y: number) => [x, y, height(x * x + y * y)];
  const middle = (u: number, v: number): [number, number] => [
    0.55 * radius * u * (1 - 0.18 * v * v),
    0.55 * radius * v * (1 - 0.18 * u * u),
  ];
  const rim = (u: number, t: number) => {
    const [x, y] = middle(1, u);
    const angle = (u * Math.PI) / 4;
    return lift(
      t * x + (1 - t) * radius * Math.cos(angle),
      t * y + (1 - t) * radius * Math.sin(angle),
    );
  };
  const fit = { tolerance: 0 };
  return [
    ...patchesFromFunction((u, v) => lift(...middle(u, v)), fit),
    ...repeatAboutZ(patchesFromFunction(rim, { ...fit, v: [0, 1] }), 4),
  ];
}

/**
 * The rounded end of a body of revolution, as five patches of a cubed hemisphere. `profile` maps the
 * height h in [0, 1] on the unit hemisphere to the factor by which its radius is stretched, and to z.
 */
export function dome(profile: (height: number) => ProfilePoint): Patch[] {
  const sign = profile(1)[1] > profile(0)[1] ? 1 : -1;
  const lift = (direction: Vec3) => {
    const [x, y, height] = unit(direction);
    const [stretch, z] = profile(height);
    return [stretch * x, sign * stretch * y, z];
  };
  const { tan } = Math;
  const fit = { u: QUARTER, v: QUARTER, tolerance: 0, maxDegree: 40 };
  const top = patchesFromFunction((u, v) => lift([tan(u), tan(v), 1]), fit);
  const side = patchesFromFunction((u, v) => lift([1, tan(u), tan(v)]), {
    ...fit,
    v: [0, Math.PI / 4],
  });
  return [...top, ...repeatAboutZ(side, 4)];
}
