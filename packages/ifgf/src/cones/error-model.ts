// How large the error of interpolation is, as a function of the cones' size.
import type { ConeGrid } from '../scheme.js';
import type { Shape } from './terms.js';

/** Fitted by tools/measure-errors.ts: static and wave parts of each width, and their mixing. */
export type ErrorModel = readonly number[];

/** The relative l2 error of a box's field, with `size` its side times |k|. */
export function predictError(
  shape: Shape,
  [angularStatic, angularWave, radialStatic, radialWave, mixing]: ErrorModel,
  size: number,
  grid: ConeGrid,
): number {
  const angular = (Math.hypot(angularStatic, angularWave * size) / grid.angular) ** (shape[0] + 1);
  const radial = (Math.hypot(radialStatic, radialWave * size) / grid.radial) ** shape.length;
  return Math.sqrt(angular * angular + radial * radial + mixing * angular * radial);
}
