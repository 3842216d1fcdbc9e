// A plan: one scheme made in advance, and finer ones made when a sum turns out to need them.
import { type Batch, fieldOf, makeBatch, reorder } from './batch.js';
import {
  checkDensity,
  checkKeys,
  checkRunOptions,
  DENSITY_KEYS,
  describe,
  failure,
  invalid,
  RUN_KEYS,
} from './input.js';
import { bytesOf, checkFits } from './memory.js';
import {
  directScheme,
  fastLayout,
  fromColumns,
  hasNormals,
  type Kernel,
  type Layout,
  type Sources,
  toColumns,
} from './plan/layout.js';
import { identityOrder, type Packets, sortIntoPackets } from './plan/packets.js';
import { inSlices } from './plan/work.js';
import { isSingle, makePools, report, run, type Watch } from './run.js';
import type { Backend, Evaluation } from './scheme.js';
import { spotCheck } from './spot-check.js';
import type { CheckedField, Density, Plan, PlanInfo, RunOptions, WithGradient } from './types.js';

export interface Settings extends Kernel {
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
/** Rounding in the fits stops finer schemes from being better. */
const FINEST_TOLERANCE = 5e-12;

/** A layout with the pools of its last run, which the next can use again. */
interface Stage extends Layout {
  readonly grade: number;
  pools?: { readonly densities: number; readonly arrays: Evaluation['pools'] };
}

interface Held {
  readonly packets: Packets;
  readonly base: Stage;
  /** The finer stages that were used last, newest first. Their orders start from the base's. */
  finer: Stage[];
}

async function planStage(
  settings: Settings,
  sources: Sources,
  packets: Packets,
  grade: number,
  progress: (fraction: number) => void,
): Promise<Stage> {
  const { backend } = settings;
  if (sources.points.length === 0 || packets.order.length === 0) {
    const order = identityOrder(sources.points.length / 3);
    const points = {
      sources: toColumns(sources, order, backend.memory),
      sourceCount: order.length,
    };
    return { scheme: directScheme(settings, points, packets, backend.memory), order, grade };
  }
  const tolerance = Math.max(FINEST_TOLERANCE, settings.tolerance / GRADE ** grade);
  const work = fastLayout(settings, sources, packets, tolerance, backend.memory);
  const layout = await inSlices(work, progress);
  const { fixed, perDensity } = bytesOf(layout.scheme, backend);
  checkFits(fixed + perDensity, settings.memoryLimit);
  return { ...layout, grade };
}

export class FastPlan implements Plan {
  readonly info: PlanInfo;
  readonly #settings: Settings;
  readonly #disposal = new AbortController();
  #held: Held | undefined;
  #queue: Promise<unknown> = Promise.resolve();

  /** Takes the arrays over. */
  static async create(
    settings: Settings,
    sources: Sources,
    targets: Float64Array,
    { signal, onProgress }: RunOptions,
  ): Promise<FastPlan> {
    let done = 0;
    const progress = (from: number, share: number) => (fraction: number) => {
      done = Math.max(done, from + share * fraction);
      report({ signals: [signal], onProgress }, 'planning', done);
    };
    const sorting = sortIntoPackets(targets, settings.backend.memory);
    const packets = await inSlices(sorting, progress(0, 0.25));
    const base = await planStage(settings, sources, packets, 0, progress(0.25, 0.7));
    progress(1, 0)(0);
    return new FastPlan(settings, { packets, base, finer: [] });
  }

  private constructor(settings: Settings, held: Held) {
    const { backend } = settings;
    const { scheme } = held.base;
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
    checkKeys('The density', density, [...DENSITY_KEYS, ...RUN_KEYS]);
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
      throw invalid(`densities is ${describe(densities)}. Pass an array of { charges, dipoles }.`);
    }
    checkKeys('The options', options, RUN_KEYS);
    checkRunOptions(options);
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
    this.#disposal.abort(failure('DISPOSED', 'The plan was disposed. Make a new one.'));
  }

  /** Checks the densities, and copies them into batches that fit in memory. */
  #group({ base }: Held, densities: readonly Density[]): { places: number[]; batch: Batch }[] {
    const { backend, memoryLimit, farField } = this.#settings;
    const { scheme, order } = base;
    for (const density of densities) {
      checkKeys('A density', density, DENSITY_KEYS);
      checkDensity(density, scheme.sourceCount, hasNormals(scheme));
      if (farField && density.gradient) throw invalid('A far field has no gradient. Leave it out.');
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
        return { places, batch: makeBatch(members, order, scheme.length, backend.memory) };
      });
    });
  }

  /** Sums at finer and finer grades until the measured error passes. */
  async #sum(held: Held, given: Batch, watch: Watch): Promise<CheckedField[]> {
    const { backend, tolerance } = this.#settings;
    const { order } = held.packets;
    const finest = Math.ceil(Math.log(tolerance / FINEST_TOLERANCE) / Math.log(GRADE));
    for (let grade = given.gradient ? GRADIENT_GRADE : 0; ; ) {
      const stage = await this.#stage(held, grade, watch);
      const { scheme } = stage;
      const batch = stage === held.base ? given : reorder(given, stage.order, backend.memory);
      if (stage.pools?.densities !== batch.densities) {
        const arrays = makePools(scheme, backend, batch.densities);
        stage.pools = { densities: batch.densities, arrays };
      }
      const sums = await run(backend, scheme, batch, stage.pools.arrays, watch);
      const exact = !isSingle(scheme, backend) && scheme.levels.every(({ slots }) => slots === 0);
      const sum = { kernel: this.#settings, scheme, batch, sums, targetCount: order.length };
      const errors = exact ? batch.factors.map(() => 0) : await spotCheck(sum, backend, watch);
      const excess = Math.max(...errors) / (PASS_MARK * tolerance);
      if (process.env.DBG) console.log('grade', grade, errors[0].toPrecision(2));
      if (excess <= 1 || grade >= finest || process.env.NOESC) {
        return errors.map((errorEstimate, density) => ({
          ...fieldOf(batch, sums, order, density),
          errorEstimate,
        }));
      }
      const shortfall = Number.isFinite(excess) ? Math.log(1.3 * excess) / Math.log(GRADE) : 4;
      grade = Math.min(finest, grade + Math.ceil(shortfall));
    }
  }

  async #stage(held: Held, grade: number, watch: Watch): Promise<Stage> {
    if (grade === 0) return held.base;
    const stage =
      held.finer.find((known) => known.grade === grade) ??
      (await planStage(this.#settings, fromColumns(held.base.scheme), held.packets, grade, (done) =>
        report(watch, 'planning', done),
      ));
    held.finer = [stage, ...held.finer.filter((known) => known !== stage)].slice(0, 2);
    return stage;
  }
}
