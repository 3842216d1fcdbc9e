import { patchLengths } from '@scatterwave/geometry-patches';
import { type BasisPrecision, gmresBytes } from '@scatterwave/gmres';
import { estimatePlanBytes } from '@scatterwave/ifgf';
import { estimateCorrection, type Grid } from '@scatterwave/rp-quadrature';
import { placeInnerPoints } from './dual-surface.js';
import { fail } from './errors.js';
import type { Numerics } from './layers.js';
import type { Mesh } from './mesh.js';
import type { Problem } from './problem.js';
import { createRows } from './rows.js';
import type { Settings } from './settings.js';

/** Points, normals and weights, and the vectors that a solve has in hand or has just dropped. */
const BYTES_PER_NODE = 56 + 14 * 16;
/** The objects that describe an element, apart from its coefficients. */
const BYTES_PER_ELEMENT = 900;
/** No problem has been seen to need less, which makes this a test before any mesh exists. */
const LEAST_BYTES_PER_NODE = 500;
const USUAL_ITERATIONS = 30;

/** A single-precision basis halves the memory, and is as good until the tolerance nears its rounding. */
export const basisPrecisionFor = (tolerance: number): BasisPrecision =>
  tolerance >= 1e-5 ? 'single' : 'double';

/** What each system of a batch needs on top of the equation. */
export function systemBytes(size: number, tolerance: number, iterations = USUAL_ITERATIONS) {
  return gmresBytes({ size, iterations, basisPrecision: basisPrecisionFor(tolerance) }) + 96 * size;
}

/** What an equation holds. */
export async function equationBytes(mesh: Mesh, grid: Grid, problem: Problem, numerics: Numerics) {
  const { wavenumber, mirror } = problem;
  const { tolerances, rule, method } = numerics;
  const inner = await placeInnerPoints(mesh, grid, wavenumber, { assumeThick: true });
  const rows = createRows(grid, inner, mirror);
  const targetCount = (rows.points ?? grid.points).length / 3;
  let bytes = grid.size * BYTES_PER_NODE + (targetCount - grid.size) * 100;
  for (const { patch } of mesh) bytes += BYTES_PER_ELEMENT + 2 * patch.coefficients.byteLength;
  for (const { targets, folded } of rows.sheets) {
    const tolerance = tolerances.quadrature;
    bytes += estimateCorrection({ grid, targets, folded, wavenumber, tolerance, rule }).bytes;
  }
  if (method === 'direct') return bytes;
  return (
    bytes + estimatePlanBytes({ sourceCount: grid.size, targetCount, tolerance: tolerances.sum })
  );
}

export function describeBytes(bytes: number): string {
  const [size, unit] = bytes < 1e9 ? [bytes / 1e6, 'MB'] : [bytes / 1e9, 'GB'];
  return `${Number(size.toPrecision(3))} ${unit}`;
}

export const wavelengthsOf = ({ wavenumber, size }: Problem): number =>
  (wavenumber * size) / (2 * Math.PI);

export function tooLarge(problem: Problem, settings: Settings, unknowns: number, bytes: number) {
  return fail(
    'TOO_LARGE',
    `The problem is ${Number(wavelengthsOf(problem).toPrecision(3))} wavelengths across and needs ` +
      `about ${Number(unknowns.toPrecision(3))} unknowns and ${describeBytes(bytes)}; the limit is ` +
      `${describeBytes(settings.memoryLimit)}. Check the unit of the geometry, lower the frequency, ` +
      'loosen the tolerance or use a coarser mesh.',
  );
}

/** Unknowns and bytes from the patches' lengths alone. They err on the low side. */
export function roughSize({ solids, wavenumber }: Problem, settings: Settings) {
  const { order = 2, patchSize, tolerance } = settings;
  const perWavelength = patchSize === undefined ? 3 - Math.log10(tolerance) : order / patchSize;
  const perMetre = (perWavelength * wavenumber) / (2 * Math.PI);
  let unknowns = 0;
  for (const { patches, area } of solids) {
    let perimeter = 0;
    for (const patch of patches) perimeter += Math.max(...patchLengths(patch));
    unknowns += Math.max(area * perMetre ** 2, order * perimeter * perMetre, 4 * patches.length);
  }
  return { unknowns: Math.round(unknowns), bytes: unknowns * LEAST_BYTES_PER_NODE };
}
