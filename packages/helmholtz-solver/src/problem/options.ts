import type { Surface, Vec3 } from '@scatterwave/geometry-patches';
import type { ComplexInput } from '../support/complex.js';

/**
 * The outward normal velocity in m/s, as re, im pairs, at points and unit normals given as x, y, z
 * triples. It must be smooth within each group, and must not change its arguments.
 */
export type VelocityField = (points: Float64Array, normals: Float64Array) => Float64Array;

/**
 * What holds on a surface, for the time factor exp(-iωt).
 * - `'soft'`: the pressure is zero.
 * - `'hard'`: the normal velocity is zero.
 * - `impedance`: pressure over the velocity into the wall, in Pa·s/m. A positive real part absorbs,
 *   and a positive imaginary part is a spring.
 * - `velocity`: the normal velocity in m/s, into the fluid. To incident sound the wall is hard.
 * - `fluid`: the body is filled with another fluid, which sound enters. It holds for a whole body, and
 *   other bodies may lie within.
 */
export type Boundary =
  | 'soft'
  | 'hard'
  | { readonly impedance: ComplexInput }
  | { readonly velocity: ComplexInput | VelocityField }
  | { readonly fluid: Required<Medium> };

/**
 * A surface in metres, with its boundary conditions. It is closed, but for openings in the `plane` or
 * behind it, and in planes of `symmetry`. Faces that lie in a hard `plane` and face the fluid are flush parts of it.
 */
export interface Body {
  readonly surface: Surface;
  /** The condition wherever `groups` gives none. */
  readonly boundary: Boundary;
  /** Conditions by the name or number of a group of the surface. */
  readonly groups?: Readonly<Record<string, Boundary>>;
  /**
   * Whether the fluid is inside, as in a room or a duct. The surface is given as any other, with outward
   * normals. The other bodies lie within it. With a `plane` it is a recess behind that, open where its
   * faces lie in the plane or are missing there.
   */
  readonly interior?: boolean;
  /**
   * With `symmetry`, for each plane the pairs of group numbers that are one another's images, such as the two
   * ends of a box. Any other group is its own image. It matters only to `solution.groups()`.
   */
  readonly swappedGroups?: { readonly [axis in Axis]?: readonly (readonly [number, number])[] };
  /** What messages call the body. Default: its index. */
  readonly name?: string;
}

/** The fluid. It matters only to impedances, velocities and powers. */
export interface Medium {
  /** In m/s. Default 343. */
  readonly soundSpeed?: number;
  /** In kg/m³. Default 1.21. */
  readonly density?: number;
}

/** An infinite plane that bounds the fluid, such as the ground or the sea surface. */
export interface Plane {
  /** Any point of the plane, in metres. */
  readonly point: Vec3;
  /** Points into the fluid. */
  readonly normal: Vec3;
  readonly boundary: 'hard' | 'soft';
}

/** An axis, which names the plane on which its coordinate is 0. */
export type Axis = 'x' | 'y' | 'z';

/** What is solved, at any frequency. */
export interface ProblemOptions {
  /** They must not cross or touch, and may lie only within a `fluid` or an `interior` one. With none, nothing is scattered. */
  readonly bodies: readonly Body[];
  readonly medium?: Medium;
  /** Incident fields gain their reflection in it. What lies behind it is cut off the bodies. */
  readonly plane?: Plane;
  /**
   * Planes in which the bodies and their conditions are mirrored. Each body holds one side only.
   * Excitations and outputs are not mirrored, and all results are those of the whole model.
   */
  readonly symmetry?: readonly Axis[];
}
