import { createGrid, type Grid } from '@scatterwave/rp-quadrature';
import type { TunedModel } from '../equation/model.js';
import type { Discretization } from '../equation/potentials.js';
import { type ElementMesh, withOrders } from '../mesh/element.js';
import { firstMesh, type MeshGuide } from '../mesh/first-mesh.js';
import { lowerOrder } from '../mesh/resolution.js';
import type { Interface } from '../problem/interface.js';
import { evenMargins, type Margins, type Tolerances, tolerancesFor } from '../problem/settings.js';
import type { TaskOptions } from '../support/task.js';
import { type MemoryPlan, planMemory } from './memory.js';

/** The error that an order leaves whatever the quadrature: `factor` times `perOrder` to that power. */
const COARSE_FLOOR = { factor: 0.3, perOrder: 0.03 };
/** The order that counts for that is the one which this share of the elements are below. */
const LOW_ORDER_QUANTILE = 0.25;

/** A memory plan serves a mesh within this factor of its unknowns, if it takes under this share of the limit. */
const AMPLE_MEMORY = { unknowns: 1.2, share: 1 / 8 };

/** How carefully the parts of an equation are made. */
export interface Care {
  readonly margins: Margins;
  /** See `Discretization`. */
  readonly testsInnerPoints?: boolean;
}

/** One try at the tolerance: a mesh and the parts' tolerances, sized but not set up. */
export interface Attempt extends Care {
  readonly fine: Discretization;
  /** The same elements at lower order, for the error estimate. */
  readonly coarse: Discretization;
  readonly memory: MemoryPlan;
}

function servesFor({ unknowns, bytes }: MemoryPlan, size: number, limit: number): boolean {
  const ratio = Math.max(size / unknowns, unknowns / size);
  return ratio < AMPLE_MEMORY.unknowns && bytes < AMPLE_MEMORY.share * limit;
}

/** The grids and the memory plan of an `earlier` attempt are taken over where they serve. */
export async function planAttempt(
  model: TunedModel,
  mesh: ElementMesh,
  { margins, testsInnerPoints }: Care = { margins: evenMargins(1) },
  earlier?: Attempt,
): Promise<Attempt> {
  const { method, rule, engine, nodes, memoryLimit } = model.settings;
  const discretize = (
    elements: ElementMesh,
    tolerances: Tolerances,
    grid?: Grid,
  ): Discretization => ({
    mesh: elements,
    grid:
      grid ??
      createGrid(
        elements.map(({ patch }) => patch),
        { nodes, order: (_, i) => elements[i].order },
      ),
    numerics: { method, rule, engine, tolerances },
    testsInnerPoints,
  });
  const same = earlier?.fine.mesh === mesh ? earlier : undefined;
  const tolerances = tolerancesFor(model.settings, margins);
  const lowered = same?.coarse.mesh ?? withOrders(mesh, lowerOrder);
  const quadrature = coarseQuadrature(lowered, tolerances.quadrature, margins.quadrature);
  const fine = discretize(mesh, tolerances, same?.fine.grid);
  const coarse = discretize(lowered, { ...tolerances, quadrature }, same?.coarse.grid);
  const memory =
    earlier && servesFor(earlier.memory, fine.grid.size, memoryLimit)
      ? earlier.memory
      : await planMemory(model, fine, coarse);
  return { margins, testsInnerPoints, fine, coarse, memory };
}

/** What other frequencies have left for a first attempt. */
export interface Foreknowledge {
  readonly guide?: MeshGuide;
  readonly care?: Care;
  readonly earlier?: Attempt;
}

/** On the mesh that the wavelength, the curvature and the creases ask for. */
export async function firstAttempt(
  model: TunedModel,
  task: TaskOptions,
  { guide, care, earlier }: Foreknowledge = {},
): Promise<Attempt> {
  const { problem, settings, kernel, formulationOf } = model;
  const creaseConstant = (iface: Interface) => formulationOf(iface).creaseConstant;
  const request = { problem, wavenumber: kernel.wavenumber, settings, creaseConstant, guide };
  return planAttempt(model, await firstMesh(model.roots(), request, task), care, earlier);
}

/**
 * At one or two nodes a side, a tight quadrature would make most of the surface "near", to no purpose:
 * the order limits the accuracy first. The floor falls with the `margin`, or a resonance that amplifies
 * the quadrature's error would keep the estimate high on every mesh.
 */
function coarseQuadrature(mesh: ElementMesh, tolerance: number, margin: number): number {
  const orders = mesh.map(({ order }) => Math.min(...order)).sort((a, b) => a - b);
  const floor =
    COARSE_FLOOR.factor *
    COARSE_FLOOR.perOrder ** (orders[Math.floor(LOW_ORDER_QUANTILE * orders.length)] ?? Infinity);
  return Math.max(tolerance, floor / margin);
}
