import type { Grid } from '@scatterwave/rp-quadrature';
import { counted, distance, vectorAt } from '@scatterwave/support';
import { NO_FLUID } from '../fields/locator.js';
import { type PlacedPoints, placePoints, potentialsAt } from '../fields/near-field.js';
import { type ScatteredField, sourceNorm, withTolerances } from '../fields/outcome.js';
import { incidentInFluid } from '../fields/total-field.js';
import { enclosingBall } from '../potentials/directions.js';
import type { Layers } from '../potentials/layers.js';
import { type Tolerances, tolerancesFor } from '../problem/settings.js';
import { addMultiple, modulusAt, ONE, squaredNorm, sumOf } from '../support/complex.js';
import type { TaskOptions } from '../support/task.js';
import type { Warning } from '../support/warning.js';
import { errorLayers, LEAST_SPREADING } from './error-layers.js';
import { distanceToNodes, findNearness } from './local-error.js';
import {
  type Comparison,
  type Gauge,
  type Observable,
  sampleOf,
  splitBlame,
  type Verdict,
} from './observable.js';
import { DEEPEST_SHADOW, type Levels, measuresOf, worstOf } from './point-weights.js';
import { fieldSizes } from './sizes.js';
import type { Tails } from './tails.js';

/** A larger set of points is judged by this many of them. */
const SAMPLED_POINTS = 4096;
/** The error at a point may be this many times its estimate. */
const POINT_SAFETY = 2;
/** An error that is small at a point by chance is still taken as this share of the typical one. */
const CHANCE = 0.5;
/** The share of a dropped mode that shows in the low modes of the change. */
const ALIASING = 0.5;
/** Enough directions for the rms of a far field to a tenth. */
const TYPICAL_DIRECTIONS = 200;
/** Among more points than this, the error at one counts for little. */
const EMPHASISED = 64;
/** The points with the largest errors that say where spreading error comes from. */
const WITNESSES = 16;
/** The deepest shadow must show to this share of itself. */
const SHADOW_ACCURACY = 0.1;
/** The sum's tolerance for the field of an error, of which one digit is wanted. */
const ERROR_ACCURACY = 1e-2;
/** A point counts as no closer to a patch than this share of its length. */
const NEAREST_WITNESS = 0.25;

const moduli = (values: Float64Array) =>
  new Float64Array(values.length / 2).map((_, i) => modulusAt(values, i));

/** The field at a sample of points, for solutions on one grid. */
export class PointGauge implements Gauge {
  readonly gains: number[];
  /** For each solution, the weights of each measure. */
  private readonly measures: Float64Array[][];
  /** 1 for each point at which there can be an error. */
  private readonly counts: Uint8Array;

  private constructor(
    private readonly fields: readonly ScatteredField[],
    private readonly points: Float64Array,
    private readonly placed: PlacedPoints,
    private readonly levels: readonly Levels[],
    /** For each point, one over its distance from the bodies' middle, but no more than on them. 1 in a room. */
    private readonly spread: Float64Array,
    private readonly isEachRead: boolean,
  ) {
    const [{ grid, kernel }] = fields;
    const { radius } = enclosingBall(grid, kernel);
    const perNorm = 1 / Math.sqrt(sumOf(grid.weights));
    // A small body's residual radiates as a dipole.
    const reach = (i: number) =>
      kernel.region.probes
        ? perNorm
        : perNorm * radius * spread[i] * Math.min(1, radius * (kernel.wavenumber + spread[i]));
    this.counts = placed.onSoft.map((isOnSoft, i) =>
      Number(!isOnSoft && placed.regions[i] !== NO_FLUID),
    );
    this.measures = levels.map((one) => {
      const [ofScattered, ...rest] = measuresOf(one, this.counts, isEachRead);
      return [ofScattered.map((weight, i) => (placed.regions[i] === 0 ? weight : 0)), ...rest];
    });
    this.gains = this.measures.map((measures) => worstOf(measures, reach).size);
  }

