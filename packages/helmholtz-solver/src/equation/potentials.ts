// The operators of all regions as one, on the whole grid. Each node has its row in the region that it faces.

import type { Grid } from '@scatterwave/rp-quadrature';
import type { Terms } from '../formulations/body-formulation.js';
import type { ElementMesh } from '../mesh/element.js';
import type { Kernel } from '../potentials/kernel.js';
import type { Layers, Numerics } from '../potentials/layers.js';
import { type Density, LayerOperator } from '../potentials/operator.js';
import { Parts } from '../potentials/parts.js';
import { createRows, type InnerPoints, type Rows } from '../potentials/rows.js';
import { facingRegion, type Selection } from '../potentials/selection.js';
import { searchOf } from '../problem/interface.js';
import { modulusAt } from '../support/complex.js';
import type { TaskOptions } from '../support/task.js';
import { placeInnerPoints } from './inner-points.js';
import type { TunedModel } from './model.js';

/** A mesh with its nodes, and how well its potentials are computed. */
export interface Discretization {
  readonly mesh: ElementMesh;
  readonly grid: Grid;
  readonly numerics: Numerics;
  /** Whether inner points are tested by other means than placed them, and dropped if they fail. */
  readonly testsInnerPoints?: boolean;
}

/** The nodes whose inner point has weight and is not inside their body. */
export function strayNodes(
  mesh: ElementMesh,
  { offsets }: Grid,
  { points, factors }: Omit<InnerPoints, 'owners'>,
): number[] {
  return mesh.flatMap(({ root }, element) => {
    const first = offsets[element];
    const inside = searchOf(root.iface).contains(
      points.subarray(3 * first, 3 * offsets[element + 1]),
    );
    return [...inside.keys()]
      .filter((i) => !inside[i] && modulusAt(factors, first + i) > 0)
      .map((i) => first + i);
  });
}

/** The elements that face one region, and their rows. */
export interface RegionRows {
  readonly kernel: Kernel;
  readonly selection: Selection;
  readonly rows: Rows;
}

/** The rows of the equation on a mesh. `assumeThick` is quick, and good enough for a memory estimate. */
export async function placeRows(
  model: TunedModel,
  { mesh, grid, testsInnerPoints }: Discretization,
  options: { readonly signal?: AbortSignal; readonly assumeThick?: boolean },
): Promise<RegionRows[]> {
  const { unfolded } = model.problem;
  const regions: RegionRows[] = [];
  for (const kernel of model.kernels) {
    const selection = facingRegion(grid, kernel.region.index);
    const parts = new Parts(selection.grid, 2 ** unfolded.length);
    const first = selection.entriesOf(mesh).slice(0, parts.base.patches.length);
    const inner = await placeInnerPoints({ ...model, kernel }, first, parts.base, options);
    if (inner && testsInnerPoints && !options.assumeThick) {
      for (const node of strayNodes(first, parts.base, inner))
        inner.factors.fill(0, 2 * node, 2 * node + 2);
    }
    const rows = createRows(
      parts,
      unfolded,
      inner?.factors.some(Boolean) ? inner : undefined,
      kernel,
    );
    regions.push({ kernel, selection, rows });
  }
  return regions;
}

export interface RegionOperator extends RegionRows {
  readonly operator: LayerOperator;
}

export class Potentials {
  private constructor(readonly regions: readonly RegionOperator[]) {}

  static async create(
    model: TunedModel,
    discretization: Discretization,
    terms: readonly Terms[],
    task: TaskOptions,
  ) {
    const regions: RegionOperator[] = [];
    try {
      for (const own of await placeRows(model, discretization, task)) {
        const { selection, rows, kernel } = own;
        const factors = selection.entriesOf(terms).map(({ single, double, crossing }) => ({
          ...{ single, double },
          hasOwnSingle: crossing !== undefined,
        }));
        const operator = await LayerOperator.create(
          selection.grid,
          factors,
          rows,
          kernel,
          discretization.numerics,
          task,
        );
        regions.push({ ...own, operator });
      }
    } catch (error) {
      new Potentials(regions).dispose();
      throw error;
    }
    return new Potentials(regions);
  }

  /** Joins what `rowsOf` finds in each region, for each of some systems. */
  async byRegion(
    rowsOf: (region: RegionOperator) => Promise<Float64Array[]>,
  ): Promise<Float64Array[]> {
    let rows: Float64Array[] = [];
    for (const region of this.regions)
      rows = (await rowsOf(region)).map((own, i) => region.selection.put(own, rows[i]));
    return rows;
  }

  /** See `LayerOperator`, as for the next two. */
  apply(densities: readonly Density[], slack: number, signal?: AbortSignal) {
    return this.byRegion(({ selection, operator }) => {
      const own = densities.map(({ x, single }) => ({
        x: selection.take(x),
        single: single && selection.take(single),
      }));
      return operator.apply(own, slack, signal);
    });
  }

  sumLayers(layers: readonly Layers[], task: TaskOptions) {
    return this.byRegion(({ selection, operator }) =>
      operator.sumLayers(
        layers.map((one) => selection.takeLayers(one)),
        task,
      ),
    );
  }

  applyToLayers(layers: readonly Layers[], task: TaskOptions) {
    return this.byRegion(({ selection, operator }) =>
      operator.applyToLayers(
        layers.map((one) => selection.takeLayers(one)),
        task,
      ),
    );
  }

  rest(): void {
    for (const { operator } of this.regions) operator.rest();
  }

  dispose(): void {
    for (const { operator } of this.regions) operator.dispose();
  }
}
