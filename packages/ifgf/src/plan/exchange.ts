// Plans the sums between small boxes. Sources and targets each have an octree on the same grid, and a
// pair of cubes is summed directly, translated or split, whichever takes the fewest operations.
import { BOX_PAIR, LINE, type Memory, type Scheme, StepKind, wayOf } from '../scheme.js';
import { momentCount } from '../waves/expansion.js';
import { swapsFor } from '../waves/rotation.js';
import { MAX_TRANSLATED_ORDER } from '../waves/truncation.js';
import { COST, leafCost, translationCost } from './costs.js';
import type { Cube, PointSorter } from './cubes.js';
import type { Exposures } from './exposure.js';
import type { Program } from './program.js';
import { Shifts } from './shifts.js';
import { DOWN, NEAREST_SQUARE, type Tiers, UP } from './tiers.js';
import { doubles, IntegerList, type Work } from './work.js';

/** A cube of targets, and the cubes of sources of its size that it has yet to hear from. */
export interface Meeting {
  readonly targets: Cube;
  readonly sources: Cube[];
}

export type Translations = Pick<
  Scheme,
  'tiers' | 'coaxials' | 'swaps' | 'shifts' | 'pairs' | 'leafCentres' | 'lines'
>;

/** Keeps tasks short, and the rounding of a box's moments small. */
const LARGEST_LEAF = 1024;
/** On a surface. */
const TYPICAL_CHILDREN = 4;
/** The local expansions of one level that are alive at once, or enough boxes for many threads. */
const BATCH_LINES = 2 ** 15;
const BATCH_BOXES = 192;
/** With fewer sources or targets than this, a direct sum is as short as the near part of a fast one. */
const FEWEST_POINTS = 300;
/** A pair is split from this many translations' worth of terms. Times are level from 20 to 80. */
const SPLIT_WORTH = 60;

const NO_WAY = wayOf(0, 0, 0);
/** By way: the square of its length. */
const SQUARES = Uint8Array.from(
  { length: 4096 },
  (_, way) => ((way & 15) - 8) ** 2 + (((way >> 4) & 15) - 8) ** 2 + ((way >> 8) - 8) ** 2,
);
/** By octant: what it adds to a way. */
const STEPS = Int32Array.from({ length: 8 }, (_, i) => wayOf(i & 1, (i >> 1) & 1, i >> 2) - NO_WAY);
/** By order: the pairs of points that a translation is worth. */
const WORTH = Float64Array.from(
  { length: MAX_TRANSLATED_ORDER + 1 },
  (_, order) => translationCost(order) / COST.pair,
);

const linesOf = (order: number): number => Math.ceil((2 * momentCount(order)) / LINE) | 0;
const outwards = (octant: number): number => 2 * STEPS[octant] - STEPS[7] + NO_WAY;

/** The cubes of targets of one level that are served together. */
class Batch {
  readonly translations = new IntegerList();
  readonly locals = new IntegerList();
  readonly direct = new IntegerList();
  /** The cubes that are split, and for each the end of its run of `close`. */
  readonly parents: Cube[] = [];
  readonly ends: number[] = [];
  /** A cube of sources and the way from it, for each pair that is left to the children. */
  readonly close = new IntegerList();

  /** `line` is the next that is free. */
  constructor(
    readonly level: number,
    public line: number,
  ) {}
}

export class Exchange {
  /** The cubes of sources that were met, and by level those whose moments are needed. */
  private readonly cubes: Cube[] = [];
  private readonly expanded: Cube[][] = [];
  private readonly downward = new IntegerList();
  private readonly shifts: Shifts;
  private readonly centres: number[] = [];
  /** The candidates of the cube in hand, as in `Batch.close`. */
  private readonly candidates = new IntegerList();
  private readonly thresholds: number[] = [];
  private lines = 0;

  constructor(
    private readonly sources: PointSorter,
    private readonly targets: PointSorter,
    private readonly tiers: Tiers,
    private readonly program: Program,
    private readonly exposures: Exposures,
  ) {
    this.shifts = new Shifts(tiers);
  }

  /** The levels that have expansions. */
  get levels(): number[] {
    return this.expanded.flatMap((cubes, level) => (cubes.length > 0 ? [level] : []));
  }

  /** The meetings are all of one level. */
  *plan(meetings: readonly Meeting[]): Work<void> {
    if (meetings.length === 0) return;
    const { level, side } = meetings[0].targets;
    let batch = new Batch(level, 0);
    for (const { targets, sources } of meetings) {
      this.candidates.length = 0;
      for (const cube of sources) {
        const [x, y, z] = cube.centre.map((at, i) => Math.round((targets.centre[i] - at) / side));
        this.candidates.add(this.idOf(cube), wayOf(x, y, z));
      }
      this.serve(targets, -1, batch);
      if (batch.line < this.linesPerBatch(level)) continue;
      yield* this.finish(batch);
      batch = new Batch(level, 0);
    }
    yield* this.finish(batch);
    yield* this.planMoments();
    this.program.steps.append(this.downward);
  }

