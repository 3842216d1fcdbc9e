// From a tolerance to the polynomials and cones of each level.
import { type ErrorModel, predictError, predictRounding } from '../cones/error-model.js';
import fitted from '../cones/errors.json';
import { coneCount } from '../cones/grid.js';
import { ANCHORED_BELOW, interpolantFor, type Placement } from '../cones/interpolant.js';
import { type Shape, termsOf } from '../cones/terms.js';
import type { ConeGrid, Interpolant, Level } from '../scheme.js';
import { orderFor } from '../waves/expansion.js';
import { COST, childrenCost, expansionCost, lookUpCost } from './costs.js';

export interface LevelDesign extends ConeGrid, Pick<Level, 'order' | 'nodes'> {
  readonly interpolant: Interpolant;
}

export interface SumSpec {
  readonly wavenumber: { readonly re: number; readonly im: number };
  readonly tolerance: number;
  readonly dipoles: boolean;
  readonly farField: boolean;
  readonly sourceCount: number;
  readonly targetCount: number;
  /** The longest side of the box around the sources. */
  readonly extent: number;
}

const MODELS: Record<string, ErrorModel> = fitted;
const SHAPES = [...new Set(Object.keys(MODELS).map((key) => key.split(' ')[0]))].map((name) => {
  const shape: Shape = name.split(',').map(Number);
  return { name, shape, terms: termsOf(shape).length, slab: termsOf(shape.slice(0, 1)).length };
});

/** Keeps a box's table of cones small, and cone numbers exact in single precision. */
const MAX_CONES = 2 ** 23;
/** Past this Im k × side, the factored field of a box outgrows the range of doubles. */
const MAX_DAMPING = 100;
/** Past this Im k × side, spherical waves cancel one another on the far side of a box. */
export const MAX_WAVE_DAMPING = 2;
/** The share of a box's cones that are relevant, for points on a surface. */
const RELEVANT = 0.4;
/** Below this tolerance, single precision rules out the polynomials that would be cheapest. */
export const FINEST_SINGLE = 2e-5;
/** Without cones, single precision is enough down to this. Its rounding comes to about a fifth of it. */
export const FINEST_SINGLE_WAVES = 3e-6;
/** The share of the tolerance that one kind of rounding may take. */
const ROUNDING_SHARE = 0.3;
/** A box with fewer sources is never worth splitting. */
export const FEWEST_SOURCES = 12;

interface ConeChoice extends ConeGrid {
  readonly shape: Shape;
  readonly placement: Placement;
  readonly order: number;
  /** Per source. */
  readonly cost: number;
}

/** From this |k| × side on, most boxes feed their parents. Below it, parents have expansions. */
const FEEDING_SIZE = 8;
const FEWEST_LEVELS = 4;

/**
 * The error allowed on one level. Levels err independently, so their errors add as a root. But a
 * box that feeds its parent passes its error on to every level above, and that sum grows faster.
 */
function levelError({ tolerance, wavenumber, extent }: SumSpec, size: number): number {
  const octaves = Math.log2(Math.hypot(wavenumber.re, wavenumber.im) * extent);
  const levels = Math.max(FEWEST_LEVELS, octaves - 2);
  return (0.8 * tolerance) / (size < FEEDING_SIZE ? Math.sqrt(FEWEST_LEVELS * levels) : levels);
}

/** The grid with the fewest cones that meets an error. */
function coarsestGrid(error: (grid: ConeGrid) => boolean): ConeGrid | undefined {
  const fewest = (from: number, meets: (cells: number) => boolean): number => {
    let low = from;
    let high = from;
    // Most answers are small.
    for (; high < 2048 && !meets(high); high = Math.min(2 * high, 2048)) low = high + 1;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (meets(middle)) high = middle;
      else low = middle + 1;
    }
    return low;
  };
  const least = fewest(1, (angular) => error({ angular, radial: Number.POSITIVE_INFINITY }));
  let best: ConeGrid | undefined;
  for (let angular = least; angular <= 1.5 * least + 1; angular += Math.ceil(least / 20)) {
    const grid = { angular, radial: fewest(1, (radial) => error({ angular, radial })) };
    if (error(grid) && coneCount(grid) < (best ? coneCount(best) : MAX_CONES)) best = grid;
  }
  return best;
}

/** A guess, for weighing one choice against another: the sources are taken to lie on a surface. */
const sourcesPerBox = ({ sourceCount, extent }: SumSpec, side: number): number =>
  Math.min(sourceCount, (sourceCount * (side / extent) ** 2) / 4.5);

function choose(spec: SumSpec, side: number): ConeChoice | undefined {
  const { wavenumber, farField, tolerance } = spec;
  const single = tolerance >= FINEST_SINGLE;
  if (wavenumber.im * side > MAX_DAMPING) return undefined;
  const size = Math.hypot(wavenumber.re, wavenumber.im) * side;
  const nodes = size < ANCHORED_BELOW ? 'anchored' : 'free';
  const allowed = levelError(spec, size);
  const sources = Math.max(30, sourcesPerBox(spec, side));
  // A target on a surface is a cousin of about 35 boxes on each level.
  const targets = farField ? 0 : 35 * sources * Math.min(100, spec.targetCount / spec.sourceCount);
  const order = wavenumber.im * side < MAX_WAVE_DAMPING ? orderFor(size, spec.dipoles, allowed) : 0;
  let best: ConeChoice | undefined;
  for (const { name, shape, terms: allTerms, slab } of SHAPES) {
    const model = MODELS[`${name} ${nodes} ${spec.dipoles ? 'dipoles' : 'charges'}`];
    if (single && predictRounding(model) > ROUNDING_SHARE * tolerance) continue;
    const grid = coarsestGrid(
      ({ angular, radial }) =>
        predictError(model, size, {
          angular,
          radial: farField ? Number.POSITIVE_INFINITY : radial,
        }) <= allowed,
    );
    if (!grid) continue;
    const terms = farField ? slab : allTerms;
    const children = childrenCost((each) => 4 * each, terms, 0);
    const node = Math.min(COST.pair * sources, expansionCost(order), children) + COST.fit * terms;
    const cost =
      (RELEVANT * coneCount(grid) * terms * node + targets * lookUpCost(terms)) / sources;
    const placement = farField ? 'infinity' : nodes;
    if (!best || cost < best.cost) best = { ...grid, shape, placement, order, cost };
  }
  return best;
}

/** The cones of boxes with this side, or none if they would be too many. */
export function designLevel(spec: SumSpec, side: number): LevelDesign | undefined {
  const choice = choose(spec, side);
  if (!choice) return undefined;
  const { angular, radial, shape, placement, order } = choice;
  const interpolant = interpolantFor(shape, placement);
  return { angular, radial, order, nodes: interpolant.nodes, interpolant };
}

/** Whether single precision is enough, given the largest box that has cones. */
export function allowsSingle(spec: SumSpec, largestSide: number, diameter: number): boolean {
  const { wavenumber, tolerance } = spec;
  // Directions round by about 3e-8, which a large box turns into a phase.
  const rounding = 3e-8 * Math.abs(wavenumber.re) * largestSide;
  const inRange = wavenumber.im * diameter < 20;
  const finest = largestSide > 0 ? FINEST_SINGLE : FINEST_SINGLE_WAVES;
  return tolerance >= finest && rounding < ROUNDING_SHARE * tolerance && inRange;
}
