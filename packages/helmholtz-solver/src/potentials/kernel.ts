import { fieldIn, type IncidentField, inFreeSpace } from '../problem/incident.js';
import { type Image, imagesOf, isSymmetry, mapPoints } from '../problem/mirrors.js';
import { impedanceOf, type Region } from '../problem/region.js';
import { addMultiple, complex } from '../support/complex.js';

/** The Green's function of a region at one frequency: exp(ikr) / 4πr, summed over signed images. */
export interface Kernel {
  readonly region: Region;
  readonly wavenumber: number;
  readonly images: readonly Image[];
  /** How many times the region goes into the whole model: 2 for each plane of symmetry. */
  readonly copies: number;
}

export function kernelOf(region: Region, wavenumber: number): Kernel {
  const copies = 2 ** region.mirrors.filter(isSymmetry).length;
  return { region, wavenumber, images: imagesOf(region.mirrors), copies };
}

/** The kernel of each region, where the first has this wavenumber. */
export const kernelsOf = (regions: readonly Region[], wavenumber: number): Kernel[] =>
  regions.map((region, i) =>
    kernelOf(
      region,
      i === 0 ? wavenumber : (wavenumber * regions[0].medium.soundSpeed) / region.medium.soundSpeed,
    ),
  );

/** ωρ, which takes a velocity to a pressure gradient. */
export const omegaRho = ({ region, wavenumber }: Kernel): number =>
  wavenumber * impedanceOf(region);

/** The incident field of the region at `points`, with its reflection in the ground. Zero if there is none. */
export async function evaluateIncident(
  whole: IncidentField | undefined,
  points: Float64Array,
  { wavenumber, region }: Kernel,
): Promise<Float64Array> {
  const values = new Float64Array((2 * points.length) / 3);
  const field = fieldIn(region.index, whole);
  if (!field || points.length === 0) return values;
  for (const image of imagesOf(region.mirrors.filter((mirror) => !isSymmetry(mirror)))) {
    addMultiple(
      values,
      complex(image.sign),
      await inFreeSpace(field, mapPoints(image, points), wavenumber),
    );
  }
  return values;
}
