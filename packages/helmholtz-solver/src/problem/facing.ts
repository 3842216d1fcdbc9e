import { flipPatch, type Patch } from '@scatterwave/geometry-patches';

/** A patch that says which region it faces, and so radiates into. Absent for region 0. */
export interface FacingPatch extends Patch {
  readonly region?: number;
}

export const regionOf = (patch: FacingPatch): number => patch.region ?? 0;

export const facing = (patch: Patch, region: number): FacingPatch =>
  regionOf(patch) === region ? patch : { ...patch, region };

/** The other side of a patch, with u reversed. */
export const otherSide = (patch: Patch, region: number): FacingPatch =>
  facing(flipPatch(patch), region);