  /** With `isEachRead`, the total field is held at each point, and not only over the whole set. */
  static async create(
    fields: readonly ScatteredField[],
    given: Float64Array,
    isEachRead: boolean,
    task: TaskOptions,
  ) {
    const [first] = fields;
    const points = sampleOf(given, SAMPLED_POINTS);
    const placed = await placePoints(first, points, task);
    const layers = fields.map((solved) => solved.layers);
    const { quadrature, sum } = first.numerics.tolerances;
    const rough = withTolerances(first, {
      quadrature: Math.min(quadrature, SHADOW_ACCURACY * DEEPEST_SHADOW),
      sum: Math.min(sum, SHADOW_ACCURACY * DEEPEST_SHADOW),
    });
    const scattered = await potentialsAt(rough, layers, placed, task);
    const far = await fieldSizes(first, layers, { most: TYPICAL_DIRECTIONS }, task);
    const { center, radius } = enclosingBall(first.grid, first.kernel);
    const reachOf = (i: number) =>
      first.kernel.region.probes ? 1 : Math.max(radius, distance(center, vectorAt(points, i)));
    const spread = Float64Array.from(placed.regions, (region, i) =>
      region === NO_FLUID ? 0 : 1 / reachOf(i),
    );
    const levels: Levels[] = [];
    for (const [i, solved] of fields.entries()) {
      // The field at a point source is infinite, and is left out.
      const incident = (await incidentInFluid(solved, points, placed.regions, task)).map((x) =>
        Number.isFinite(x) ? x : 0,
      );
      levels.push({
        scattered: moduli(scattered[i]).map((level, point) =>
          placed.regions[point] === 0 ? level : 0,
        ),
        incident: moduli(incident),
        total: moduli(addMultiple(incident, ONE, scattered[i])),
        typical: spread.map((value) => value * far[i].whole),
      });
    }
    return new PointGauge(fields, points, placed, levels, spread, isEachRead);
  }

  /** Tolerances at which evaluating solution `index` adds little to its error at these points. */
  tolerancesFor(index: number): Partial<Tolerances> {
    const { numerics, tolerance } = this.fields[index];
    const { scattered } = this.levels[index];
    // The quadrature errs in proportion to the densities, and the sum to its own result.
    const potentials = this.gains[index] * sourceNorm(this.fields[index]);
    const level = Math.sqrt(squaredNorm(scattered) / scattered.length);
    const margins = {
      quadrature: potentials,
      sum: worstOf(this.measures[index], () => level).size,
      gmres: 1,
    };
    const needed = tolerancesFor({ tolerance, fixed: {} }, margins);
    return {
      quadrature: Math.min(numerics.tolerances.quadrature, needed.quadrature),
      sum: Math.min(numerics.tolerances.sum, needed.sum),
    };
  }

  async sizesOf(errors: readonly Layers[], task: TaskOptions): Promise<number[]> {
    const values = await this.errorsOf(errors, task);
    return values.map((errorAt, i) => worstOf(this.measures[i], errorAt).size);
  }

  async judge(
    comparisons: readonly Comparison[],
    task: TaskOptions,
  ): Promise<(Verdict & { scatteredError: number })[]> {
    const { fields, points, counts } = this;
    const guesses = comparisons.map((comparison, i) => errorLayers(fields[i], comparison));
    const values = await this.errorsOf(
      [...guesses, ...comparisons.map(({ change }) => change)],
      task,
    );
    const chosen = [...counts.keys()].filter((i) => counts[i]);
    const { pairs, visited } = findNearness(
      fields[0],
      comparisons[0].tails.lengths,
      points,
      chosen,
    );
    const standsFor = chosen.length / visited.length;

    return comparisons.map(({ tails }, i) => {
      const [guessAt, changeAt] = [values[i], values[fields.length + i]];
      const atCrease = new Float64Array(counts.length);
      const ofModes = new Float64Array(counts.length);
      for (const { point, item, mode, crease } of pairs) {
        atCrease[point] = Math.max(atCrease[point], crease * changeAt(point));
        ofModes[point] += standsFor * tails.missing[item] * mode ** 2;
      }
      const errorAt = (point: number) =>
        Math.sqrt(
          guessAt(point) ** 2 + standsFor * Math.max(0, atCrease[point] ** 2 - guessAt(point) ** 2),
        );
      const measures = this.measures[i];
      const { size: error } = worstOf(measures, errorAt);
      const byModes = worstOf(measures, (point) => Math.sqrt(ofModes[point]));
      const { size, weights } = byModes.size > error ? byModes : worstOf(measures, errorAt);
      const bound = POINT_SAFETY * size;
      const indicators = (spreading: Float64Array) => {
        const local = new Float64Array(tails.missing.length);
        for (const { point, item, mode, crease } of pairs) {
          // The modes that the lower order lacks alias into its low ones, and so into the estimate.
          const aliased =
            (ALIASING * Math.max(tails.share, LEAST_SPREADING)) ** 2 * tails.dropped[item];
          const own = Math.max(tails.missing[item], aliased) * mode ** 2;
          local[item] +=
            standsFor * weights[point] * Math.max(own, (crease * changeAt(point)) ** 2);
        }
        const reaching = this.influenceOn(
          chosen,
          (point) => weights[point] * errorAt(point) ** 2,
          tails,
          spreading,
        );
        return splitBlame(local, reaching, size, bound / fields[i].tolerance);
      };
      const scatteredError = worstOf(measures.slice(0, 1), errorAt).size;
      return { error, bound, scatteredError, indicators, notes: this.notesOn(this.levels[i]) };
    });
  }

