import { patchLengths } from '@scatterwave/geometry-patches';
import { gmresBytes } from '@scatterwave/gmres';
import { estimatePlanBytes } from '@scatterwave/ifgf';
import { estimateCorrection } from '@scatterwave/rp-quadrature';
import { matrixBytes } from '../dense/backend.js';
import { basisPrecisionFor, SHORTEST_BASIS } from '../equation/iterate.js';
import { type TunedModel, wavelengthsOf } from '../equation/model.js';
import { type Discretization, placeRows } from '../equation/potentials.js';
import { recycledVectors } from '../equation/recycling.js';
import { engineOf } from '../potentials/engine.js';
import { FREE_MODES, LEAST_MODES, modesForWaves } from '../preconditioner/plan.js';
import { isThin, shareOf, traps } from '../preconditioner/trapping.js';
import { fail } from '../support/errors.js';

/** Points, normals and weights. */
const BYTES_PER_NODE = 56;
/** The vectors that a product has in hand or has just dropped. */
const WORK_BYTES_PER_NODE = 14 * 16;
/** The objects that describe an element, and its coefficients' share in each of the two equations. */
const BYTES_PER_ELEMENT = 600;
/** No problem has been seen to need less, which makes this a test before any mesh exists. */
const LEAST_BYTES_PER_NODE = 500;
/** The right-hand side, the layers and the earlier iterates of one system. */
const SYSTEM_BYTES_PER_NODE = 96;
const USUAL_ITERATIONS = 30;
const MAX_BATCH = 16;
/** The modes of a preconditioner on two meshes, and the arrays that its matrix is made from. */
const MODE_BYTES_PER_NODE = 600;
/** The whole matrix of so few unknowns takes 8 MB, which is not worth a survey of the shape. */
const SMALL_SYSTEM = 1024;
/** A solve may be slow if this share of the surface faces another part, or is thin. */
const TRAPPING_SHARE = 0.1;
/** What the nacelle takes with no preconditioner, for each square wavelength of the walls that face each other. */
const STEPS_PER_WAVELENGTH = 0.6;

/** What each system of a batch needs on top of the equation. */
function systemBytes(size: number, tolerance: number, iterations = USUAL_ITERATIONS) {
  return (
    gmresBytes({ size, iterations, basisPrecision: basisPrecisionFor(tolerance) }) +
    SYSTEM_BYTES_PER_NODE * size
  );
}

/**
 * Compiled code, a grown heap, and arrays that wait for the garbage collector, which comes by after
 * some tens of megabytes. Fitted to the peaks of solves with 400 to 150,000 unknowns.
 */
const runtimeBytes = (size: number): number => 18e6 + (55e6 * size) / (size + 10_000);

/** The memory of an equation. */
interface Footprint {
  /** What it holds for as long as it is open. */
  readonly held: number;
  /** What it needs on top while it is the one being solved. */
  readonly working: number;
}

async function footprintOf(model: TunedModel, discretization: Discretization): Promise<Footprint> {
  const { mesh, grid, numerics } = discretization;
  const { tolerances, rule, method, engine } = numerics;
  const { backend } = await engineOf(engine);
  let [held, working] = [grid.size * BYTES_PER_NODE, grid.size * WORK_BYTES_PER_NODE];
  for (const { patch } of mesh) held += BYTES_PER_ELEMENT + patch.coefficients.byteLength;
  for (const { rows, kernel, selection } of await placeRows(model, discretization, {
    assumeThick: true,
  })) {
    const [{ base }, { wavenumber }] = [rows.parts, kernel];
    const targetCount = rows.points.length / 3;
    const near = { grid: base, ...rows.near, wavenumber, tolerance: tolerances.quadrature, rule };
    // A fluid body has weights for each of its two layers.
    const stores = model.kernels.length > 1 ? 2 : 1;
    held +=
      (targetCount - selection.grid.size) * 100 +
      stores * estimateCorrection({ ...near, ...engine }).bytes;
    const sum = { sourceCount: base.size, targetCount, tolerance: tolerances.sum, backend };
    if (method !== 'direct') working += estimatePlanBytes(sum);
  }
  return { held, working };
}

/** How a solve on one mesh spends its memory. */
export interface MemoryPlan {
  /** Of the mesh that it was made for. */
  readonly unknowns: number;
  /** The least that one solve can do with: its peak if GMRES is quick. */
  readonly bytes: number;
  /** That, with the preconditioner or the long basis that the shape may call for, within the limit. */
  likelyBytes(): number;
  /** Whether the equation and that of its estimate stay open together. If not, they take turns. */
  readonly holdsBoth: boolean;
  /** How many systems to solve together. */
  readonly batchSize: number;
  /** The longest Krylov basis that fits for each of `systems`. */
  restart(systems: number): number;
  /** What the bases of `systems` and a preconditioner's matrix may take together. */
  spareBytes(systems: number): number;
}

