// Bodies of revolution about z, under a field that does not depend on the azimuth.
import type { Complex } from '../complex.js';

/** A place in the half plane through the axis. */
export type Place = readonly [r: number, z: number];

/** Soft, or ∂u/∂n + ik admittance u = flux for the total field, with n into the fluid. */
export type Wall = 'soft' | 'hard' | { readonly admittance: Complex } | { readonly flux: Complex };

/**
 * Straight segments with the fluid on their right, and a wall for each. The profile runs from the
 * axis to the axis, or ends where it starts.
 */
export interface TurnedBody {
  readonly profile: readonly Place[];
  readonly walls: readonly Wall[];
}

export interface SphericalBody {
  readonly radius: number;
  /** The z of the centre. */
  readonly height: number;
  readonly wall: Wall;
}

export type CoaxialBody = TurnedBody | SphericalBody;

/** The wave amplitude exp(ik heading z), or the source amplitude exp(ikR) / R on the axis. */
export type Source = { readonly amplitude: Complex } & (
  | { readonly heading: 1 | -1 }
  | { readonly height: number }
);

export interface CoaxialCase {
  readonly bodies: readonly CoaxialBody[];
  readonly wavenumber: number;
  readonly sources: readonly Source[];
}

/** Directions are given by the cosine of their angle from +z. */
export interface CoaxialField {
  farField(cosine: number): Complex;
  /** In the fluid or on the surface. */
  scattered(place: Place): Complex;
}
