import { checkKeys, checkPositive } from '@scatterwave/support';
import { checkPlane, checkSymmetry, type Mirror } from './mirrors.js';
import type { Medium, ProblemOptions } from './options.js';

/** A part of space that one fluid fills. */
export interface Region {
  /** 0 for that of the given medium. A fluid body's is above that of any body around it. */
  readonly index: number;
  readonly medium: Required<Medium>;
  /** The infinite planes that bound it. */
  readonly mirrors: readonly Mirror[];
  /** Whether it lies behind the ground, and is the outer fluid going on. */
  readonly isRecess?: boolean;
  /** Only in a room, which has no far field: points all over it, as x, y, z triples, that stand for its field. */
  readonly probes?: Float64Array;
}

const AIR = { soundSpeed: 343, density: 1.21 };

export function checkMedium(medium: Medium = {}): Required<Medium> {
  checkKeys('medium', medium, ['soundSpeed', 'density']);
  return {
    soundSpeed: checkPositive('medium.soundSpeed', medium.soundSpeed ?? AIR.soundSpeed),
    density: checkPositive('medium.density', medium.density ?? AIR.density),
  };
}

/** The region of the given medium, on the positive side of each plane of symmetry. */
export function checkExterior({ medium, plane, symmetry = [] }: ProblemOptions): Region {
  const ground = plane === undefined ? undefined : checkPlane(plane);
  return {
    index: 0,
    medium: checkMedium(medium),
    mirrors: [...(ground ? [ground] : []), ...checkSymmetry(symmetry, ground)],
  };
}

/** ρc, in Pa·s/m. */
export const impedanceOf = ({ medium }: Pick<Region, 'medium'>): number =>
  medium.density * medium.soundSpeed;
