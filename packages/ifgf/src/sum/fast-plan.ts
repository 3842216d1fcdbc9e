// A plan: one scheme made in advance, and finer ones made when a sum turns out to need them.

import { checkWatchers, describeType, inSlices, invalidArgument } from '@scatterwave/support';
import { fail } from '../errors.js';
import { checkDensity, checkOptions, DENSITY_KEYS, RUN_KEYS } from '../input.js';
import { hasNormals } from '../plan/columns.js';
import {
  directLayout,
  directScheme,
  fastLayout,
  type Geometry,
  type GreenFunction,
  geometryOf,
  type Layout,
} from '../plan/layout.js';
import { doubles } from '../plan/work.js';
import type { Backend } from '../scheme.js';
import type {
  CheckedField,
  Density,
  Plan,
  PlanInfo,
  RunOptions,
  WithGradient,
  WithNormalDerivative,
} from '../types.js';
import { type Batch, fieldOf, makeBatch, reorder, slopesOf } from './batch.js';
import { edgeOnFactor } from './cancellation.js';
import { bytesOf, checkFits } from './memory.js';
import { Runner, report, type Watch } from './run.js';
import { spotCheck } from './spot-check.js';

export interface PlanSettings extends GreenFunction {
  readonly tolerance: number;
  readonly memoryLimit: number;
  readonly hasTargetNormals: boolean;
  readonly backend: Backend;
}

const MAX_BATCH = 8;
/** A measured error passes below this share of the tolerance; the rest allows for the sampling. */
const PASS_MARK = 0.75;
/**
 * The errors of slopes, and of long expansions, gather at few targets. Samples fell short of them by
 * factors of up to 2.1 and 1.5, and 4.4 for the longest, on clouds where every target was compared.
 */
const SLOPES_PASS_MARK = 0.45;
const LONG_PASS_MARK = 0.55;
const LONGEST_PASS_MARK = 0.2;
const LONGEST_EXPANSIONS = 1e-7;
/** Each grade divides the tolerance of a scheme by this. */
const GRADE = 3;
/** Differentiating a cone's polynomial costs about a digit. */
const GRADIENT_GRADE = 2;
/** An expansion's slope loses more the longer it is, and below this tolerance that takes a grade. */
const LONG_EXPANSIONS = 1e-5;
/** A scheme passes where dipoles are seen this far edge-on; on an even sphere the factor is 3. */
const EDGE_ON_ALLOWANCE = 7;
/** Rounding in the fits stops finer schemes from being better. */
const FINEST_TOLERANCE = 5e-12;
/** A direct sum rounds about this much less. Where that is too little, it is not worth its time. */
const DIRECT_GAIN = 1e4;

/** Up to this many directions, summing a far field directly takes less than planning it would. */
const FEW_DIRECTIONS = { native: 800, ts: 64 };

/** The sum at one grade of accuracy. */
interface GradedSum extends Layout {
  readonly grade: number;
  readonly runner: Runner;
}

interface Held {
  readonly targetCount: number;
  readonly base: GradedSum;
  /** The finer sums that were used last, newest first. They are planned from the base. */
  finer: GradedSum[];
  /** The strengths of a finished call, for the next to write over. */
  spare?: Float64Array | undefined;
}

async function planGraded(
  settings: PlanSettings,
  geometry: Geometry,
  grade: number,
  progress: (fraction: number) => void,
): Promise<GradedSum> {
  const { backend } = settings;
  const tolerance = Math.max(FINEST_TOLERANCE, settings.tolerance / GRADE ** grade);
  const fewest = settings.farField ? FEW_DIRECTIONS[backend.name] : 0;
  const layout =
    geometry.sources.length > 0 && geometry.targets.length > 3 * fewest
      ? await inSlices(fastLayout(settings, geometry, tolerance, backend), progress)
      : directLayout(settings, geometry, backend.memory);
  const { fixed, perDensity } = bytesOf(layout.scheme);
  checkFits(fixed + perDensity, settings.memoryLimit);
  return { ...layout, grade, runner: new Runner(backend, layout.scheme) };
}

const hasCones = ({ scheme }: Layout): boolean => scheme.levels.some(({ slots }) => slots > 0);

