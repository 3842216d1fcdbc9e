import { checkKeys, checkPositive } from '@scatterwave/support';
import { checkPlane, checkSymmetry, type Mirror } from './mirrors.js';
import type { Medium, ProblemOptions } from './options.js';

/** A connected part of space that one fluid fills. */
export interface Region {
  readonly medium: Required<Medium>;
  /** The infinite planes that bound it. */
  readonly mirrors: readonly Mirror[];
}

const AIR = { soundSpeed: 343, density: 1.21 };

/** The region that reaches to infinity, on the positive side of each plane of symmetry. */
export function checkExterior({ medium = {}, plane, symmetry = [] }: ProblemOptions): Region {
  checkKeys('medium', medium, ['soundSpeed', 'density']);
  const ground = plane === undefined ? undefined : checkPlane(plane);
  return {
    medium: {
      soundSpeed: checkPositive('medium.soundSpeed', medium.soundSpeed ?? AIR.soundSpeed),
      density: checkPositive('medium.density', medium.density ?? AIR.density),
    },
    mirrors: [...(ground ? [ground] : []), ...checkSymmetry(symmetry, ground)],
  };
}

/** ρc, in Pa·s/m. */
export const impedanceOf = ({ medium }: Region): number => medium.density * medium.soundSpeed;
