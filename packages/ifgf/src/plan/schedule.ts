// Orders the work of an octree into steps. Subtrees are finished one batch at a time, so only a
// small share of the cones is ever in memory.
import { momentCount } from '../cones/expansion.js';
import { coneCount, countBits } from '../cones/grid.js';
import {
  BoxField,
  type Memory,
  nodeCount,
  type Scheme,
  StepKind,
  strideOf,
  TASK,
  VISIT,
} from '../scheme.js';
import type { Box, Octree } from './octree.js';
import type { LevelDesign } from './parameters.js';
import { doubles, IntegerList, integers, type Work } from './work.js';

export type Schedule = Pick<
  Scheme,
  'levels' | 'boxes' | 'centres' | 'coneWords' | 'steps' | 'tasks' | 'visits'
>;

/** An upward task shares the geometry of a cone among at most this many boxes. */
const BOXES_PER_TASK = 48;
const CONES_PER_TASK = 64;
const SOURCES_PER_TASK = 500;
/** A batch may hold this many coefficients, and one more for each source. */
const BATCH_TERMS = 3e5;

const NO_CONES = {
  angular: 0,
  radial: 0,
  shape: new Int32Array(),
  pivot: 0,
  order: 0,
  nodes: new Float64Array(),
  fit: new Float64Array(),
};

const feeders = (box: Box): Box[] => (box.feed === 'children' ? box.children : []);

class Scheduler {
  readonly steps = new IntegerList();
  readonly tasks = new IntegerList();
  readonly visits = new IntegerList();
  readonly coneWords = new IntegerList();
  readonly slots: number[];
  /** Boxes by number, the number of each, and where their cone words start. */
  readonly boxes: Box[] = [];
  readonly numbers = new Map<Box, number>();
  readonly firstWords: number[] = [];
  readonly momentSlots: number[] = [];
  private readonly batchTerms: number;

  constructor(
    private readonly tree: Octree,
    private readonly tiles: number,
  ) {
    this.slots = tree.designs.map(() => 0);
    this.batchTerms = BATCH_TERMS + tree.order.length;
  }

  /** Gives boxes consecutive numbers, and their cones consecutive slots from zero. */
  enrol(boxes: readonly Box[]): void {
    let slot = 0;
    for (const box of boxes) {
      this.numbers.set(box, this.boxes.push(box) - 1);
      this.firstWords.push(box.cones ? this.coneWords.length : -1);
      this.momentSlots.push(box.feed === 'expansion' ? slot : -1);
      const design = this.tree.designs[box.level];
      if (design && box.feed === 'expansion')
        slot += Math.ceil(momentCount(design.order) / strideOf(design));
      for (const word of box.cones?.words ?? []) {
        this.coneWords.push(word);
        this.coneWords.push(slot);
        slot += countBits(word);
      }
      this.slots[box.level] = Math.max(this.slots[box.level], slot);
    }
  }

  /** Cuts a list into runs, each with one batch of the cones that `held` names. */
  *batches(boxes: readonly Box[], held: (box: Box) => Box[]): Generator<Box[]> {
    let run: Box[] = [];
    let terms = 0;
    for (const box of boxes) {
      let own = 0;
      for (const { cones, level } of held(box)) {
        const design = this.tree.designs[level];
        if (cones && design) own += cones.size * nodeCount(design);
      }
      if (run.length > 0 && terms + own > this.batchTerms) {
        yield run;
        run = [];
        terms = 0;
      }
      run.push(box);
      terms += own;
    }
    if (run.length > 0) yield run;
  }

  /** Fits the cones of boxes of one level from below, and serves their cousins. */
  *finish(boxes: readonly Box[]): Work<void> {
    if (boxes.length === 0) return;
    const { level } = boxes[0];
    this.enrol(boxes);
    this.addStep(StepKind.moments, level, () => this.addMomentTasks(boxes));
    for (const batch of this.batches(boxes, feeders)) {
      yield* this.finish(batch.flatMap(feeders).filter((box) => box.cones));
      this.addStep(StepKind.upward, level, () => this.addUpwardTasks(batch));
    }
    this.addStep(StepKind.cousins, level, () =>
      this.addVisits(boxes, (box) => [box.cousinsFrom, box.cousinsTo]),
    );
    yield boxes[0].first / this.tree.order.length;
  }

  addStep(kind: number, level: number, addTasks: () => void): void {
    const first = this.tasks.length / TASK;
    addTasks();
    const end = this.tasks.length / TASK;
    if (end > first) this.steps.add(kind, level, first, end);
  }