function passMark(layout: Layout, batch: Batch, tolerance: number): number {
  if (hasCones(layout) || layout.sides.length === 0) return PASS_MARK;
  if (tolerance < LONGEST_EXPANSIONS) return LONGEST_PASS_MARK;
  if (batch.slopes > 0) return SLOPES_PASS_MARK;
  return tolerance < LONG_EXPANSIONS ? LONG_PASS_MARK : PASS_MARK;
}

function firstGrade(layout: Layout, batch: Batch, tolerance: number): number {
  if (batch.slopes > 0 && hasCones(layout)) return GRADIENT_GRADE;
  const least = batch.slopes > 0 && tolerance < LONG_EXPANSIONS ? 1 : 0;
  const factor = edgeOnFactor(layout, batch);
  return Math.min(
    2,
    Math.max(least, Math.ceil(Math.log(factor / EDGE_ON_ALLOWANCE) / Math.log(GRADE))),
  );
}

export class FastPlan implements Plan {
  readonly info: PlanInfo;
  readonly #settings: PlanSettings;
  readonly #disposal = new AbortController();
  #held: Held | undefined;
  #queue: Promise<unknown> = Promise.resolve();

  /** Takes the arrays over. */
  static async create(
    settings: PlanSettings,
    geometry: Geometry,
    { signal, onProgress }: RunOptions,
  ): Promise<FastPlan> {
    let done = 0;
    const progress = (fraction: number) => {
      done = Math.max(done, fraction);
      report({ signals: [signal], onProgress }, 'planning', done);
    };
    const base = await planGraded(settings, geometry, 0, progress);
    progress(1);
    return new FastPlan(settings, { targetCount: geometry.targets.length / 3, base, finer: [] });
  }

  private constructor(settings: PlanSettings, held: Held) {
    const { backend } = settings;
    const { scheme, sides } = held.base;
    const { fixed, perDensity } = bytesOf(scheme);
    this.#settings = settings;
    this.#held = held;
    this.info = Object.freeze({
      backend: backend.name,
      simd: backend.simd,
      precision: scheme.single ? 'single' : 'double',
      levels: sides.length,
      bytes: fixed + perDensity,
    });
  }

  apply(
    density: Density & RunOptions & { readonly gradient: true },
    options?: RunOptions,
  ): Promise<CheckedField & WithGradient>;
  apply(
    density: Density & RunOptions & { readonly normalDerivative: true },
    options?: RunOptions,
  ): Promise<CheckedField & WithNormalDerivative>;
  apply(density: Density & RunOptions, options?: RunOptions): Promise<CheckedField>;
  async apply(density: Density & RunOptions, options: RunOptions = {}): Promise<CheckedField> {
    checkOptions('The density', density, [...DENSITY_KEYS, ...RUN_KEYS]);
    const { signal, onProgress, ...strengths } = density;
    const [field] = await this.applyMany([strengths], { signal, onProgress, ...options });
    return field;
  }

