import { type IncidentField, inFreeSpace } from '../problem/incident.js';
import { type Image, imagesOf, mapPoints } from '../problem/mirrors.js';
import { impedanceOf, type Region } from '../problem/region.js';
import { addMultiple, complex } from '../support/complex.js';

/** The Green's function of a region at one frequency: exp(ikr) / 4πr, summed over signed images. */
export interface Kernel {
  readonly region: Region;
  readonly wavenumber: number;
  readonly images: readonly Image[];
}

export function kernelOf(region: Region, wavenumber: number): Kernel {
  return { region, wavenumber, images: imagesOf(region.mirrors) };
}

/** ωρ, which takes a velocity to a pressure gradient. */
export const omegaRho = ({ region, wavenumber }: Kernel): number =>
  wavenumber * impedanceOf(region);

/** The incident field at `points`, with its reflections. Zero if there is none. */
export async function evaluateIncident(
  field: IncidentField | undefined,
  points: Float64Array,
  { wavenumber, images }: Kernel,
): Promise<Float64Array> {
  const values = new Float64Array((2 * points.length) / 3);
  if (!field || points.length === 0) return values;
  for (const image of images) {
    addMultiple(
      values,
      complex(image.sign),
      await inFreeSpace(field, mapPoints(image, points), wavenumber),
    );
  }
  return values;
}
