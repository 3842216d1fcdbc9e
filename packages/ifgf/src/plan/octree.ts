// The adaptive octree of the sources. Each box takes cones, or children, only where a count of
// operations says that they are cheaper than summing its sources directly. Nearby cells of targets are
// handed over to exchange.ts.
import { lowestBit } from '../cones/grid.js';
import { nodeCount, PACKET, TILE } from '../scheme.js';
import { Audience, Survey } from './audience.js';
import { COST, childrenCost, expansionCost, lookUpCost, momentsCost } from './costs.js';
import type { Cube, PointSorter } from './cubes.js';
import type { Meeting } from './exchange.js';
import type { Packets } from './packets.js';
import { designLevel, FEWEST_SOURCES, type LevelDesign, type SumSpec } from './parameters.js';
import { ConeSet, Cover, Inheritance } from './relevant.js';
import { IntegerList, type Work } from './work.js';

export interface Box {
  readonly cube: Cube;
  /** Whether it meets a cell. */
  meets: boolean;
  cones: ConeSet | undefined;
  /** What gives the values at its cones' nodes. */
  feed: 'sources' | 'expansion' | 'children';
  children: Box[];
  /** Its runs of `Octree.audiences`: the cousins, and what it serves directly. */
  cousinsFrom: number;
  cousinsTo: number;
  directFrom: number;
  directTo: number;
}

export interface Octree {
  readonly root: Box;
  /** By level; none where boxes can have no cones. */
  readonly designs: readonly (LevelDesign | undefined)[];
  readonly meetings: Meeting[];
  /** Pairs of a tile and a mask. */
  readonly audiences: Int32Array;
}

/** With fewer targets than this, no box has cones that pay. */
const FEWEST_TARGETS = 64;

/** A box meets the cells within √ this many sides. Its parent's cones can serve all that are farther. */
const MEETING_SQUARE = 36;

function newBox(cube: Cube): Box {
  return {
    cube,
    meets: false,
    cones: undefined,
    feed: 'sources',
    children: [],
    cousinsFrom: 0,
    cousinsTo: 0,
    directFrom: 0,
    directTo: 0,
  };
}

class Builder {
  readonly designs: (LevelDesign | undefined)[] = [];
  readonly audiences = new IntegerList();
  private readonly inheritances: Inheritance[] = [];
  private readonly covers: Cover[] = [];
  private readonly far = new Audience();
  private readonly near: Audience[] = [];

  private readonly kept = new Audience();
  readonly meetings: Meeting[];
  /** For each packet, the number of its cell or -1. */
  private readonly cellOf: Int32Array;
  private readonly survey: Survey;

  constructor(
    private readonly sorter: PointSorter,
    packets: Packets,
    cells: readonly Cube[],
    private readonly spec: SumSpec,
  ) {
    this.survey = new Survey(packets, cells, spec.farField);
    this.meetings = cells.map((targets) => ({ targets, sources: [] }));
    this.cellOf = new Int32Array(packets.packetBounds.length / 6).fill(-1);
    cells.forEach(({ first, count }, cell) => {
      this.cellOf.fill(cell, first / PACKET, (first + count) / PACKET);
    });
  }

  /** Gives the audience without the cells that the box meets. */
  private handOver(box: Box, audience: Audience): Audience {
    const { cube } = box;
    const { kept, meetings } = this;
    if (cube.level !== meetings[0]?.targets.level) return audience;
    kept.clear();
    let cell = -1;
    let meets = false;
    for (let i = 0; i < audience.length; i += 2) {
      const tile = audience.values[i];
      let mask = audience.values[i + 1];
      for (let bits = mask; bits; bits &= bits - 1) {
        const packet = lowestBit(bits);
        if (this.cellOf[tile * TILE + packet] !== cell) {
          cell = this.cellOf[tile * TILE + packet];
          meets = cell >= 0 && isWithinReach(cube, meetings[cell].targets);
          if (meets) meetings[cell].sources.push(cube);
          box.meets ||= meets;
        }
        if (meets) mask ^= 1 << packet;
      }
      kept.join(tile, mask);
    }
    return kept;
  }

