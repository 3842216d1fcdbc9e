// Which modes to take.

import { sumOf } from '../support/complex.js';
import { areasOf, clusterElements } from './clusters.js';
import { cheapModes, type Extent, type Work } from './costs.js';
import { type ModeSpace, waveSpace, wholeSpace } from './mode-space.js';
import type { System } from './system.js';
import { clusterTraps, shareOf, traps } from './trapping.js';

/** The side of the largest cluster, in wavelengths. Larger ones need fewer modes, but take longer to find them. */
const CLUSTER_SIDE = 3;
/** What such clusters need for each square wavelength: 7 to 8 in the nacelle, at 10 and 20 wavelengths. */
const MODES_PER_WAVELENGTH = 8;
/** Beyond what its waves need, a preconditioner may have this many modes, which take 52 MB. */
export const FREE_MODES = 2560;
/** With less memory than the waves need, modes are dropped down to this share. Fewer gain little. */
export const LEAST_MODES = 0.75;
/** From this share of the surface on, leaving out the rest saves too little. */
const MOST_OF_IT = 0.75;
/** A space replaces one that proved too weak only if it is this many times as large. */
const GROWTH = { aim: 2, least: 1.5 };

/** A preconditioner that could be built. */
export interface Plan extends Extent {
  /** Every node, waves on the whole surface, or waves where it traps sound. */
  readonly kind: 'direct' | 'surface' | 'traps';
}

/** The modes that hold the waves on an area. */
export const modesForWaves = (area: number, wavenumber: number): number =>
  MODES_PER_WAVELENGTH * area * (wavenumber / (2 * Math.PI)) ** 2;

export function directPlan({ grid: { size } }: System, most: number): Plan | undefined {
  return size <= Math.min(most, FREE_MODES)
    ? { kind: 'direct', nodes: size, modes: size }
    : undefined;
}

/** The next plan of waves to try after `last`, with at most `most` modes. */
export function wavePlan(system: System, work: Work, most: number, last?: Plan): Plan | undefined {
  const { grid, model } = system;
  const { wavenumber } = model.kernel;
  const onSurface = modesForWaves(sumOf(grid.weights), wavenumber);
  const trapping = shareOf(model.problem, (probe) => traps(probe, wavenumber));
  const limit = Math.min(most, Math.max(FREE_MODES, trapping * onSurface));
  const planFor = (kind: Plan['kind'], share: number): Plan | undefined => {
    const [nodes, needed] = [share * grid.size, share * onSurface];
    const wanted = Math.max(needed, cheapModes(work, nodes), GROWTH.aim * (last?.modes ?? 0));
    const modes = Math.floor(Math.min(wanted, limit, nodes));
    const least = Math.max(1, LEAST_MODES * needed, GROWTH.least * (last?.modes ?? 0));
    return modes >= least ? { kind, nodes, modes } : undefined;
  };
  const [surface, local] = [planFor('surface', 1), planFor('traps', trapping)];
  const isLocal = !last && trapping < MOST_OF_IT && onSurface > cheapModes(work, grid.size);
  return isLocal ? (local ?? surface) : (surface ?? local);
}

/** The wavenumber whose waves take this many modes on some elements, where none has more modes than nodes. */
function wavenumberFor({ grid }: System, elements: readonly number[], modes: number): number {
  const areas = areasOf(grid);
  const counts = (element: number) => grid.offsets[element + 1] - grid.offsets[element];
  const sparsestFirst = [...elements].sort((a, b) => counts(a) / areas[a] - counts(b) / areas[b]);
  let area = elements.reduce((sum, element) => sum + areas[element], 0);
  let [left, density] = [modes, 0];
  for (const element of sparsestFirst) {
    density = left / area;
    if (density * areas[element] <= counts(element)) break;
    density = counts(element) / areas[element];
    left -= counts(element);
    area -= areas[element];
  }
  return Math.sqrt(density / modesForWaves(1, 1));
}

export async function spaceFor(
  system: System,
  plan: Plan,
  signal?: AbortSignal,
): Promise<ModeSpace> {
  const { mesh, grid, model } = system;
  if (plan.kind === 'direct') return wholeSpace(mesh, grid);
  const clustersOf = (elements: readonly number[], wavenumber: number) =>
    clusterElements(mesh, grid, elements, (2 * Math.PI * CLUSTER_SIDE) / wavenumber);
  let elements = [...mesh.keys()];
  if (plan.kind === 'traps') {
    // Smaller clusters follow the rim of a cavity more closely.
    const small = clustersOf(elements, 2 * model.kernel.wavenumber);
    elements = small.filter((cluster) => clusterTraps(system, cluster)).flat();
  }
  const wavenumber = Math.max(model.kernel.wavenumber, wavenumberFor(system, elements, plan.modes));
  const clusters = clustersOf(elements, wavenumber);
  return waveSpace({ mesh, grid, clusters }, wavenumber, plan.modes, signal);
}
