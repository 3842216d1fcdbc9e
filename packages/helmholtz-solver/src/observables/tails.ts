import { patchLengths } from '@scatterwave/geometry-patches';
import { type ScatteredField, sideOf } from '../fields/outcome.js';
import { carriesFlux, onPatch } from '../fields/wall.js';
import { creaseExponent, endsInCone, SHARP_CREASE } from '../mesh/creases.js';
import { AXES, type PerAxis } from '../mesh/element.js';
import { lowerOrder } from '../mesh/resolution.js';
import type { Layers } from '../potentials/layers.js';
import { rmsOf, sumOf } from '../support/complex.js';
import { modeEnergies } from '../support/modes.js';

/**
 * The least share of the change between the orders that is charged to the higher one. At high order
 * the change is mostly from the quadrature and the fast sum, which err as much in both solves.
 */
const LEAST_SHARE = { lowOrder: 0.15, highOrder: 0.3 };
/**
 * A tail at a crease costs this times the cube of the order more. Gauss nodes lose their extra order there,
 * the missing modes fall slowly, and aliasing hides most of the last one.
 */
const CREASE_WEIGHT = 0.2;
/** Modes that hardly fall would sum to much more than the error that is measured at creases. */
const MOST_TAIL_SHARE = 1.5;
/** The mean square of the second mode of d^⅔ over that of its first. */
const SINGULAR_CURVATURE = 0.009;
/** Modes that hold less than this share of the change are zero by symmetry, not by smoothness. */
const SYMMETRIC = 1e-3;
/** The most that is assumed where there are too few modes to measure it well. */
const USUAL_DECAY = 0.3;
/** The dropped modes count as at least this share of what the trend gives for the last one. */
const LEAST_DROPPED = 1 / 3;
/** Keeps the geometric sum of the missing modes finite where they do not fall. */
const TAIL_DAMPING = 0.9;
/** The modes beyond the last may fall this much more slowly than those before. */
const DECAY_SAFETY = 1.5;
/** The Legendre coefficients of d^ν fall as the degree to the power 2ν + 1, and ν is about 1 at a blunt cone. */
const CONE_POWER = 3;
/** Keeps the sum of a geometric error finite. */
const MOST_DECAY_RATIO = 0.99;

const leastShare = (order: number) => (order <= 3 ? LEAST_SHARE.lowOrder : LEAST_SHARE.highOrder);

function droppedOf(modes: readonly number[]): number {
  let sum = 0;
  for (let mode = lowerOrder(modes.length); mode < modes.length; mode++) sum += modes[mode];
  return sum;
}

/** From the mean squares of the modes: that of those the lower order lacks, and of those missing. */
function tailOf(modes: readonly number[]) {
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
    dropped: Math.max(dropped, LEAST_DROPPED * last),
    missing: (last * decay * decay) / (1 - TAIL_DAMPING * decay * decay),
    decay,
  };
}

/**
 * At the point of a blunt cone the field is nearly linear, and its first modes hide that the rest fall
 * only as a power of their degree.
 */
function tailAtCone(modes: readonly number[]) {
  const tail = tailOf(modes);
  const decay = Math.max(tail.decay, (modes.length / (modes.length + 1)) ** CONE_POWER);
  const missing = (tail.dropped * decay * decay) / (1 - TAIL_DAMPING * decay * decay);
  return { dropped: tail.dropped, missing: Math.max(tail.missing, missing), decay };
}

/** From the mean squares of the modes: the rms of the missing ones over that of the last ones. */
export function tailShare(modes: readonly number[]): number {
  const { missing } = tailOf(modes);
  return Math.min(MOST_TAIL_SHARE, Math.sqrt(missing / droppedOf(modes))) || 0;
}

/** What the last modes of a density show. The arrays have two entries for each patch, u then v. */
export interface Tails {
  /** The energy of the error (H^½ for a double layer), to which that of the far field is proportional. */
  readonly energy: Float64Array;
  /** The integral of the error, which counts where the problem amplifies a smooth residual. */
  readonly bulk: Float64Array;
  /** The mean square of the field, on the patch, of the modes that its nodes miss. */
  readonly missing: Float64Array;
  /** Likewise of the modes that the lower order misses. */
  readonly dropped: Float64Array;
  /** The factor by which the Legendre coefficients fall with each degree. */
  readonly decay: Float64Array;
  /** The patch's length in metres. */
  readonly lengths: Float64Array;
  /** One for each patch, in m². */
  readonly areas: Float64Array;
  /**
   * The error that remains, as a multiple of the change between the orders: small where convergence
   * is geometric, about 1 at a crease.
   */
  readonly share: number;
}

