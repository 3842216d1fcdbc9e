// The adaptive octree of the sources. Each box takes cones, or children, only where a count of
// operations says that they are cheaper than summing its sources directly.
import { octantOffset } from '../cones/grid.js';
import { nodeCount, PACKET, TILE } from '../scheme.js';
import { Audience, Survey } from './audience.js';
import { boundsOf, type Columns, SourceSorter } from './columns.js';
import { COST, childrenCost, expansionCost, lookUpCost, momentsCost } from './costs.js';
import type { Packets } from './packets.js';
import { designLevel, FEWEST_SOURCES, type LevelDesign, type SumSpec } from './parameters.js';
import { ConeSet, Cover, Inheritance } from './relevant.js';
import { IntegerList, type Work } from './work.js';

export interface Box {
  readonly centre: readonly number[];
  readonly level: number;
  readonly octant: number;
  /** Its run of the sorted sources. */
  readonly first: number;
  readonly count: number;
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
  readonly rootSide: number;
  /** By level; none where boxes can have no cones. */
  readonly designs: readonly (LevelDesign | undefined)[];
  /** The place of each sorted source among the given ones. */
  readonly order: Int32Array;
  /** Pairs of a tile and a mask. */
  readonly audiences: Int32Array;
}

/** With fewer targets than this, no box has cones that pay. */
const FEWEST_TARGETS = 64;

/** A cube around the points. Its side and centre have few digits, so all centres are exact. */
function rootCube(bounds: Float64Array): { centre: number[]; side: number } {
  const extents = [0, 1, 2].map((axis) => bounds[3 + axis] - bounds[axis]);
  const wanted = 1.002 * Math.max(...extents) || 1;
  const unit = 2 ** (Math.floor(Math.log2(wanted)) - 5);
  const side = unit * Math.ceil(wanted / unit);
  const centre = extents.map((extent, axis) => {
    // At a third of the side, a flat cloud is well inside its boxes on every level.
    const shift = Math.min(side / 6, (side - extent) / 2 - unit / 64);
    return (Math.round((bounds[axis] + extent / 2 + shift) / (unit / 64)) * unit) / 64;
  });
  return { centre, side };
}

