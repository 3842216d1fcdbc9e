// From moments to the correction's weights against nodal values.
import type { LayerFactors } from '../backend.js';
import { type Block, FOLDED_IS_NEAR, TARGET_IS_NEAR } from '../batch.js';
import { type Integrals, isNonZeroOn } from '../options.js';
import { operatorScale } from '../precision.js';
import { type BasisTable, basisTable } from '../rules.js';
import { facetPlane } from './facet-plane.js';
import { CellIntegrator, type Moments } from './moments.js';

export class PairWeights {
  private readonly integrator: CellIntegrator;
  private readonly basis: BasisTable;
  private units: number[] = [];
  private vanishesAt: ReturnType<typeof facetPlane>;

  constructor(
    private readonly integrals: Integrals,
    private readonly layers: readonly LayerFactors[],
  ) {
    this.integrator = new CellIntegrator(integrals);
    this.basis = basisTable(integrals.grid.nodes, integrals.grid.orders);
  }

  /** Prepares for the pairs of a block, and gives the unit of each operator's weights. */
  moveTo(block: Block): number[] {
    this.units = this.layers.map((operator) =>
      operatorScale(this.integrals, operator, block.patch),
    );
    const { cells, patch } = block;
    const hasSingleLayer = this.layers.some(({ singleLayer }) => isNonZeroOn(singleLayer)(patch));
    this.vanishesAt = cells.length === 1 && !hasSingleLayer ? facetPlane(cells[0]) : undefined;
    return this.units;
  }

  /** A re, im pair for each operator and, within that, each node of the patch. */
  compute(block: Block, pair: number): Float64Array {
    const { grid, targets, targetsAreNodes, foldedPoints, foldedFactors } = this.integrals;
    const { patch, transposed } = block;
    const row = pair >>> 2;
    const orderU = grid.orders[2 * patch];
    const orderV = grid.orders[2 * patch + 1];
    const weights = new Float64Array(2 * orderU * orderV * this.layers.length);
    const moments: Moments = {
      orderS: transposed ? orderU : orderV,
      orderT: transposed ? orderV : orderU,
      orientation: transposed ? -1 : 1,
      factors: new Float64Array(4 * this.layers.length),
      values: new Float64Array(weights.length),
    };
    const addPoint = (points: Float64Array, re: number, im: number, node?: number[]) => {
      const point = points.subarray(3 * row, 3 * row + 3);
      this.setFactors(moments.factors, patch, re, im);
      if (!this.vanishesAt?.(point)) {
        for (const cell of block.cells) this.integrator.add(moments, cell, point, node);
      }
      this.subtractPlain(weights, patch, point, moments.factors);
    };
    if (pair & TARGET_IS_NEAR) {
      const own = row - grid.offsets[patch];
      if (targetsAreNodes && own >= 0 && own < orderU * orderV) {
        const u = this.basis.values[this.basis.starts[orderU] + (own % orderU)];
        const v = this.basis.values[this.basis.starts[orderV] + Math.floor(own / orderU)];
        addPoint(targets, 1, 0, transposed ? [u, v] : [v, u]);
      } else {
        addPoint(targets, 1, 0);
      }
    }
    if (pair & FOLDED_IS_NEAR) {
      addPoint(foldedPoints, foldedFactors[2 * row], foldedFactors[2 * row + 1]);
    }
    this.addAccurate(weights, moments, transposed);
    return weights;
  }

  private setFactors(factors: Float64Array, patch: number, re: number, im: number): void {
    let at = 0;
    for (const [operator, { singleLayer, doubleLayer }] of this.layers.entries()) {
      const unit = this.units[operator];
      for (const layer of [singleLayer, doubleLayer]) {
        factors[at++] = (re * layer[2 * patch] - im * layer[2 * patch + 1]) / unit;
        factors[at++] = (re * layer[2 * patch + 1] + im * layer[2 * patch]) / unit;
      }
    }
  }

  private subtractPlain(
    weights: Float64Array,
    patch: number,
    point: Float64Array,
    factors: Float64Array,
  ): void {
    const { grid, wavenumber } = this.integrals;
    const { points, normals } = grid;
    const first = grid.offsets[patch];
    const count = grid.offsets[patch + 1] - first;
    for (let node = first; node < first + count; node++) {
      const x = point[0] - points[3 * node];
      const y = point[1] - points[3 * node + 1];
      const z = point[2] - points[3 * node + 2];
      const squared = x * x + y * y + z * z;
      if (squared === 0) continue;
      const distance = Math.sqrt(squared);
      const phase = wavenumber * distance;
      const amplitude = grid.weights[node] / (4 * Math.PI * distance);
      const re = amplitude * Math.cos(phase);
      const im = amplitude * Math.sin(phase);
      const double =
        (x * normals[3 * node] + y * normals[3 * node + 1] + z * normals[3 * node + 2]) / squared;
      for (let f = 0, at = 2 * (node - first); f < factors.length; f += 4, at += 2 * count) {
        const factorRe = factors[f] + double * (factors[f + 2] + factors[f + 3] * phase);
        const factorIm = factors[f + 1] + double * (factors[f + 3] - factors[f + 2] * phase);
        weights[at] -= re * factorRe - im * factorIm;
        weights[at + 1] -= re * factorIm + im * factorRe;
      }
    }
  }

  private addAccurate(weights: Float64Array, moments: Moments, transposed: boolean): void {
    const { orderS, orderT, values } = moments;
    const matrices = this.basis.values;
    const alongS = this.basis.starts[orderS] + orderS;
    const alongT = this.basis.starts[orderT] + orderT;
    const [stepS, stepT] = transposed ? [2, 2 * orderS] : [2 * orderT, 2];
    const line = new Float64Array(2 * orderT);
    for (let first = 0; first < values.length; first += 2 * orderS * orderT) {
      for (let p = 0; p < orderS; p++) {
        line.fill(0);
        for (let i = 0, at = first; i < orderS; i++) {
          const factor = matrices[alongS + i * orderS + p];
          for (let j = 0; j < line.length; j++) line[j] += factor * values[at++];
        }
        for (let q = 0, at = first + p * stepS; q < orderT; q++, at += stepT) {
          for (let j = 0; j < orderT; j++) {
            weights[at] += matrices[alongT + j * orderT + q] * line[2 * j];
            weights[at + 1] += matrices[alongT + j * orderT + q] * line[2 * j + 1];
          }
        }
      }
    }
  }
}
