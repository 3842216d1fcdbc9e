// A plan: one scheme made in advance, and finer ones made when a sum turns out to need them.

import { checkWatchers, describeType, inSlices, invalidArgument } from '@scatterwave/support';
import { fail } from '../errors.js';
import { checkDensity, checkOptions, DENSITY_KEYS, RUN_KEYS } from '../input.js';
import { type Columns, hasNormals } from '../plan/columns.js';
import { directScheme, fastLayout, type GreenFunction } from '../plan/layout.js';
import {
  identityOrder,
  type Packets,
  type PaddedPoints,
  sortIntoPackets,
} from '../plan/packets.js';
import { doubles } from '../plan/work.js';
import type { Backend, Scheme } from '../scheme.js';
import type { CheckedField, Density, Plan, PlanInfo, RunOptions, WithGradient } from '../types.js';
import { type Batch, fieldOf, makeBatch, reorder } from './batch.js';
import { edgeOnFactor } from './cancellation.js';
import { bytesOf, checkFits } from './memory.js';
import { isSingle, Runner, report, type Watch } from './run.js';
import { spotCheck } from './spot-check.js';

export interface PlanSettings extends GreenFunction {
  readonly tolerance: number;
  readonly memoryLimit: number;
  readonly backend: Backend;
}

const MAX_BATCH = 8;
/** A measured error passes below this share of the tolerance; the rest allows for the sampling. */
const PASS_MARK = 0.75;
/** Each grade divides the tolerance of a scheme by this. */
const GRADE = 3;
/** Differentiating a polynomial costs about a digit. */
const GRADIENT_GRADE = 2;
/** A scheme passes where dipoles are seen this far edge-on; on an even sphere the factor is 3. */
const EDGE_ON_ALLOWANCE = 7;
/** Rounding in the fits stops finer schemes from being better. */
const FINEST_TOLERANCE = 5e-12;
/** A direct sum rounds about this much less. Where that is too little, it is not worth its time. */
const DIRECT_GAIN = 1e4;

/** Up to this many directions, summing a far field directly takes less than planning it would. */
const FEW_DIRECTIONS = { native: 800, ts: 64 };

/** The sum at one grade of accuracy. */
interface GradedSum {
  readonly grade: number;
  readonly runner: Runner;
  /** For each of its sources, the place among those that it was planned from. */
  readonly order: Int32Array;
}

interface Held {
  readonly packets: Packets;
  readonly base: GradedSum;
  /** The finer sums that were used last, newest first. They are planned from the base. */
  finer: GradedSum[];
  /** The strengths of a finished call, for the next to write over. */
  spare?: Float64Array | undefined;
}

async function planGraded(
  settings: PlanSettings,
  columns: Columns,
  packets: Packets,
  grade: number,
  progress: (fraction: number) => void,
): Promise<GradedSum> {
  const { backend } = settings;
  const tolerance = Math.max(FINEST_TOLERANCE, settings.tolerance / GRADE ** grade);
  const fewest = settings.farField ? FEW_DIRECTIONS[backend.name] : 0;
  const { scheme, order } =
    columns.sourceCount > 0 && packets.order.length > fewest
      ? await inSlices(fastLayout(settings, columns, packets, tolerance, backend.memory), progress)
      : {
          scheme: directScheme(settings, columns, packets, backend.memory),
          order: identityOrder(columns.sourceCount),
        };
  const { fixed, perDensity } = bytesOf(scheme, backend);
  checkFits(fixed + perDensity, settings.memoryLimit);
  return { grade, runner: new Runner(backend, scheme), order };
}

