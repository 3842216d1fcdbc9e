// How large the error of interpolation is, as a function of the cones' size.
import type { ConeGrid } from '../scheme.js';

/**
 * Fitted by tools/measure-errors.ts: the static and the wave part of the angular width, the same
 * for the radial width, how the two errors mix, the powers by which they fall, and last
 * the factor by which the fit amplifies rounding.
 */
export type ErrorModel = readonly number[];

/** The relative l2 error of a box's field, with `size` its side times |k|. */
export function predictError(model: ErrorModel, size: number, grid: ConeGrid): number {
  const width = (at: number): number => Math.sqrt(model[at] ** 2 + (model[at + 1] * size) ** 2);
  const angular = (width(0) / grid.angular) ** model[5];
  const radial = (width(2) / grid.radial) ** model[6];
  return Math.sqrt(angular * angular + radial * radial + model[4] * angular * radial);
}

/** The relative error that single precision adds to a fit. */
export const predictRounding = (model: ErrorModel): number => 1.3e-7 * model[7];
