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
