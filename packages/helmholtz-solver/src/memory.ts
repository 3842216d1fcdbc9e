import { patchLengths } from '@scatterwave/geometry-patches';
import { type BasisPrecision, gmresBytes } from '@scatterwave/gmres';
import { createPlan, estimatePlanBytes } from '@scatterwave/ifgf';
import { estimateCorrection, type Grid } from '@scatterwave/rp-quadrature';
import { placeInnerPoints } from './dual-surface.js';
import { fail } from './errors.js';
import type { Numerics } from './layers.js';
import type { Mesh } from './mesh.js';
import type { Problem } from './problem.js';
import { createRows } from './rows.js';
import type { Settings } from './settings.js';

/** Points, normals and weights. */
const BYTES_PER_NODE = 56;
/** The vectors that a product has in hand or has just dropped. */
const WORK_BYTES_PER_NODE = 14 * 16;
/** The objects that describe an element, and its coefficients' share in each of the two equations. */
const BYTES_PER_ELEMENT = 600;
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

/**
 * Compiled code, a grown heap, and arrays that wait for the garbage collector, which comes by after
 * some tens of megabytes. Fitted to the peaks of solves with 400 to 150,000 unknowns.
 */
export const runtimeBytes = (size: number): number => 18e6 + (55e6 * size) / (size + 10_000);

/** The memory of an equation. */
export interface Footprint {
  /** What it holds for as long as it is open. */
  readonly held: number;
  /** What it needs on top while it is the one being solved. */
  readonly working: number;
}

/** What 'auto' turns out to be on this machine. */
async function backendOf({ engine }: Numerics): Promise<'native' | 'ts'> {
  const empty = await createPlan({ sources: new Float64Array(), wavenumber: 0, ...engine });
  empty.dispose();
  return empty.info.backend;
}

export async function footprintOf(
  mesh: Mesh,
  grid: Grid,
  problem: Problem,
  numerics: Numerics,
): Promise<Footprint> {
  const { wavenumber, mirror } = problem;
  const { tolerances, rule, method } = numerics;
  const inner = await placeInnerPoints(mesh, grid, wavenumber, { assumeThick: true });
  const rows = createRows(grid, inner, mirror);
  const targetCount = (rows.points ?? grid.points).length / 3;
  let held = grid.size * BYTES_PER_NODE + (targetCount - grid.size) * 100;
  for (const { patch } of mesh) held += BYTES_PER_ELEMENT + patch.coefficients.byteLength;
  for (const { targets, folded } of rows.sheets) {
    const tolerance = tolerances.quadrature;
    held += estimateCorrection({ grid, targets, folded, wavenumber, tolerance, rule }).bytes;
  }
  const backend = await backendOf(numerics);
  const sum = { sourceCount: grid.size, targetCount, tolerance: tolerances.sum, backend };
  const plan = method === 'direct' ? 0 : estimatePlanBytes(sum);
  return { held, working: grid.size * WORK_BYTES_PER_NODE + plan };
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
