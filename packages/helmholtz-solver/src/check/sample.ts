import type { Grid } from '@scatterwave/rp-quadrature';
import { squaredIntegral, sumOf } from '../support/complex.js';
import { legendreMatrix } from '../support/modes.js';
import type { NodeSample } from './identity.js';

/** The rms of an even residual comes out to about 5%, for a few hundredths of a large solve's time. */
const SAMPLED_NODES = 192;

/** Nodes that stand for the whole surface, with the area that each stands for. */
export interface WeightedSample extends NodeSample {
  readonly weights: Float64Array;
}

/**
 * A third of the nodes go by area and a third by number, which favours edges. The rest go where the
 * density is roughest: one node with a wrong equation puts a spike into it.
 */
export function sampleNodes(grid: Grid, unknowns: readonly Float64Array[]): WeightedSample {
  const { size, offsets, weights } = grid;
  const roughness = new Float64Array(size);
  for (const x of unknowns) addRoughness(roughness, grid, x);
  const [area, rough] = [sumOf(weights), sumOf(roughness)];
  const chosen: { node: number; element: number; weight: number }[] = [];
  let drawn = 0.5;
  for (let node = 0, element = 0; node < size; node++) {
    if (node === offsets[element + 1]) element++;
    const chance =
      size <= SAMPLED_NODES
        ? 1
        : Math.min(
            1,
            (SAMPLED_NODES * (weights[node] / area + 1 / size + (roughness[node] / rough || 0))) /
              3,
          );
    drawn += chance;
    if (drawn < 1) continue;
    drawn -= 1;
    chosen.push({ node, element, weight: weights[node] / chance });
  }
  return {
    nodes: Uint32Array.from(chosen, ({ node }) => node),
    elements: Uint32Array.from(chosen, ({ element }) => element),
    weights: Float64Array.from(chosen, ({ weight }) => weight),
  };
}

/** Adds each node's share of the part of `x` that is in the last Legendre mode of both directions. */
function addRoughness(roughness: Float64Array, grid: Grid, x: Float64Array): void {
  const norm = squaredIntegral(x, grid.weights);
  for (let patch = 0; norm > 0 && patch < grid.patches.length; patch++) {
    const [first, end] = [grid.offsets[patch], grid.offsets[patch + 1]];
    const [alongU, alongV] = [grid.orders[2 * patch], grid.orders[2 * patch + 1]];
    const [inU, inV] = [legendreMatrix(grid.nodes, alongU), legendreMatrix(grid.nodes, alongV)];
    let [re, im] = [0, 0];
    for (let i = 0; i < end - first; i++) {
      const factor =
        inU[(alongU - 1) * alongU + (i % alongU)] *
        inV[(alongV - 1) * alongV + Math.floor(i / alongU)];
      re += factor * x[2 * (first + i)];
      im += factor * x[2 * (first + i) + 1];
    }
    for (let node = first; node < end; node++)
      roughness[node] += (grid.weights[node] * (re * re + im * im)) / norm;
  }
}
