import type { Vec3 } from '@scatterwave/support';

export type { Vec3 };

/**
 * A curved quadrilateral: a polynomial map from the square [-1, 1]² into space, in metres.
 * ∂/∂u × ∂/∂v points into the fluid. A triangle is a patch with one edge collapsed to a point.
 */
export interface Patch {
  readonly degreeU: number;
  readonly degreeV: number;
  /** The x, y, z triple that multiplies T_i(u) T_j(v) starts at 3 (j (degreeU + 1) + i). */
  readonly coefficients: Float64Array;
  /** The `id` of the group that the patch belongs to, if any. */
  readonly group?: number;
}

/** A part of a surface that can be given its own boundary condition. */
export interface Group {
  readonly id: number;
  readonly name?: string;
}

/** Patches that together bound one or more solids. They need not meet corner to corner. */
export interface Surface {
  readonly patches: readonly Patch[];
  readonly groups: readonly Group[];
}

/** An interval of a parameter: its first and its last value. */
export type Interval = readonly [number, number];

/** A box with faces normal to the axes, by its lowest and highest corner. */
export interface Bounds {
  readonly min: Vec3;
  readonly max: Vec3;
}

/** A plane, by any point of it and a normal of any length. */
export interface Plane {
  readonly point: Vec3;
  readonly normal: Vec3;
}

/** An edge of a patch: `'u0'` is where u = -1, `'u1'` where u = +1, and likewise for v. */
export type Side = 'u0' | 'u1' | 'v0' | 'v1';
