import { checkPositive, invalidArgument, normFrom } from '@scatterwave/support';
import { checkPatchCount, checkTolerance } from './checks.js';
import { evenBreaks, sampleGrid } from './evaluate.js';
import { patchLengths } from './measure.js';
import { restrict } from './split.js';
import { checkSurface } from './surface.js';
import { FULL_PRECISION, truncatePatch } from './truncate.js';
import type { Patch, Surface } from './types.js';

/** Options of `splitToSize`: the longest side, in metres or in wavelengths. */
export type SizeOptions = (
  | { readonly size: number }
  | { readonly wavelength: number; readonly wavelengths: number }
) & {
  /** How far points and tangents may move, relative to each piece's size. Default 1e-14. */
  readonly tolerance?: number;
};

/** Keeps a patch of just the size asked for from being split over a rounding error. */
const SLACK = 1 + 1e-9;

/**
 * Splits patches until their `patchLengths` are at most the size asked for. Each is cut into strips
 * of equal width, and each strip into as many pieces as its own length needs, so a patch that
 * narrows to a point makes few slivers. Pieces follow the order of their patches.
 */
export function splitToSize(surface: Surface, options: SizeOptions): Surface {
  if ('size' in options === 'wavelength' in options) {
    throw invalidArgument('Give either size, or wavelength and wavelengths.');
  }
  const size =
    'size' in options
      ? checkPositive('size', options.size)
      : checkPositive('wavelength', options.wavelength) *
        checkPositive('wavelengths', options.wavelengths);
  const tolerance = checkTolerance(options.tolerance ?? FULL_PRECISION);
  const partsOf = (patch: Patch) =>
    patchLengths(patch).map((length) => Math.max(1, Math.ceil(length / (size * SLACK))));
  const parts = checkSurface(surface).patches.map(partsOf);
  checkPatchCount(
    parts.reduce((sum, [u, v]) => sum + u * v, 0),
    `ask for a size above ${size}, and check the unit of length`,
  );

  const patches: Patch[] = [];
  const split = (patch: Patch, [partsU, partsV]: number[]) => {
    if (!(partsU > 1 || partsV > 1)) {
      patches.push(truncatePatch(patch, tolerance));
      return;
    }
    const alongU = arcLengths(patch, 'u');
    const alongV = arcLengths(patch, 'v');
    // Strips are cut across the lines that differ least in length.
    const along = partsV === 1 || (partsU > 1 && alongU.taper < alongV.taper) ? 'u' : 'v';
    const { lengths } = along === 'u' ? alongU : alongV;
    const count = Math.max(2, Math.ceil(lengths[STEPS] / (size * SLACK)));
    const breaks = equalBreaks(lengths, count);
    for (let k = 0; k < count; k++) {
      const piece = truncatePatch(restrict(patch, along, breaks[k], breaks[k + 1]), 1e-15);
      split(piece, partsOf(piece));
    }
  };
  for (const [index, patch] of surface.patches.entries()) split(patch, parts[index]);
  return { patches, groups: surface.groups };
}

const STEPS = 32;
const STATIONS = evenBreaks(STEPS);
const LINES = evenBreaks(4);

/**
 * An upper bound on the length that any line covers from -1 to each of the `STATIONS`, and the
 * share by which the shortest line falls short of it.
 */
function arcLengths(patch: Patch, along: 'u' | 'v'): { lengths: number[]; taper: number } {
  const tangents =
    along === 'u' ? sampleGrid(patch, STATIONS, LINES).du : sampleGrid(patch, LINES, STATIONS).dv;
  const speed = (station: number, line: number) =>
    normFrom(
      tangents,
      3 * (along === 'u' ? line * STATIONS.length + station : station * LINES.length + line),
    );
  const lengths = [0];
  const totals = LINES.map(() => 0);
  for (let step = 0; step < STEPS; step++) {
    let longest = 0;
    for (let line = 0; line < LINES.length; line++) {
      const length = (speed(step, line) + speed(step + 1, line)) / STEPS;
      totals[line] += length;
      longest = Math.max(longest, length);
    }
    lengths.push(lengths[step] + longest);
  }
  return { lengths, taper: 1 - Math.min(...totals) / lengths[STEPS] };
}

function equalBreaks(lengths: number[], count: number): number[] {
  const breaks = [-1];
  for (let k = 1, step = 0; k < count; k++) {
    const length = (k / count) * lengths[STEPS];
    while (lengths[step + 1] < length) step++;
    const share = (length - lengths[step]) / (lengths[step + 1] - lengths[step]);
    breaks.push(STATIONS[step] + (2 * share) / STEPS);
  }
  return [...breaks, 1];
}