  *result(single: boolean, memory: Memory): Work<Translations> {
    const tiers = Array.from(this.expanded, (_, level) => {
      const { side, order, isPossible } = this.tiers.at(level);
      return { side, order: isPossible && level >= this.levels[0] ? order : 0 };
    });
    const leafCentres = doubles(memory, this.centres.length);
    leafCentres.set(this.centres);
    return {
      tiers,
      coaxials: yield* this.tiers.tables(single, memory),
      swaps: swapsFor(Math.max(0, ...tiers.map(({ order }) => order))),
      shifts: this.shifts.shifts.copy(memory),
      pairs: this.shifts.pairs.copy(memory),
      leafCentres,
      lines: this.lines,
    };
  }

  private linesPerBatch(level: number): number {
    const { order, isPossible } = this.tiers.at(level);
    return Math.max(BATCH_LINES, isPossible ? BATCH_BOXES * linesOf(order) : 0);
  }

  private idOf(cube: Cube): number {
    if (cube.id < 0) cube.id = this.cubes.push(cube) - 1;
    return cube.id;
  }

  private reach(level: number): void {
    while (this.expanded.length <= level) this.expanded.push([]);
  }

  /** Until the moments are laid out, any line says that a cube has them. */
  private expand(cube: Cube): void {
    if (cube.line >= 0) return;
    cube.line = 0;
    this.reach(cube.level);
    this.expanded[cube.level].push(cube);
  }

  /** The pairs of points above which two cubes are split. On a line they thin out fourfold a level. */
  private thresholdAt(level: number): number {
    // Within one root, all the cubes of the first level touch.
    const fewest = Math.min(this.sources.order.length, this.targets.order.length);
    const next = Math.max(2, level + 1);
    this.thresholds[level] ??=
      level < this.sources.depth && fewest >= FEWEST_POINTS
        ? SPLIT_WORTH *
          Math.min(...[0, 1, 2].map((i) => 4 ** i * this.tiers.at(next + i).typicalPairs))
        : Number.POSITIVE_INFINITY;
    return this.thresholds[level];
  }

  /** Whether an expansion is better passed on to a cube's children than used at its points. */
  private prefersChildren({ level, count }: Cube): boolean {
    if (level >= this.sources.depth) return false;
    if (count > LARGEST_LEAF || this.tiers.at(level).isScaled) return true;
    const [own, below] = [this.tiers.at(level).order, this.tiers.at(level + 1).order];
    const passing = translationCost((own + below) / 2);
    return (
      TYPICAL_CHILDREN * (leafCost(below, count / TYPICAL_CHILDREN) + passing) <
      leafCost(own, count)
    );
  }

  private addLeaf({ first, count, line, centre }: Cube, tasks: IntegerList): void {
    tasks.push(first);
    tasks.push(first + count);
    tasks.push(line);
    tasks.push(this.centres.length / 3);
    this.centres.push(centre[0], centre[1], centre[2]);
  }

  /** Deals with the candidates. `inherited` is the line of the parent's local expansion, or -1. */
  private serve(cube: Cube, inherited: number, batch: Batch): void {
    const { cubes, shifts, program } = this;
    const { values, length } = this.candidates;
    const { level, count, rank } = cube;
    const { close, line } = batch;
    const tier = this.tiers.at(level);
    const threshold = this.thresholdAt(level);
    const before = close.length;
    let heard = 0;
    if (inherited >= 0) shifts.add(DOWN, 0, inherited, line, outwards(cube.octant));
    for (let i = 0; i < length; i += 2) {
      const from = cubes[values[i]];
      const square = SQUARES[values[i + 1]];
      const pairs = count * from.count;
      const order = square < NEAREST_SQUARE ? -1 : tier.orderFor(square, from.rank, rank);
      const possible = order >= 0 && order <= tier.order;
      if (possible && pairs > WORTH[order]) {
        this.expand(from);
        shifts.add(square, order, ~values[i], line, values[i + 1]);
        heard += from.count / square;
      } else if (!possible && pairs > threshold) {
        close.push(values[i]);
        close.push(values[i + 1]);
      } else {
        program.addRun(from.first, from.count);
      }
    }
    program.sumRunsAt(cube.first, count, batch.direct);
    if (heard > 0) this.exposures.add(cube, heard);
    const local = inherited >= 0 || heard > 0;
    if (local) {
      cube.line = line;
      batch.line += linesOf(tier.order);
      this.reach(level);
      if (shifts.isFull(level, batch.line)) shifts.close(level, batch.line, batch.translations);
    }
    if (close.length > before || (local && this.prefersChildren(cube))) {
      batch.parents.push(cube);
      batch.ends.push(close.length);
    } else if (local) {
      this.addLeaf(cube, batch.locals);
    }
  }

