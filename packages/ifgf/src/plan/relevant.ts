// Finds the relevant cones of a box: those that hold a target, or a node of its parent's cones.
// Near a border both sides are marked, so a backend's rounding cannot land in an unmarked cone.
import {
  angleOf,
  cellOf,
  coneAt,
  coneCount,
  INNER_RADIUS,
  lowestBit,
  octantOffset,
  placeNodes,
} from '../cones/grid.js';
import type { ConeGrid, Rule } from '../scheme.js';
import { nodeCount } from '../scheme.js';
import { IntegerList } from './work.js';

/** A hundred times the rounding of single precision, as a share of a face or of all shells. */
const MARGIN = 1e-5;

/** The distance from zero to the nearest point of an interval. */
export const gap = (low: number, high: number): number => (low > 0 ? low : high < 0 ? -high : 0);

/** A set of cones of one grid. */
export class ConeSet {
  readonly words: Int32Array;
  size = 0;

  constructor(readonly grid: ConeGrid) {
    this.words = new Int32Array(Math.ceil(coneCount(grid) / 32));
  }

  add(cone: number): void {
    const bit = 1 << (cone & 31);
    if (this.words[cone >> 5] & bit) return;
    this.words[cone >> 5] |= bit;
    this.size++;
  }

  has(cone: number): boolean {
    return (this.words[cone >> 5] & (1 << (cone & 31))) !== 0;
  }
}

/** The cones that an axis-aligned region may touch, as a block of cells on each face. */
export class Cover {
  /** The region's lowest and highest corner, from the box's centre. Set it, then call `find`. */
  readonly region = new Float64Array(6);
  /** The number of cones. */
  size = 0;
  private readonly blocks = new Int32Array(5 * 6);
  private blockCount = 0;
  private firstShell = 0;
  private lastShell = 0;

  /** The region's s lies from `farthest` to `nearest`. */
  find(grid: ConeGrid, farthest: number, nearest: number): void {
    const { region, blocks } = this;
    this.firstShell = cellOf((farthest * INNER_RADIUS - MARGIN) * grid.radial, grid.radial);
    this.lastShell = cellOf((nearest * INNER_RADIUS + MARGIN) * grid.radial, grid.radial);
    this.blockCount = 0;
    this.size = 0;
    const least =
      (1 - MARGIN) *
      Math.max(gap(region[0], region[3]), gap(region[1], region[4]), gap(region[2], region[5]));
    for (let face = 0; face < 6; face++) {
      const axis = face >> 1;
      const deepest = face & 1 ? -region[axis] : region[3 + axis];
      if (deepest < least || deepest <= 0) continue;
      const shallowest = Math.max(face & 1 ? -region[3 + axis] : region[axis], least, 1e-100);
      const at = 5 * this.blockCount++;
      blocks[at] = face;
      let cones = this.lastShell - this.firstShell + 1;
      for (let angle = 1; angle < 3; angle++) {
        const across = axis + angle > 2 ? axis + angle - 3 : axis + angle;
        const low = region[across];
        const high = region[3 + across];
        const from = angleOf(low, low < 0 ? shallowest : deepest) + (0.5 - MARGIN);
        const to = angleOf(high, high > 0 ? shallowest : deepest) + (0.5 + MARGIN);
        blocks[at + 2 * angle - 1] = cellOf(from * grid.angular, grid.angular);
        blocks[at + 2 * angle] = cellOf(to * grid.angular, grid.angular);
        cones *= blocks[at + 2 * angle] - blocks[at + 2 * angle - 1] + 1;
      }
      this.size += cones;
    }
  }

  /** Whether the set lacks any of the cones; it gains them if `add` is true. */
  exceeds(set: ConeSet, add: boolean, added?: IntegerList): boolean {
    const { blocks } = this;
    const before = set.size;
    for (let at = 0; at < 5 * this.blockCount; at += 5) {
      for (let b = blocks[at + 3]; b <= blocks[at + 4]; b++) {
        for (let a = blocks[at + 1]; a <= blocks[at + 2]; a++) {
          const column = coneAt(set.grid, blocks[at], a, b, 0);
          for (let cone = column + this.firstShell; cone <= column + this.lastShell; cone++) {
            if (set.has(cone)) continue;
            if (!add) return true;
            set.add(cone);
            added?.push(cone);
          }
        }
      }
    }
    return set.size > before;
  }
}

/** Which cones of a child hold the nodes of each cone of its parent. One serves a whole level. */
export class Inheritance {
  private readonly starts: Int32Array;
  /** From a parent cone's start: nine bounds, then the child cones of the eight octants. */
  private readonly lists = new IntegerList();
  private readonly nodes: Float64Array;
  private readonly cover = new Cover();
  private readonly seen: ConeSet;

  constructor(
    private readonly parent: ConeGrid & Rule,
    child: ConeGrid,
  ) {
    this.starts = new Int32Array(coneCount(parent)).fill(-1);
    this.nodes = new Float64Array(4 * nodeCount(parent));
    this.seen = new ConeSet(child);
  }

  pass(parent: ConeSet, octant: number, child: ConeSet): void {
    for (let word = 0; word < parent.words.length; word++) {
      for (let bits = parent.words[word]; bits; bits &= bits - 1) {
        const cone = 32 * word + lowestBit(bits);
        if (this.starts[cone] < 0) this.trace(cone);
        const { values } = this.lists;
        const at = this.starts[cone] + octant;
        for (let i = values[at]; i < values[at + 1]; i++) child.add(values[i]);
      }
    }
  }

  private trace(cone: number): void {
    const { lists, nodes, cover, seen } = this;
    placeNodes(this.parent, this.parent.nodes, cone, nodes);
    const start = lists.length;
    this.starts[cone] = start;
    for (let i = 0; i < 9; i++) lists.push(start + 9);
    for (let octant = 0; octant < 8; octant++) {
      for (let node = 0; node < nodes.length; node += 4) {
        let square = 0;
        for (let axis = 0; axis < 3; axis++) {
          const offset = nodes[node + axis] - nodes[node + 3] * octantOffset(octant, axis);
          cover.region[axis] = cover.region[3 + axis] = offset;
          square += offset * offset;
        }
        const s = nodes[node + 3] / (2 * Math.sqrt(square));
        cover.find(seen.grid, s, s);
        cover.exceeds(seen, true, lists);
      }
      lists.values[start + octant + 1] = lists.length;
      for (let i = lists.values[start + octant]; i < lists.length; i++) {
        seen.words[lists.values[i] >> 5] = 0;
      }
    }
  }
}