/** What a solve may need on top of a quick one, in a duct or a cavity or on thin walls. `spare` is for one system. */
function slowSolveBytes(model: TunedModel, fine: Discretization, spare: number): number {
  const { problem, kernel, settings } = model;
  const { size } = fine.grid;
  if (size <= SMALL_SYSTEM) return matrixBytes(size);
  if (shareOf(problem, (probe) => probe.faces || isThin(probe)) < TRAPPING_SHARE) return 0;
  const area = problem.interfaces.reduce((sum, iface) => sum + iface.area, 0);
  const basis = (steps: number) => systemBytes(size, fine.numerics.tolerances.gmres, steps);
  const recycled = (steps: number) => 2 * Math.min(recycledVectors(size), steps) * 8 * size;
  const longer = (steps: number) =>
    basis(steps) + recycled(steps) - basis(USUAL_ITERATIONS) - recycled(USUAL_ITERATIONS);
  const trapping = shareOf(problem, (probe) => traps(probe, kernel.wavenumber));
  const needed = modesForWaves(trapping * area, kernel.wavenumber);
  if (matrixBytes(LEAST_MODES * needed) + basis(SHORTEST_BASIS) <= spare) {
    const modes = Math.min(size, Math.max(needed, FREE_MODES));
    return matrixBytes(modes) + MODE_BYTES_PER_NODE * size + longer(SHORTEST_BASIS);
  }
  const facing = shareOf(problem, ({ faces }) => faces) * area;
  const steps = STEPS_PER_WAVELENGTH * facing * (kernel.wavenumber / (2 * Math.PI)) ** 2;
  return Math.max(0, longer(Math.min(USUAL_ITERATIONS + Math.ceil(steps), settings.restart)));
}

export async function planMemory(
  model: TunedModel,
  fine: Discretization,
  coarse: Discretization,
): Promise<MemoryPlan> {
  const { memoryLimit, restart } = model.settings;
  const { size } = fine.grid;
  const { held, working } = await footprintOf(model, fine);
  const { held: coarseHeld } = await footprintOf(model, coarse);
  const system = (iterations?: number) =>
    systemBytes(size, fine.numerics.tolerances.gmres, iterations);
  const recycled = 2 * Math.min(recycledVectors(size), USUAL_ITERATIONS) * 8 * size;
  const alone = held + working + recycled + runtimeBytes(size);
  const holdsBoth = alone + coarseHeld + system() < memoryLimit / 2;
  const equations = alone + (holdsBoth ? coarseHeld : Math.max(0, coarseHeld - held));
  const bytes = equations + system();
  const room = Math.min((memoryLimit - bytes) / 4, 1e9);
  const spareBytes = (systems: number) =>
    memoryLimit - equations - (MODE_BYTES_PER_NODE + SYSTEM_BYTES_PER_NODE * systems) * size;
  return {
    unknowns: size,
    bytes,
    spareBytes,
    likelyBytes: () =>
      Math.max(bytes, Math.min(bytes + slowSolveBytes(model, fine, spareBytes(1)), memoryLimit)),
    holdsBoth,
    batchSize: Math.max(1, Math.min(MAX_BATCH, Math.floor(room / system()))),
    restart(systems) {
      let length = restart;
      while (length > 20 && system(length) > (memoryLimit - equations) / systems)
        length = Math.floor(0.8 * length);
      return length;
    },
  };
}

export function describeBytes(bytes: number): string {
  const [size, unit] = bytes < 1e9 ? [bytes / 1e6, 'MB'] : [bytes / 1e9, 'GB'];
  return `${Number(size.toPrecision(3))} ${unit}`;
}

export function tooLarge(model: TunedModel, unknowns: number, bytes: number) {
  return fail(
    'TOO_LARGE',
    `The problem is ${Number(wavelengthsOf(model).toPrecision(3))} wavelengths across and needs ` +
      `about ${Number(unknowns.toPrecision(3))} unknowns and ${describeBytes(bytes)}; the limit is ` +
      `${describeBytes(model.settings.memoryLimit)}. Check the unit of the geometry, lower the frequency, ` +
      'loosen the tolerance or use a coarser mesh.',
  );
}

/** Unknowns and bytes from the patches' lengths alone. They err on the low side. */
export function roughSize({ problem, settings, kernel }: TunedModel) {
  const { order = 2, patchSize, tolerance } = settings;
  const perWavelength = patchSize === undefined ? 3 - Math.log10(tolerance) : order / patchSize;
  let unknowns = 0;
  for (const { patches, area, slowness } of problem.interfaces) {
    const perMetre = (perWavelength * kernel.wavenumber * slowness) / (2 * Math.PI);
    let perimeter = 0;
    for (const patch of patches) perimeter += Math.max(...patchLengths(patch));
    unknowns += Math.max(area * perMetre ** 2, order * perimeter * perMetre, 4 * patches.length);
  }
  return { unknowns: Math.round(unknowns), bytes: unknowns * LEAST_BYTES_PER_NODE };
}