function newBox(cube: readonly number[], level: number, octant: number, run: number[]): Box {
  return {
    centre: cube,
    level,
    octant,
    first: run[0],
    count: run[1] - run[0],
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

  constructor(
    private readonly sorter: SourceSorter,
    private readonly survey: Survey,
    private readonly spec: SumSpec,
    private readonly rootSide: number,
    private readonly depth: number,
  ) {}

  /** `parent` is given if its cones are fed by this box. */
  *grow(box: Box, audience: Audience, parent?: Box): Work<void> {
    const { level } = box;
    const side = this.rootSide / 2 ** level;
    for (let next = this.designs.length; next <= level + 1; next++) {
      this.designs.push(
        next <= this.depth ? designLevel(this.spec, this.rootSide / 2 ** next) : undefined,
      );
      this.near.push(new Audience());
    }
    const start = this.audiences.length;
    let children = box.count > FEWEST_SOURCES ? this.split(box, side) : undefined;
    let rest = audience;
    if (children) {
      this.survey.moveTo(box.centre, side);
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
    if (children?.some((child) => child.cones || child.children.length > 0)) {
      box.children = children;
    } else {
      if (box.feed === 'children') box.feed = 'sources';
      this.audiences.length = box.directFrom = beforeChildren;
      box.directTo = this.record(rest);
    }
    if (box.count > 100) yield box.first / this.spec.sourceCount;
  }

  private record(audience: Audience): number {
    for (let i = 0; i < audience.length; i++) this.audiences.push(audience.values[i]);
    return this.audiences.length;
  }

  /** Also sets the box's feed. */
  private conesIfCheaper(box: Box, children: Box[], parent?: Box): ConeSet | undefined {
    const design = this.designs[box.level];
    if (!design) return undefined;
    const below = this.designs[box.level + 1];
    const nodes = nodeCount(design);
    const direct = COST.pair * box.count;
    const throughChildren = (lookUp: number): number =>
      below
        ? children.reduce((sum, { count }) => sum + Math.min(COST.pair * count, lookUp), 0)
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

    const above = parent && this.designs[parent.level];
    const inherited = above && parent.cones ? parent.cones.size * nodeCount(above) : 0;
    // Without cones, a box that feeds its parent must sum its sources; another asks its children.
    const without = above || !below ? direct : throughChildren(lookUpCost(nodeCount(below)));
    const saving =
      (this.far.packets * PACKET + inherited) * (without - lookUpCost(nodes)) -
      (feed === 'expansion' ? momentsCost(design.order, box.count) : 0);
    const affordable = Math.floor(saving / (nodes * (perNode + COST.fit * nodes)));
    if (affordable < 1) return undefined;
    const cones = new ConeSet(design);
    this.covers[box.level] ??= new Cover(design, this.spec.farField);
    const cover = this.covers[box.level];
    if (above && parent.cones) {
      this.inheritances[box.level] ??= new Inheritance(above, cover);
      this.inheritances[box.level].pass(parent.cones, box.octant, cones);
    }
    this.survey.mark(this.far, cover, cones, affordable);
    if (cones.size > affordable) return undefined;
    box.feed = feed;
    // Long moments can outweigh a few cones. But each handing on adds error, so the children step
    // in only where they have targets of their own.
    if (feed === 'expansion' && below && this.near[box.level].packets > 0) {
      const saved = momentsCost(design.order, box.count) - momentsCost(below.order, box.count);
      if (saved > cones.size * nodes * (viaChildren - perNode)) box.feed = 'children';
    }
    return cones;
  }

  /** Sorts the box's sources by octant, and gives the children that have any. */
  private split({ centre, level, first, count }: Box, side: number): Box[] {
    if (level >= this.depth) return [];
    const starts = [first, 0, 0, 0, 0, 0, 0, 0, first + count];
    for (let axis = 2; axis >= 0; axis--) {
      const half = 1 << axis;
      for (let at = 0; at < 8; at += 2 * half) {
        starts[at + half] = this.sorter.partition(
          starts[at],
          starts[at + 2 * half],
          axis,
          centre[axis],
        );
      }
    }
    const children: Box[] = [];
    for (let octant = 0; octant < 8; octant++) {
      if (starts[octant] === starts[octant + 1]) continue;
      const middle = centre.map((value, axis) => value + side * octantOffset(octant, axis));
      children.push(newBox(middle, level + 1, octant, [starts[octant], starts[octant + 1]]));
    }
    return children;
  }
}

/** Sorts the sources, of which there must be one, in place. */
export function* buildOctree(columns: Columns, packets: Packets, spec: SumSpec): Work<Octree> {
  const bounds = boundsOf(columns);
  const sorter = new SourceSorter(columns);
  const { centre, side } = rootCube(bounds);
  // A centre needs up to nine binary digits below its box's side, out of a double's 53.
  const reach = Math.max(...bounds.map(Math.abs)) + side;
  const depth = Math.floor(Math.log2(side / reach)) + 44;
  const builder = new Builder(sorter, new Survey(packets, spec.farField), spec, side, depth);
  const everyone = new Audience();
  const packetCount = packets.packetBounds.length / 6;
  for (let tile = 0; tile * TILE < packetCount; tile++) {
    const mask = 2 ** Math.min(TILE, packetCount - tile * TILE) - 1;
    everyone.join(tile, mask);
  }
  const root = newBox(centre, 0, 0, [0, columns.sourceCount]);
  yield* builder.grow(root, everyone);
  const { designs, audiences } = builder;
  const order = sorter.finish();
  return { root, rootSide: side, designs, order, audiences: audiences.values };
}
