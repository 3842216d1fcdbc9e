import { patchLengths } from '@scatterwave/geometry-patches';
import type { Grid } from '@scatterwave/rp-quadrature';
import { creaseExponent, SHARP_CREASE } from './creases.js';
import type { Layers } from './layers.js';
import { AXES, creasesOf, type Mesh } from './mesh.js';
import { modeEnergies } from './nodal.js';
import { lowerOrder } from './resolution.js';

/** How badly one direction of one element is resolved. */
export interface Indicator {
  /** Its share of the error. */
  readonly error: number;
  /** The factor by which the Legendre coefficients fall with each degree. */
  readonly decay: number;
}

/** The least share of the change between the orders that is charged to the higher one. */
const LEAST_SHARE = 0.15;
/** Gauss nodes lose their extra order at a crease, so a tail there costs this much more. */
const CREASE_WEIGHT = 6;
/** Assumed where there are too few modes to measure it. */
const USUAL_DECAY = 0.3;

/** The mean square of the modes that the lower order lacks, and the decay. */
function tailOf(modes: readonly number[]) {
  const order = modes.length;
  const dropped = modes.slice(lowerOrder(order)).reduce((sum, energy) => sum + energy);
  if (order < 4) return { tail: dropped, decay: USUAL_DECAY };
  // Modes are taken in pairs, since symmetry may remove every other one.
  const top = modes[order - 1] + modes[order - 2];
  const decay = Math.min(1, (top / (modes[order - 3] + modes[order - 4])) ** 0.25 || 0);
  return { tail: Math.max(dropped, (top * decay * decay) / 4), decay };
}

/**
 * Where a density is unresolved, by the energy norm (H^½ for a double layer) of its tails. There are
 * two indicators to an element, which sum to 1. `share` is the error that remains, as a multiple of
 * the change between the orders: small where convergence is geometric, about 1 at a crease.
 */
export function localErrors(mesh: Mesh, grid: Grid, layers: Layers) {
  const indicators: Indicator[] = [];
  let [total, remaining] = [0, 0];
  mesh.forEach((element, i) => {
    const { condition, solid } = element.root;
    const isFlux = condition.soft && solid.formulation.kind === 'dual-surface';
    const [start, end] = grid.offsets.subarray(i, i + 2);
    const density = (isFlux ? layers.single : layers.double) as Float64Array;
    const energies = modeEnergies(grid.nodes, element.order, density.subarray(2 * start, 2 * end));
    const lengths = patchLengths(element.patch);
    const area = grid.weights.subarray(start, end).reduce((sum, weight) => sum + weight);
    for (const axis of AXES) {
      const order = element.order[axis];
      const { tail, decay } = tailOf(energies[axis]);
      const angle = Math.max(...creasesOf(element, axis));
      const isSharp = angle > SHARP_CREASE;
      const energy = tail * area * (order / lengths[axis]) ** (isFlux ? -1 : 1);
      const error = isSharp ? CREASE_WEIGHT * energy : energy;
      const algebraic = (lowerOrder(order) / order) ** (4 * creaseExponent(angle));
      const ratio = isSharp ? algebraic : Math.min(algebraic, (1.5 * decay) ** 2);
      indicators.push({ error, decay });
      total += error;
      remaining += (error * ratio) / (1 - ratio);
    }
  });
  return {
    indicators: indicators.map(({ error, decay }) => ({ error: error / total || 0, decay })),
    share: Math.max(LEAST_SHARE, remaining / total || 0),
  };
}