  async applyMany(
    densities: readonly Density[],
    options: RunOptions = {},
  ): Promise<CheckedField[]> {
    const held = this.#held;
    if (!held) throw this.#disposal.signal.reason;
    if (!Array.isArray(densities)) {
      throw invalidArgument(
        `densities is ${describeType(densities)}. Pass an array of { charges, dipoles }.`,
      );
    }
    checkOptions('The options', options, RUN_KEYS);
    checkWatchers(options);
    const groups = this.#group(held, densities);
    const turn = this.#queue.then(async () => {
      const fields: CheckedField[] = [];
      for (const [index, { places, batch }] of groups.entries()) {
        const onProgress: Watch['onProgress'] =
          options.onProgress &&
          (({ stage, fraction }) =>
            options.onProgress?.({ stage, fraction: (index + fraction) / groups.length }));
        const signals = [options.signal, this.#disposal.signal];
        const results = await this.#sum(held, batch, { signals, onProgress });
        held.spare = batch.strengths;
        for (const [density, place] of places.entries()) fields[place] = results[density];
      }
      return fields;
    });
    this.#queue = turn.then(
      () => undefined,
      () => undefined,
    );
    return turn;
  }

  dispose(): void {
    this.#held = undefined;
    this.#disposal.abort(fail('DISPOSED', 'The plan was disposed. Make a new one.'));
  }

  /** Checks the densities, and copies them into batches that fit in memory. */
  #group(held: Held, densities: readonly Density[]): { places: number[]; batch: Batch }[] {
    const { backend, memoryLimit, farField } = this.#settings;
    const { order, scheme } = held.base;
    const allocate = (length: number): Float64Array => {
      const { spare } = held;
      held.spare = undefined;
      return spare?.length === length ? spare : doubles(backend.memory, length);
    };
    for (const density of densities) {
      checkOptions('A density', density, DENSITY_KEYS);
      if (farField && (density.gradient || density.normalDerivative))
        throw invalidArgument('A far field has no gradient or normal derivative. Leave it out.');
      checkDensity(
        density,
        scheme.sourceCount,
        hasNormals(scheme),
        this.#settings.hasTargetNormals,
      );
    }
    const room = Math.floor(memoryLimit / 4 / bytesOf(scheme).perDensity);
    const width = Math.max(1, Math.min(MAX_BATCH, room));
    return [0, 1, 3].flatMap((slopes) => {
      const alike = [...densities.keys()].filter((i) => slopesOf(densities[i]) === slopes);
      return Array.from({ length: Math.ceil(alike.length / width) }, (_, index) => {
        const places = alike.slice(index * width, (index + 1) * width);
        const members = places.map((place) => densities[place]);
        return { places, batch: makeBatch(members, order, scheme.length, allocate) };
      });
    });
  }

  /** Sums at finer and finer grades, and at last directly, until the measured error passes. */
  async #sum(held: Held, given: Batch, watch: Watch): Promise<CheckedField[]> {
    const { backend, tolerance } = this.#settings;
    const mark = PASS_MARK * tolerance;
    const finest = Math.ceil(Math.log(tolerance / FINEST_TOLERANCE) / Math.log(GRADE));
    for (let grade = firstGrade(held.base, given, tolerance); ; ) {
      const graded = await this.#atGrade(held, grade, watch);
      const { scheme, targetOrder: order } = graded;
      const batch = graded === held.base ? given : reorder(given, graded.order, backend.memory);
      const sums = await graded.runner.run(batch, watch);
      const exact = !scheme.single && graded.sides.length === 0;
      const sum = {
        kernel: this.#settings,
        scheme,
        batch,
        sums,
        targetCount: order.length,
        exposures: graded.exposures,
      };
      const errors = exact ? batch.factors.map(() => 0) : await spotCheck(sum, backend, watch);
      const excess = Math.max(...errors) / (passMark(graded, batch, tolerance) * tolerance);
      if (excess <= 1 || grade >= finest) {
        const helped = errors.map((error) => error > mark && error < DIRECT_GAIN * mark);
        const direct = helped.includes(true) ? await this.#sumDirectly(graded, batch, watch) : sums;
        return errors.map((error, density) => ({
          ...fieldOf(batch, helped[density] ? direct : sums, order, held.targetCount, density),
          errorEstimate: helped[density] ? 0 : error,
        }));
      }
      // NaN stands for an overflow, which the next grades avoid by using double precision.
      const shortfall = Number.isNaN(excess) ? 4 : Math.log(1.3 * excess) / Math.log(GRADE);
      grade = Math.min(finest, grade + Math.ceil(shortfall));
    }
  }

  #sumDirectly({ scheme, targetOrder }: Layout, batch: Batch, watch: Watch): Promise<Float64Array> {
    const { backend } = this.#settings;
    const direct = directScheme(this.#settings, scheme, scheme, targetOrder.length, backend.memory);
    return new Runner(backend, { ...direct, length: scheme.length }).run(batch, watch);
  }

  async #atGrade(held: Held, grade: number, watch: Watch): Promise<GradedSum> {
    if (grade === 0) return held.base;
    let graded = held.finer.find((known) => known.grade === grade);
    if (!graded) {
      const geometry = geometryOf(held.base, held.targetCount);
      const progress = (fraction: number): void => report(watch, 'planning', fraction);
      graded = await planGraded(this.#settings, geometry, grade, progress);
    }
    held.finer = [graded, ...held.finer.filter((known) => known !== graded)].slice(0, 2);
    return graded;
  }
}