  /** The modulus of each error's field at each point, but no less than chance would hide. */
  private async errorsOf(errors: readonly Layers[], task: TaskOptions) {
    const [first] = this.fields;
    // One digit is enough, but the rough modes need the full quadrature for it.
    const values = await potentialsAt(
      withTolerances(first, { sum: ERROR_ACCURACY }),
      errors,
      this.placed,
      task,
    );
    const far = await fieldSizes(first, errors, { most: TYPICAL_DIRECTIONS }, task);
    return values.map(
      (field, i) => (point: number) =>
        Math.max(modulusAt(field, point), CHANCE * far[i].whole * this.spread[point]),
    );
  }

  /** The energy of each patch's error, by how well it reaches the points that matter most. */
  private influenceOn(
    chosen: readonly number[],
    importance: (point: number) => number,
    tails: Tails,
    spreading: Float64Array,
  ): Float64Array {
    const [{ grid }] = this.fields;
    const witnesses = chosen.toSorted((a, b) => importance(b) - importance(a)).slice(0, WITNESSES);
    const reach = Float64Array.from(grid.patches, (_, patch) => {
      const size = Math.max(tails.lengths[2 * patch], tails.lengths[2 * patch + 1]);
      return witnesses.reduce(
        (sum, point) =>
          sum +
          Math.sqrt(importance(point)) /
            (NEAREST_WITNESS * size + distanceToNodes(grid, patch, vectorAt(this.points, point))),
        0,
      );
    });
    return spreading.map((share, item) => share * reach[item >> 1]);
  }

  private notesOn({ total, incident }: Levels): Warning[] {
    const dark = sumOf(
      this.counts.map((count, i) => count && Number(total[i] < DEEPEST_SHADOW * incident[i])),
    );
    if (!this.isEachRead || dark === 0) return [];
    const message = `At ${dark} of ${counted(this.counts.length, 'point')} the total field is more than 40 dB below the incident one. Its error there is within the tolerance of that level, not of its own: tighten the tolerance tenfold for each further 20 dB.`;
    return [{ code: 'DEEP_SHADOW', message }];
  }
}

/**
 * A residual shows at a point by the solid angle that it fills there, however small its area. Half
 * of all directions count as much as the whole surface.
 */
function solidAngleWeights({ points: nodes, weights }: Grid, points: Float64Array): Float64Array {
  const count = points.length / 3;
  const scale = sumOf(weights) / (2 * Math.PI * count);
  return weights.map((weight, node) => {
    let sum = 0;
    for (let i = 0; i < count; i++) {
      const squared =
        (nodes[3 * node] - points[3 * i]) ** 2 +
        (nodes[3 * node + 1] - points[3 * i + 1]) ** 2 +
        (nodes[3 * node + 2] - points[3 * i + 2]) ** 2;
      sum += (scale * weight) / (squared + weight);
    }
    return sum;
  });
}

export function pointsObservable(
  name: string,
  points: Float64Array,
  isEachRead: boolean,
): Observable {
  const sample = sampleOf(points, SAMPLED_POINTS);
  return {
    name,
    code: 'FIELD_TOLERANCE_NOT_REACHED',
    readsPlaces: true,
    emphasis:
      isEachRead && points.length > 0
        ? (grid) => solidAngleWeights(grid, sampleOf(sample, EMPHASISED))
        : undefined,
    gauge: (fields, { signal }) => PointGauge.create(fields, sample, isEachRead, { signal }),
  };
}
