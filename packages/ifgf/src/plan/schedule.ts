// Orders the work of an octree into steps. Subtrees are finished one batch at a time, so only a
// small share of the cones is ever in memory.

import { coneCount, countBits, lowestBit } from '../cones/grid.js';
import {
  BoxField,
  type Memory,
  nodeCount,
  PACKET,
  type Scheme,
  StepKind,
  strideOf,
  TASK,
  TILE,
  VISIT,
} from '../scheme.js';
import { momentCount } from '../waves/expansion.js';
import type { Box, Octree } from './octree.js';
import type { Packets } from './packets.js';
import type { LevelDesign } from './parameters.js';
import type { Program } from './program.js';
import { doubles, IntegerList, integers, type Work } from './work.js';

export type Schedule = Pick<Scheme, 'levels' | 'boxes' | 'centres' | 'coneWords' | 'visits'>;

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
  private readonly tasks: IntegerList;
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
    private readonly packets: Packets,
    private readonly program: Program,
  ) {
    this.tasks = program.tasks;
    this.slots = tree.designs.map(() => 0);
    this.batchTerms = BATCH_TERMS + tree.root.cube.count;
  }

  /** Gives boxes consecutive numbers, and their cones consecutive slots from zero. */
  enrol(boxes: readonly Box[]): void {
    let slot = 0;
    for (const box of boxes) {
      this.numbers.set(box, this.boxes.push(box) - 1);
      this.firstWords.push(box.cones ? this.coneWords.length : -1);
      this.momentSlots.push(box.feed === 'expansion' ? slot : -1);
      const design = this.tree.designs[box.cube.level];
      if (design && box.feed === 'expansion')
        slot += Math.ceil(momentCount(design.order) / strideOf(design));
      for (const word of box.cones?.words ?? []) {
        this.coneWords.push(word);
        this.coneWords.push(slot);
        slot += countBits(word);
      }
      this.slots[box.cube.level] = Math.max(this.slots[box.cube.level], slot);
    }
  }

  /** Cuts a list into runs, each with one batch of the cones that `held` names. */
  *batches(boxes: readonly Box[], held: (box: Box) => Box[]): Generator<Box[]> {
    let run: Box[] = [];
    let terms = 0;
    for (const box of boxes) {
      let own = 0;
      for (const { cones, cube } of held(box)) {
        const design = this.tree.designs[cube.level];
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
    const { level } = boxes[0].cube;
    this.enrol(boxes);
    this.program.addStep(StepKind.moments, level, () => this.addMomentTasks(boxes));
    for (const batch of this.batches(boxes, feeders)) {
      yield* this.finish(batch.flatMap(feeders).filter((box) => box.cones));
      this.program.addStep(StepKind.upward, level, () => this.addUpwardTasks(batch));
    }
    this.program.addStep(StepKind.cousins, level, () =>
      this.addVisits(boxes, (box) => [box.cousinsFrom, box.cousinsTo], this.tasks, this.visits),
    );
    yield boxes[0].cube.first / this.tree.root.cube.count;
  }

  private addMomentTasks(boxes: readonly Box[]): void {
    const first = this.numberOf(boxes[0]);
    for (let i = 0, from = 0, sources = 0; i < boxes.length; i++) {
      if (boxes[i].feed === 'expansion') sources += boxes[i].cube.count;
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
  private addVisits(
    boxes: readonly Box[],
    runOf: (box: Box) => [number, number],
    tasks: IntegerList,
    visits: IntegerList,
  ): void {
    const { audiences } = this.tree;
    const cursors = new Int32Array(this.packets.tileBounds.length / 6);
    for (const box of boxes) {
      const [from, to] = runOf(box);
      for (let i = from; i < to; i += 2) cursors[audiences[i]]++;
    }
    for (let tile = 0; tile < cursors.length; tile++) {
      const count = cursors[tile];
      if (count === 0) continue;
      cursors[tile] = visits.length;
      const first = visits.length / VISIT;
      tasks.add(tile, first, first + count, 0);
      visits.extend(VISIT * count);
    }
    const { values } = visits;
    for (const box of boxes) {
      const [from, to] = runOf(box);
      const number = this.numberOf(box);
      for (let i = from; i < to; i += 2) {
        values[cursors[audiences[i]]++] = number;
        values[cursors[audiences[i]]++] = audiences[i + 1];
      }
    }
  }

  /** Packets that follow one another in a tile share a task, if the same leaves serve them. */
  addDirectTasks(leaves: readonly Box[]): void {
    const [tiles, visits] = [new IntegerList(), new IntegerList()];
    this.addVisits(leaves, (box) => [box.directFrom, box.directTo], tiles, visits);
    const { values } = visits;
    for (let at = 0; at < tiles.length; at += TASK) {
      const [tile, first, end] = tiles.values.subarray(at);
      let changes = 1 << (TILE - 1);
      for (let i = VISIT * first + 1; i < VISIT * end; i += VISIT)
        changes |= values[i] ^ (values[i] >> 1);
      for (let packet = 0; changes; changes &= changes - 1) {
        for (let i = VISIT * first; i < VISIT * end; i += VISIT) {
          const { cube } = this.boxes[values[i]];
          if ((values[i + 1] >> packet) & 1) this.program.addRun(cube.first, cube.count);
        }
        const from = (tile * TILE + packet) * PACKET;
        packet = lowestBit(changes) + 1;
        const to = Math.min(this.packets.count, (tile * TILE + packet) * PACKET);
        this.program.sumRunsAt(from, to - from);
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

export function* schedule(
  tree: Octree,
  packets: Packets,
  program: Program,
  memory: Memory,
): Work<Schedule> {
  const tops: Box[][] = tree.designs.map(() => []);
  const leaves: Box[] = [];
  const collect = (box: Box, feedsParent: boolean): void => {
    if (box.cones && !feedsParent) tops[box.cube.level].push(box);
    if (box.children.length === 0) leaves.push(box);
    for (const child of box.children) collect(child, box.feed === 'children');
  };
  collect(tree.root, false);

  const scheduler = new Scheduler(tree, packets, program);
  for (const boxes of tops) {
    for (const batch of scheduler.batches(boxes, (box) => [box])) yield* scheduler.finish(batch);
  }
  scheduler.enrol(leaves.filter((leaf) => !leaf.cones));
  program.addStep(StepKind.direct, 0, () => scheduler.addDirectTasks(leaves));

  const boxes = integers(memory, BoxField.size * scheduler.boxes.length).fill(-1);
  const centres = doubles(memory, 3 * scheduler.boxes.length);
  scheduler.boxes.forEach((box, number) => {
    const at = BoxField.size * number;
    boxes[at + BoxField.first] = box.cube.first;
    boxes[at + BoxField.count] = box.cube.count;
    boxes[at + BoxField.cones] = scheduler.firstWords[number];
    boxes[at + BoxField.expansion] = scheduler.momentSlots[number];
    for (const child of feeders(box)) {
      boxes[at + BoxField.children + child.cube.octant] = scheduler.numberOf(child);
    }
    centres.set(box.cube.centre, 3 * number);
  });
  return {
    levels: scheduler.slots.map((slots, level) => ({
      ...conesOf(slots > 0 ? tree.designs[level] : undefined),
      side: tree.root.cube.side / 2 ** level,
      slots,
    })),
    boxes,
    centres,
    coneWords: scheduler.coneWords.copy(memory),
    visits: scheduler.visits.copy(memory),
  };
}