/** What is left at `order` of an error that falls as the order to `-power`, over its last change. */
export function algebraicShare(order: number, power: number): number {
  const ratio = (lowerOrder(order) / order) ** power;
  return ratio / (1 - ratio);
}

/**
 * On a patch of very few nodes, symmetry can remove every mode that would show an error. The change of
 * its mean between the orders then takes their place. Gives its square, or 0 if the modes show.
 */
function hiddenBySymmetry(energies: PerAxis<readonly number[]>, change: Float64Array): number {
  if (energies.some((modes) => modes.length > 3)) return 0;
  const square = rmsOf(change) ** 2;
  return energies.every((modes) => droppedOf(modes) < SYMMETRIC * square) ? square : 0;
}

/** A mode of a single layer shows in the field at this share of the square of its size. */
const singleToField = (order: number, length: number) => (length / (4 * order)) ** 2;
/** Likewise of a double layer, which is not smoothed. */
const DOUBLE_TO_FIELD = 1 / 4;

/** On a fluid body both layers are unknowns. The one whose last modes make the larger field is judged. */
function isFluxRougher(solved: ScatteredField, patch: number, lengths: readonly number[]): boolean {
  const { grid, layers } = solved;
  if (sideOf(solved, patch).behind === undefined || !layers.single || !layers.double) return false;
  const [single, double] = [layers.single, layers.double].map((layer) =>
    modeEnergies(grid, patch, layer).map(droppedOf),
  );
  const ofSingle = AXES.map(
    (axis) => single[axis] * singleToField(grid.orders[2 * patch + axis], lengths[axis]),
  );
  return sumOf(ofSingle) > DOUBLE_TO_FIELD * sumOf(double);
}

/** `change` is the layers less those of the lower order. */
export function tailsOf(solved: ScatteredField, change: Layers): Tails {
  const { grid, layers, creaseAngles } = solved;
  const [energy, bulk, missings, droppeds, decays, lengths] = [0, 1, 2, 3, 4, 5].map(
    () => new Float64Array(2 * grid.patches.length),
  );
  const areas = new Float64Array(grid.patches.length);
  let remaining = 0;
  grid.patches.forEach((patch, i) => {
    const sides = patchLengths(patch);
    const isFlux = carriesFlux(solved, i) || isFluxRougher(solved, i, sides);
    const layer = isFlux ? 'single' : 'double';
    const energies = modeEnergies(grid, i, layers[layer] as Float64Array);
    const unseen = hiddenBySymmetry(energies, onPatch(grid, i, change[layer]) as Float64Array);
    for (let node = grid.offsets[i]; node < grid.offsets[i + 1]; node++)
      areas[i] += grid.weights[node];
    for (const axis of AXES) {
      const item = 2 * i + axis;
      const order = grid.orders[item];
      lengths[item] = sides[axis];
      const { dropped, missing, decay } = (endsInCone(patch, axis) ? tailAtCone : tailOf)(
        energies[axis],
      );
      const angle = Math.max(creaseAngles[2 * item], creaseAngles[2 * item + 1]);
      const isSharp = angle > SHARP_CREASE;
      const frequency = order / lengths[item];
      const toField = isFlux ? singleToField(order, lengths[item]) : DOUBLE_TO_FIELD;
      // With three nodes, symmetry may remove the last mode and leave the singularity.
      const hidden = isSharp && order === 3 ? SINGULAR_CURVATURE * energies[axis][1] : 0;
      const square = Math.max(dropped, hidden, unseen) * toField;
      bulk[item] = areas[i] * Math.sqrt(square);
      energy[item] = square * areas[i] * frequency * (isSharp ? CREASE_WEIGHT * order ** 3 : 1);
      missings[item] = Math.max(missing, unseen) * toField;
      droppeds[item] = square;
      decays[item] = decay;
      const algebraic = algebraicShare(order, 4 * creaseExponent(angle));
      const ratio = Math.min((DECAY_SAFETY * decay) ** 2, MOST_DECAY_RATIO);
      const share = isSharp ? algebraic : Math.min(algebraic, ratio / (1 - ratio));
      remaining += energy[item] * Math.max(leastShare(order), share);
    }
  });
  return {
    energy,
    bulk,
    missing: missings,
    dropped: droppeds,
    decay: decays,
    lengths,
    areas,
    share: remaining / sumOf(energy) || 1,
  };
}
