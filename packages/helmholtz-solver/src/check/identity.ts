// The boundary condition itself, evaluated by other means than the solve used: on the surface alone,
// with no inner points, no stored weights, and a far tighter quadrature and sum.

import type { Grid } from '@scatterwave/rp-quadrature';
import { vectorAt } from '@scatterwave/support';
import type { Equation } from '../equation/equation.js';
import { changeOrders } from '../mesh/orders.js';
import { evaluateIncident, kernelOf } from '../potentials/kernel.js';
import type { Numerics } from '../potentials/layers.js';
import { layerPotentials } from '../potentials/potential.js';
import { pointsIn } from '../potentials/selection.js';
import { regionOf } from '../problem/facing.js';
import { isSymmetry, type Mirror } from '../problem/mirrors.js';
import { evenMargins, TIGHTEST, tolerancesFor } from '../problem/settings.js';
import { addMultiple, ONE, ZERO } from '../support/complex.js';
import type { TaskOptions } from '../support/task.js';
import type { Solved } from './solved.js';

/** By how much the reference is tighter. The sum's factor leaves room for a sum that is ten times off. */
const CHECK_TIGHTENING = { quadrature: 15, sum: 30 };

/** `isSmall` says that the targets are few enough to sum over directly. */
export function referenceNumerics({ numerics, model }: Equation, isSmall: boolean): Numerics {
  // A part that the user has loosened must not loosen its own judge.
  const usual = tolerancesFor({ tolerance: model.settings.tolerance, fixed: {} }, evenMargins(1));
  const tight = (part: 'quadrature' | 'sum') =>
    Math.max(
      Math.min(usual[part], numerics.tolerances[part]) / CHECK_TIGHTENING[part],
      TIGHTEST[part],
    );
  return {
    method: isSmall ? 'direct' : numerics.method,
    engine: numerics.engine,
    tolerances: { ...numerics.tolerances, quadrature: tight('quadrature'), sum: tight('sum') },
  };
}

/** Some nodes, each with its element. */
export interface NodeSample {
  readonly nodes: Uint32Array;
  readonly elements: Uint32Array;
}

export function pointsOf({ points }: Grid, nodes: Uint32Array): Float64Array {
  const chosen = new Float64Array(3 * nodes.length);
  for (const [i, node] of nodes.entries()) chosen.set(vectorAt(points, node), 3 * i);
  return chosen;
}

/** Where the boundary condition is tried: at a sample of the solve's nodes, or at all nodes of a grid of its patches. */
export type Places = NodeSample | Grid;

/** For each solution, μ/2 + side V at some places. It is 0 for an exact solution. */
export async function identityResiduals(
  equation: Equation,
  solved: readonly Pick<Solved, 'forcing' | 'field'>[],
  places: Places,
  { signal }: TaskOptions,
): Promise<Float64Array[]> {
  const { grid: own, terms, model } = equation;
  const isSample = 'elements' in places;
  const grid = isSample ? own : places;
  const { nodes, elements } = isSample ? places : allNodes(grid);
  const points = isSample ? pointsOf(grid, nodes) : grid.points;
  const layers = solved.map(({ field }) => field.layers);
  const regions = Uint32Array.from(elements, (element) => regionOf(own.patches[element]));
  const residuals = layers.map(() => new Float64Array(2 * nodes.length));
  for (const kernel of model.kernels) {
    const chosen = pointsIn(kernel.region.index, regions, points);
    const numerics = referenceNumerics(equation, isSample);
    const values = await layerPotentials(own, layers, chosen.points, kernel, numerics, { signal });
    for (const [j, { forcing }] of solved.entries()) {
      const incident = await evaluateIncident(forcing.excitation.incident, chosen.points, kernel);
      chosen.put(addMultiple(incident, ONE, values[j]), residuals[j]);
    }
  }
  for (const [j, { field }] of solved.entries()) {
    const { double } = field.layers;
    const jumps = double && grid !== own ? changeOrders(own, grid, double) : double;
    nodes.forEach((node, i) => {
      const { side } = terms[elements[i]];
      const taken =
        field.bodies[field.bodyOfPatch[elements[i]]].takenOff?.(
          grid,
          node,
          model.kernels[regions[i]],
        ) ?? ZERO;
      [taken.re, taken.im].forEach((known, part) => {
        const at = 2 * i + part;
        residuals[j][at] = (jumps?.[2 * node + part] ?? 0) / 2 + side * (residuals[j][at] - known);
      });
    });
  }
  return residuals;
}

function allNodes({ size, offsets, patches }: Grid): NodeSample {
  const elements = new Uint32Array(size);
  for (let i = 0; i < patches.length; i++) elements.fill(i, offsets[i], offsets[i + 1]);
  return { nodes: elements.map((_, node) => node), elements };
}

/**
 * The reference shares the quadrature's code with the solve, so it is itself held against Gauss's law:
 * at k = 0 the double layer of 1 is -1/2 on a closed surface, and 1/2 in a room. Gives the median miss, which a crack at a seam does not move.
 */
export async function gaussLawMiss(
  equation: Equation,
  nodes: Uint32Array,
  { signal }: TaskOptions,
): Promise<number> {
  const { grid, model } = equation;
  const { exterior, interfaces } = model.problem;
  const isOpenAt = (mirror: Mirror) =>
    interfaces.some(
      ({ joins, isFlush }) => joins.includes(mirror) || (isFlush && !isSymmetry(mirror)),
    );
  const mirrors = exterior.mirrors
    .filter(isOpenAt)
    .map((mirror): Mirror => ({ ...mirror, sign: 1 }));
  const laplace = kernelOf({ ...exterior, mirrors }, 0);
  if (nodes.length === 0) return 0;
  const double = new Float64Array(2 * grid.size).map((_, i) => 1 - (i % 2));
  const [values] = await layerPotentials(
    grid,
    [{ double }],
    pointsOf(grid, nodes),
    laplace,
    referenceNumerics(equation, true),
    { signal },
  );
  return Float64Array.from(nodes, (_, i) =>
    Math.abs(2 * values[2 * i] + (exterior.probes ? -1 : 1)),
  ).sort()[nodes.length >> 1];
}