  /** `parent` is given if its cones are fed by this box. */
  *grow(box: Box, given: Audience, parent?: Box): Work<void> {
    const { cube } = box;
    const { level, side } = cube;
    for (let next = this.designs.length; next <= level + 1; next++) {
      const sideThere = side * 2 ** (level - next);
      this.designs.push(next <= this.sorter.depth ? designLevel(this.spec, sideThere) : undefined);
      this.near.push(new Audience());
    }
    const audience = this.handOver(box, given);
    const start = this.audiences.length;
    let children = cube.count > FEWEST_SOURCES ? this.sorter.split(cube).map(newBox) : undefined;
    let rest = audience;
    if (children) {
      this.survey.moveTo(cube.centre, side);
      this.survey.divide(audience, this.far, this.near[level]);
      box.cones = this.conesIfCheaper(box, children, parent);
      if (box.cones) {
        rest = this.near[level];
        box.cousinsFrom = start;
        box.cousinsTo = this.record(this.far);
      } else if (parent || audience.packets * PACKET < FEWEST_TARGETS) {
        children = undefined;
      }
    }
    const beforeChildren = this.audiences.length;
    for (const child of children ?? [])
      yield* this.grow(child, rest, box.feed === 'children' ? box : undefined);
    if (children?.some((child) => child.cones || child.meets || child.children.length > 0)) {
      box.children = children;
    } else {
      if (box.feed === 'children') box.feed = 'sources';
      this.audiences.length = box.directFrom = beforeChildren;
      box.directTo = this.record(rest);
    }
    if (box.cube.count > 100) yield box.cube.first / this.spec.sourceCount;
  }

  private record(audience: Audience): number {
    for (let i = 0; i < audience.length; i++) this.audiences.push(audience.values[i]);
    return this.audiences.length;
  }

  /** Also sets the box's feed. */
  private conesIfCheaper(box: Box, children: Box[], parent?: Box): ConeSet | undefined {
    const design = this.designs[box.cube.level];
    if (!design) return undefined;
    const below = this.designs[box.cube.level + 1];
    const nodes = nodeCount(design);
    const direct = COST.pair * box.cube.count;
    const throughChildren = (lookUp: number): number =>
      below
        ? children.reduce((sum, { cube }) => sum + Math.min(COST.pair * cube.count, lookUp), 0)
        : direct;
    const viaChildren = below
      ? childrenCost(throughChildren, nodeCount(below), below.order)
      : direct;
    const feeds = [
      ['sources', direct],
      ['expansion', expansionCost(design.order)],
      ['children', viaChildren],
    ] as const;
    const [feed, perNode] = feeds.reduce((best, other) => (other[1] < best[1] ? other : best));

    const above = parent && this.designs[parent.cube.level];
    const inherited = above && parent.cones ? parent.cones.size * nodeCount(above) : 0;
    // Without cones, a box that feeds its parent must sum its sources; another asks its children.
    const without = above || !below ? direct : throughChildren(lookUpCost(nodeCount(below)));
    const saving =
      (this.far.packets * PACKET + inherited) * (without - lookUpCost(nodes)) -
      (feed === 'expansion' ? momentsCost(design.order, box.cube.count) : 0);
    const affordable = Math.floor(saving / (nodes * (perNode + COST.fit * nodes)));
    if (affordable < 1) return undefined;
    const cones = new ConeSet(design);
    this.covers[box.cube.level] ??= new Cover(design, this.spec.farField);
    const cover = this.covers[box.cube.level];
    if (above && parent.cones) {
      this.inheritances[box.cube.level] ??= new Inheritance(above, cover);
      this.inheritances[box.cube.level].pass(parent.cones, box.cube.octant, cones);
    }
    this.survey.mark(this.far, cover, cones, affordable);
    if (cones.size > affordable) return undefined;
    box.feed = feed;
    // Long moments can outweigh a few cones. But each handing on adds error, so the children step
    // in only where they have targets of their own.
    if (feed === 'expansion' && below && this.near[box.cube.level].packets > 0) {
      const saved =
        momentsCost(design.order, box.cube.count) - momentsCost(below.order, box.cube.count);
      if (saved > cones.size * nodes * (viaChildren - perNode)) box.feed = 'children';
    }
    return cones;
  }
}

const isWithinReach = (a: Cube, b: Cube): boolean =>
  a.centre.reduce((sum, at, axis) => sum + ((at - b.centre[axis]) / a.side) ** 2, 0) <
  MEETING_SQUARE + 0.5;

export function* buildOctree(
  sorter: PointSorter,
  cube: Cube,
  packets: Packets,
  cells: readonly Cube[],
  spec: SumSpec,
): Work<Octree> {
  const builder = new Builder(sorter, packets, cells, spec);
  const everyone = new Audience();
  const packetCount = packets.packetBounds.length / 6;
  for (let tile = 0; tile * TILE < packetCount; tile++) {
    const mask = 2 ** Math.min(TILE, packetCount - tile * TILE) - 1;
    everyone.join(tile, mask);
  }
  const root = newBox(cube);
  yield* builder.grow(root, everyone);
  const { designs, audiences, meetings } = builder;
  return { root, designs, meetings, audiences: audiences.values };
}