  private addMomentTasks(boxes: readonly Box[]): void {
    const first = this.numberOf(boxes[0]);
    for (let i = 0, from = 0, sources = 0; i < boxes.length; i++) {
      if (boxes[i].feed === 'expansion') sources += boxes[i].count;
      if (sources < (i + 1 < boxes.length ? SOURCES_PER_TASK : 1)) continue;
      this.tasks.add(first + from, first + i + 1, 0, 0);
      from = i + 1;
      sources = 0;
    }
  }

  /** The cones of a column differ only in their shell, and share work. No task divides them. */
  private addUpwardTasks(batch: readonly Box[]): void {
    const grid = batch[0].cones?.grid;
    if (!grid) return;
    const counts = new Int32Array(coneCount(grid) / grid.radial);
    for (let from = 0; from < batch.length; from += BOXES_PER_TASK) {
      const group = batch.slice(from, from + BOXES_PER_TASK);
      const first = this.numberOf(group[0]);
      counts.fill(0);
      for (const box of group) box.cones?.countByColumn(counts);
      for (let end = 1, start = 0, cones = 0; end <= counts.length; end++) {
        cones += counts[end - 1];
        if (cones < (end < counts.length ? CONES_PER_TASK : 1)) continue;
        this.tasks.add(first, first + group.length, start * grid.radial, end * grid.radial);
        start = end;
        cones = 0;
      }
    }
  }

  /** One task per tile, so that each target gets its terms in a fixed order on any threads. */
  addVisits(boxes: readonly Box[], runOf: (box: Box) => [number, number]): void {
    const { audiences } = this.tree;
    const cursors = new Int32Array(this.tiles);
    for (const box of boxes) {
      const [from, to] = runOf(box);
      for (let i = from; i < to; i += 2) cursors[audiences[i]]++;
    }
    for (let tile = 0; tile < this.tiles; tile++) {
      const count = cursors[tile];
      if (count === 0) continue;
      cursors[tile] = this.visits.length;
      const first = this.visits.length / VISIT;
      this.tasks.add(tile, first, first + count, 0);
      for (let i = 0; i < VISIT * count; i++) this.visits.push(0);
    }
    const { values } = this.visits;
    for (const box of boxes) {
      const [from, to] = runOf(box);
      const number = this.numberOf(box);
      for (let i = from; i < to; i += 2) {
        values[cursors[audiences[i]]++] = number;
        values[cursors[audiences[i]]++] = audiences[i + 1];
      }
    }
  }

  numberOf(box: Box): number {
    return this.numbers.get(box) ?? -1;
  }
}

function conesOf(design: LevelDesign | undefined) {
  if (!design) return NO_CONES;
  const { angular, radial, order, interpolant } = design;
  return { angular, radial, order, ...interpolant };
}

export function* schedule(tree: Octree, tiles: number, memory: Memory): Work<Schedule> {
  const tops: Box[][] = tree.designs.map(() => []);
  const leaves: Box[] = [];
  const collect = (box: Box, feedsParent: boolean): void => {
    if (box.cones && !feedsParent) tops[box.level].push(box);
    if (box.children.length === 0) leaves.push(box);
    for (const child of box.children) collect(child, box.feed === 'children');
  };
  collect(tree.root, false);

  const scheduler = new Scheduler(tree, tiles);
  for (const boxes of tops) {
    for (const batch of scheduler.batches(boxes, (box) => [box])) yield* scheduler.finish(batch);
  }
  scheduler.enrol(leaves.filter((leaf) => !leaf.cones));
  scheduler.addStep(StepKind.direct, 0, () =>
    scheduler.addVisits(leaves, (box) => [box.directFrom, box.directTo]),
  );

  const boxes = integers(memory, BoxField.size * scheduler.boxes.length).fill(-1);
  const centres = doubles(memory, 3 * scheduler.boxes.length);
  scheduler.boxes.forEach((box, number) => {
    const at = BoxField.size * number;
    boxes[at + BoxField.first] = box.first;
    boxes[at + BoxField.count] = box.count;
    boxes[at + BoxField.cones] = scheduler.firstWords[number];
    boxes[at + BoxField.expansion] = scheduler.momentSlots[number];
    for (const child of feeders(box)) {
      boxes[at + BoxField.children + child.octant] = scheduler.numberOf(child);
    }
    centres.set(box.centre, 3 * number);
  });
  return {
    levels: scheduler.slots.map((slots, level) => ({
      ...conesOf(slots > 0 ? tree.designs[level] : undefined),
      side: tree.rootSide / 2 ** level,
      slots,
    })),
    boxes,
    centres,
    coneWords: scheduler.coneWords.copy(memory),
    steps: scheduler.steps.copy(memory),
    tasks: scheduler.tasks.copy(memory),
    visits: scheduler.visits.copy(memory),
  };
}
