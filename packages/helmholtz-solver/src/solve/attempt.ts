import { createGrid } from '@scatterwave/rp-quadrature';
import type { Discretization } from '../equation/equation.js';
import type { TunedModel } from '../equation/model.js';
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

export async function planAttempt(
  model: TunedModel,
  mesh: ElementMesh,
  { margins, testsInnerPoints }: Care = { margins: evenMargins(1) },
): Promise<Attempt> {
  const { method, rule, engine, nodes } = model.settings;
  const discretize = (elements: ElementMesh, tolerances: Tolerances): Discretization => ({
    mesh: elements,
    grid: createGrid(
      elements.map(({ patch }) => patch),
      { nodes, order: (_, i) => elements[i].order },
    ),
    numerics: { method, rule, engine, tolerances },
    testsInnerPoints,
  });
  const tolerances = tolerancesFor(model.settings, margins);
  const lowered = withOrders(mesh, lowerOrder);
  const quadrature = coarseQuadrature(lowered, tolerances.quadrature, margins.quadrature);
  const fine = discretize(mesh, tolerances);
  const coarse = discretize(lowered, { ...tolerances, quadrature });
  return { margins, testsInnerPoints, fine, coarse, memory: await planMemory(model, fine, coarse) };
}

/** On the mesh that the wavelength, the curvature and the creases ask for. */
export async function firstAttempt(
  model: TunedModel,
  task: TaskOptions,
  guide?: MeshGuide,
  care?: Care,
): Promise<Attempt> {
  const { settings, kernel, formulationOf } = model;
  const creaseConstant = (iface: Interface) => formulationOf(iface).creaseConstant;
  const request = { wavenumber: kernel.wavenumber, settings, creaseConstant, guide };
  return planAttempt(model, await firstMesh(model.roots(), request, task), care);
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
    COARSE_FLOOR.perOrder ** orders[Math.floor(LOW_ORDER_QUANTILE * orders.length)];
  return Math.max(tolerance, floor / margin);
}
