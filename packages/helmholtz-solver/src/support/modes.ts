import {
  applyTensor,
  fejer,
  gaussLegendre,
  interpolationMatrix,
  legendreBasis,
  type QuadratureRule,
} from '@scatterwave/chebyshev';
import type { NodeFamily } from '@scatterwave/rp-quadrature';

const rules = new Map<string, QuadratureRule>();
const legendreMatrices = new Map<string, Float64Array>();
const synthesisMatrices = new Map<string, Float64Array>();

export function cached<T>(cache: Map<string, T>, key: string, make: () => T): T {
  const value = cache.get(key) ?? make();
  cache.set(key, value);
  return value;
}

export function ruleOf(family: NodeFamily, order: number): QuadratureRule {
  const make = family === 'gauss' ? gaussLegendre : fejer;
  return cached(rules, `${family}${order}`, () => make(order));
}

/** Takes nodal values to Legendre coefficients whose squares sum to the mean square. */
export function legendreMatrix(family: NodeFamily, order: number): Float64Array {
  return cached(legendreMatrices, `${family}${order}`, () => {
    const { nodes, weights } = ruleOf('gauss', order);
    const toGauss = interpolationMatrix(ruleOf(family, order).nodes, nodes);
    const matrix = new Float64Array(order * order);
    const basis = new Float64Array(order);
    for (let i = 0; i < order; i++) {
      legendreBasis(nodes[i], order, basis);
      for (let mode = 0; mode < order; mode++) {
        const factor = (Math.sqrt(2 * mode + 1) * basis[mode] * weights[i]) / 2;
        for (let j = 0; j < order; j++) matrix[mode * order + j] += factor * toGauss[i * order + j];
      }
    }
    return matrix;
  });
}

/** The inverse of `legendreMatrix`. */
export function synthesisMatrix(family: NodeFamily, order: number): Float64Array {
  return cached(synthesisMatrices, `${family}${order}`, () => {
    const matrix = new Float64Array(order * order);
    ruleOf(family, order).nodes.forEach((node, i) => {
      legendreBasis(node, order, matrix.subarray(i * order, (i + 1) * order));
    });
    return matrix.map((value, i) => value * Math.sqrt(2 * (i % order) + 1));
  });
}

/** The mean square that each Legendre degree holds, in u and in v, of one element's complex values. */
export function modeEnergies(
  family: NodeFamily,
  order: readonly [u: number, v: number],
  values: Float64Array,
): readonly [u: number[], v: number[]] {
  const matrices = order.map((count) => legendreMatrix(family, count));
  const modes = applyTensor(matrices, order, values, 2);
  const energies = [new Array(order[0]).fill(0), new Array(order[1]).fill(0)] as const;
  for (let i = 0; i < modes.length / 2; i++) {
    const energy = modes[2 * i] ** 2 + modes[2 * i + 1] ** 2;
    energies[0][i % order[0]] += energy;
    energies[1][Math.floor(i / order[0])] += energy;
  }
  return energies;
}