function firstGrade(scheme: Scheme, batch: Batch): number {
  if (batch.gradient) return GRADIENT_GRADE;
  const factor = edgeOnFactor(scheme, batch);
  return Math.min(
    2,
    Math.max(0, Math.ceil(Math.log(factor / EDGE_ON_ALLOWANCE) / Math.log(GRADE))),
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
    columns: Columns,
    targets: PaddedPoints,
    { signal, onProgress }: RunOptions,
  ): Promise<FastPlan> {
    let done = 0;
    const progress = (from: number, share: number) => (fraction: number) => {
      done = Math.max(done, from + share * fraction);
      report({ signals: [signal], onProgress }, 'planning', done);
    };
    const sorting = sortIntoPackets(targets, settings.backend.memory);
    const packets = await inSlices(sorting, progress(0, 0.25));
    const base = await planGraded(settings, columns, packets, 0, progress(0.25, 0.7));
    progress(1, 0)(0);
    return new FastPlan(settings, { packets, base, finer: [] });
  }

  private constructor(settings: PlanSettings, held: Held) {
    const { backend } = settings;
    const { scheme } = held.base.runner;
    const { fixed, perDensity } = bytesOf(scheme, backend);
    this.#settings = settings;
    this.#held = held;
    this.info = Object.freeze({
      backend: backend.name,
      simd: backend.simd,
      precision: isSingle(scheme, backend) ? 'single' : 'double',
      levels: scheme.levels.filter(({ slots }) => slots > 0).length,
      bytes: fixed + perDensity,
    });
  }

  apply(
    density: Density & RunOptions & { readonly gradient: true },
    options?: RunOptions,
  ): Promise<CheckedField & WithGradient>;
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
    const { order } = held.base;
    const { scheme } = held.base.runner;
    const allocate = (length: number): Float64Array => {
      const { spare } = held;
      held.spare = undefined;
      return spare?.length === length ? spare : doubles(backend.memory, length);
    };
    for (const density of densities) {
      checkOptions('A density', density, DENSITY_KEYS);
      checkDensity(density, scheme.sourceCount, hasNormals(scheme));
      if (farField && density.gradient)
        throw invalidArgument('A far field has no gradient. Leave it out.');
    }
    const room = Math.floor(memoryLimit / 4 / bytesOf(scheme, backend).perDensity);
    const width = Math.max(1, Math.min(MAX_BATCH, room));
    return [false, true].flatMap((gradient) => {
      const alike = [...densities.keys()].filter(
        (i) => (densities[i].gradient ?? false) === gradient,
      );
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
    const { order } = held.packets;
    const mark = PASS_MARK * tolerance;
    const finest = Math.ceil(Math.log(tolerance / FINEST_TOLERANCE) / Math.log(GRADE));
    for (let grade = firstGrade(held.base.runner.scheme, given); ; ) {
      const graded = await this.#atGrade(held, grade, watch);
      const { scheme } = graded.runner;
      const batch = graded === held.base ? given : reorder(given, graded.order, backend.memory);
      const sums = await graded.runner.run(batch, watch);
      const exact = !isSingle(scheme, backend) && scheme.levels.every(({ slots }) => slots === 0);
      const sum = { kernel: this.#settings, scheme, batch, sums, targetCount: order.length };
      const errors = exact ? batch.factors.map(() => 0) : await spotCheck(sum, backend, watch);
      const excess = Math.max(...errors) / mark;
      if (excess <= 1 || grade >= finest) {
        const helped = errors.map((error) => error > mark && error < DIRECT_GAIN * mark);
        const direct = helped.includes(true)
          ? await this.#sumDirectly(scheme, held.packets, batch, watch)
          : sums;
        return errors.map((error, density) => ({
          ...fieldOf(batch, helped[density] ? direct : sums, order, density),
          errorEstimate: helped[density] ? 0 : error,
        }));
      }
      // NaN stands for an overflow, which the next grades avoid by using double precision.
      const shortfall = Number.isNaN(excess) ? 4 : Math.log(1.3 * excess) / Math.log(GRADE);
      grade = Math.min(finest, grade + Math.ceil(shortfall));
    }
  }

  #sumDirectly(
    scheme: Scheme,
    packets: Packets,
    batch: Batch,
    watch: Watch,
  ): Promise<Float64Array> {
    const { backend } = this.#settings;
    const direct = directScheme(this.#settings, scheme, packets, backend.memory);
    return new Runner(backend, { ...direct, length: scheme.length }).run(batch, watch);
  }

  async #atGrade(held: Held, grade: number, watch: Watch): Promise<GradedSum> {
    if (grade === 0) return held.base;
    let graded = held.finer.find((known) => known.grade === grade);
    if (!graded) {
      const { sources, sourceCount } = held.base.runner.scheme;
      const columns = { sources: sources.slice(), sourceCount };
      const progress = (fraction: number): void => report(watch, 'planning', fraction);
      graded = await planGraded(this.#settings, columns, held.packets, grade, progress);
    }
    held.finer = [graded, ...held.finer.filter((known) => known !== graded)].slice(0, 2);
    return graded;
  }
}
