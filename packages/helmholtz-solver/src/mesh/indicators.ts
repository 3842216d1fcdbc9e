import { patchLengths } from '@scatterwave/geometry-patches';
import type { Grid } from '@scatterwave/rp-quadrature';
import { modeEnergies } from '../support/modes.js';
import { creaseExponent, SHARP_CREASE } from './creases.js';
import { AXES, creasesOf, type ElementMesh } from './element.js';
import { lowerOrder } from './resolution.js';

/**
 * The least share of the change between the orders that is charged to the higher one. At high order
 * the change is mostly from the quadrature and the fast sum, which err as much in both solves.
 */
const leastShare = (order: number) => (order <= 3 ? 0.15 : 0.3);
/**
 * How much more a tail costs at a crease. Gauss nodes lose their extra order there, the missing modes
 * fall slowly, and aliasing hides most of the last one.
 */
const creaseWeight = (order: number) => order ** 3 / 5;
/**
 * From the missing modes to the error on the surface. On spheres the neighbours and the quadrature add
 * to it. At low orders and creases the modes overstate it two to four times, and the rest is allowed:
 * to resolve a faceted body point by point would double its unknowns.
 */
const SURFACE_WEIGHT = { smooth: 1.4, creased: 0.25 };
/** Modes that hardly fall would sum to much more than the error that is measured at creases. */
const MOST_TAIL_SHARE = 1.5;
/** The most that is assumed where there are too few modes to measure it well. */
const USUAL_DECAY = 0.3;

const droppedOf = (modes: readonly number[]) =>
  modes.slice(lowerOrder(modes.length)).reduce((sum, energy) => sum + energy);

/** From the mean squares of the modes: that of those the lower order lacks, and of those missing. */
function tailsOf(modes: readonly number[]) {
  const order = modes.length;
  const dropped = droppedOf(modes);
  if (order < 4) {
    const decay = Math.min(USUAL_DECAY, Math.sqrt(dropped / modes[order - 2]) || 0);
    return { dropped, missing: dropped * decay * decay, decay };
  }
  // Modes are taken in pairs, since symmetry may remove every other one.
  const top = modes[order - 1] + modes[order - 2];
  const decay = Math.min(1, (top / (modes[order - 3] + modes[order - 4])) ** 0.25 || 0);
  const last = (top * decay * decay) / (1 + decay * decay);
  return {
    dropped: Math.max(dropped, last / 3),
    missing: (last * decay * decay) / (1 - 0.9 * decay * decay),
    decay,
  };
}

/** From the mean squares of the modes: the rms of the missing ones over that of the last ones. */
export function tailShare(modes: readonly number[]): number {
  const { missing } = tailsOf(modes);
  return Math.min(MOST_TAIL_SHARE, Math.sqrt(missing / droppedOf(modes))) || 0;
}

/** What the tails of a density show. The arrays have two entries for each element, u then v. */
export interface LocalErrors {
  /** The share of the far field's error, by the energy norm (H^½ for a double layer). They sum to 1. */
  readonly farField: Float64Array;
  /** The integral of the field's squared error on the surface. */
  readonly surface: Float64Array;
  /** The factor by which the Legendre coefficients fall with each degree. */
  readonly decay: Float64Array;
  /**
   * The error that remains, as a multiple of the change between the orders: small where convergence
   * is geometric, about 1 at a crease.
   */
  readonly share: number;
}

/** The nodal values that hold an element's unknown, and whether they are a single layer's. */
export interface Density {
  readonly values: Float64Array;
  readonly isFlux: boolean;
}

export function localErrors(
  mesh: ElementMesh,
  grid: Grid,
  densityOn: (element: number) => Density,
): LocalErrors {
  const [farField, surface, decays] = [0, 1, 2].map(() => new Float64Array(2 * mesh.length));
  const creased = new Set(
    mesh.filter(({ root }) => root.creases.flat().some(Boolean)).map(({ root }) => root.iface),
  );
  let [total, remaining] = [0, 0];
  mesh.forEach((element, i) => {
    const { iface } = element.root;
    const { values, isFlux } = densityOn(i);
    const [start, end] = grid.offsets.subarray(i, i + 2);
    const energies = modeEnergies(grid.nodes, element.order, values);
    const lengths = patchLengths(element.patch);
    const area = grid.weights.subarray(start, end).reduce((sum, weight) => sum + weight);
    for (const axis of AXES) {
      const [item, order] = [2 * i + axis, element.order[axis]];
      const { dropped, missing, decay } = tailsOf(energies[axis]);
      const angle = Math.max(...creasesOf(element, axis));
      const isSharp = angle > SHARP_CREASE;
      const frequency = order / lengths[axis];
      // A mode of the density shows in the field at half its size, and a single layer smooths it.
      const toField = isFlux ? area / (4 * frequency) ** 2 : area / 4;
      farField[item] = dropped * toField * frequency * (isSharp ? creaseWeight(order) : 1);
      surface[item] =
        SURFACE_WEIGHT[creased.has(iface) ? 'creased' : 'smooth'] ** 2 * missing * toField;
      decays[item] = decay;
      const algebraic = (lowerOrder(order) / order) ** (4 * creaseExponent(angle));
      const ratio = isSharp ? algebraic : Math.min(algebraic, (1.5 * decay) ** 2);
      total += farField[item];
      remaining += farField[item] * Math.max(leastShare(order), ratio / (1 - ratio));
    }
  });
  return {
    farField: farField.map((error) => error / total || 0),
    surface,
    decay: decays,
    share: remaining / total || 1,
  };
}