  /** Lists the children of some close cubes, with the ways from them to the first octant of targets. */
  private splitCandidates({ close }: Batch, first: number, end: number): void {
    const { candidates } = this;
    candidates.length = 0;
    for (let i = first; i < end; i += 2) {
      const way = 2 * close.values[i + 1] - NO_WAY;
      const children = this.sources.split(this.cubes[close.values[i]]);
      for (let child = 0; child < children.length; child++) {
        candidates.push(this.idOf(children[child]));
        candidates.push(way - STEPS[children[child].octant]);
      }
    }
  }

  private serveChildren(above: Batch, index: number, batch: Batch): void {
    const parent = above.parents[index];
    this.splitCandidates(above, index > 0 ? above.ends[index - 1] : 0, above.ends[index]);
    const { values, length } = this.candidates;
    let octant = 0;
    for (const child of this.targets.split(parent)) {
      const step = STEPS[child.octant] - STEPS[octant];
      for (let i = 1; i < length; i += 2) values[i] += step;
      octant = child.octant;
      this.serve(child, parent.line, batch);
    }
    // Nothing looks at them again.
    parent.children = undefined;
  }

  /** Adds the steps of a batch, and then those of all its descendants. */
  private *finish(batch: Batch): Work<void> {
    const { level, line, parents } = batch;
    this.shifts.close(level, line, batch.translations);
    this.lines = Math.max(this.lines, line);
    this.addStep(StepKind.translate, level, batch.translations, this.downward);
    this.addStep(StepKind.locals, level, batch.locals, this.downward);
    this.addStep(StepKind.direct, level, batch.direct, this.downward);
    for (let index = 0; index < parents.length; ) {
      const below = new Batch(level + 1, line);
      const end = line + this.linesPerBatch(level + 1);
      for (; index < parents.length && below.line < end; index++) {
        this.serveChildren(batch, index, below);
        if (index % 32 === 0) yield parents[index].first / this.targets.order.length;
      }
      yield* this.finish(below);
    }
  }

  private addStep(kind: number, level: number, tasks: IntegerList, steps?: IntegerList): void {
    this.program.addStep(kind, level, () => this.program.tasks.append(tasks), steps);
  }

  /** The moments take the lines after the local expansions, and are found before any of those. */
  private *planMoments(): Work<void> {
    const { expanded, shifts } = this;
    const parents: Cube[][] = [];
    const leaves: Cube[][] = [];
    for (let level = 0; level < expanded.length; level++) {
      parents.push([]);
      leaves.push([]);
      for (const cube of expanded[level].sort((a, b) => a.first - b.first)) {
        const fed = this.prefersChildren(cube) || cube.children?.some(({ line }) => line >= 0);
        (fed ? parents : leaves)[level].push(cube);
        if (fed) for (const child of this.sources.split(cube)) this.expand(child);
      }
      yield 1;
    }
    for (let level = expanded.length - 1; level >= 0; level--) {
      if (expanded[level].length === 0) continue;
      const lines = linesOf(this.tiers.at(level).order);
      const [fromSources, fromChildren] = [new IntegerList(), new IntegerList()];
      for (const cube of leaves[level]) {
        cube.line = this.lines;
        this.lines += lines;
        this.addLeaf(cube, fromSources);
      }
      for (const cube of parents[level]) {
        cube.line = this.lines;
        this.lines += lines;
        for (const { line, octant } of this.sources.split(cube)) {
          shifts.add(UP, 0, line, cube.line, outwards(octant));
        }
        if (shifts.isFull(level, this.lines)) shifts.close(level, this.lines, fromChildren);
      }
      shifts.close(level, this.lines, fromChildren);
      this.addStep(StepKind.leaves, level, fromSources);
      this.addStep(StepKind.translate, level, fromChildren);
      yield 1;
    }
    this.placeMoments();
  }

  /** Turns the numbers of cubes in the pairs into the lines of their moments. */
  private placeMoments(): void {
    const { values, length } = this.shifts.pairs;
    for (let i = 0; i < length; i += BOX_PAIR) {
      if (values[i] < 0) values[i] = this.cubes[~values[i]].line;
    }
  }
}
