// Finds the relevant cones of a box: those that hold a target, or a node of its parent's cones.
// Near a border both sides are marked, so a backend's rounding cannot land in an unmarked cone.
import {
  angleOf,
  cellOf,
  coneAt,
  coneCount,
  INNER_RADIUS,
  locate,
  lowestBit,
  newLocation,
  octantOffset,
  placeNodes,
} from '../cones/grid.js';
import type { ConeGrid, Interpolant } from '../scheme.js';
import { nodeCount } from '../scheme.js';
import { IntegerList } from './work.js';

/** A hundred times the rounding of single precision, as a share of a face or of all shells. */
const MARGIN = 1e-5;

/** max(x, 0), without a branch for the processor to guess. */
export const positivePart = (x: number): number => 0.5 * (x + Math.abs(x));

/** A set of cones of one grid. */
export class ConeSet {
  readonly words: Int32Array;
  size = 0;

  /** `log` is given each cone that is new to the set. */
  constructor(
    readonly grid: ConeGrid,
    private readonly log?: IntegerList,
  ) {
    this.words = new Int32Array(Math.ceil(coneCount(grid) / 32));
  }

  add(cone: number): void {
    if (this.has(cone)) return;
    this.words[cone >> 5] |= 1 << (cone & 31);
    this.size++;
    this.log?.push(cone);
  }

  has(cone: number): boolean {
    return (this.words[cone >> 5] & (1 << (cone & 31))) !== 0;
  }

  countByColumn(counts: Int32Array): void {
    for (let word = 0; word < this.words.length; word++) {
      for (let bits = this.words[word]; bits; bits &= bits - 1) {
        counts[((32 * word + lowestBit(bits)) / this.grid.radial) | 0]++;
      }
    }
  }
}

/** Steps in the table of cells, per cell. */
const TABLE_STEPS = 256;

/** The tables of grids with up to this many cells a side are kept, in at most 2 MB. */
const KEPT_TABLES = 64;
const cellTables: Int16Array[] = [];

/** By the tangent of an angle, from -1 on: the lowest and the highest cell that may hold it. */
function cellTable(angular: number): Int16Array {
  if (cellTables[angular]) return cellTables[angular];
  const steps = (TABLE_STEPS * angular) / 2;
  const cells = new Int16Array(4 * steps + 2);
  for (let i = 0; i < cells.length; i++) {
    const tangent = ((i + 1) >> 1) / steps - 1 + (i & 1 ? 3 : -3) * MARGIN;
    cells[i] = cellOf((angleOf(tangent, 1) + 0.5) * angular, angular);
  }
  if (angular <= KEPT_TABLES) cellTables[angular] = cells;
  return cells;
}

/** Finds the cones of one grid that an axis-aligned region may touch. */
export class Cover {
  /** The region's lowest and highest corner, from the box's centre and in its side. */
  readonly region = new Float64Array(6);
  /** Per axis, twice over so that the next two follow it: the region's middle and half width. */
  private readonly spans = new Float64Array(10);
  private readonly cells: Int16Array;
  private readonly steps: number;

  /** At infinity, the region is one of directions. */
  constructor(
    readonly grid: ConeGrid,
    private readonly atInfinity: boolean,
  ) {
    this.steps = (TABLE_STEPS * grid.angular) / 2;
    this.cells = cellTable(grid.angular);
  }

  /**
   * Whether the set holds every cone that the region may touch, after it has gained those on each
   * face where they are at most `most`.
   */
  extend(set: ConeSet, most: number): boolean {
    const { region, spans, cells, steps, grid } = this;
    let nearest = 0;
    let farthest = 0;
    let least = 0;
    for (let axis = 0; axis < 3; axis++) {
      const middle = 0.5 * (region[axis] + region[3 + axis]);
      const half = region[3 + axis] - middle;
      const gap = positivePart(region[axis]) + positivePart(-region[3 + axis]);
      nearest += gap * gap;
      farthest += (Math.abs(middle) + half) * (Math.abs(middle) + half);
      least += positivePart(gap - least);
      spans[2 * axis] = middle;
      spans[2 * axis + 1] = half;
      if (axis === 2) break;
      spans[2 * axis + 6] = middle;
      spans[2 * axis + 7] = half;
    }
    let firstShell = 0;
    let lastShell = 0;
    if (grid.radial > 1 && !this.atInfinity) {
      firstShell = cellOf((INNER_RADIUS / Math.sqrt(farthest) - MARGIN) * grid.radial, grid.radial);
      lastShell = cellOf((INNER_RADIUS / Math.sqrt(nearest) + MARGIN) * grid.radial, grid.radial);
    }
    // A point's depth, along the axis of its face, is its largest coordinate.
    least *= 1 - MARGIN;
    for (let axis = 0; axis < 3; axis++) {
      const depth = Math.abs(spans[2 * axis]);
      const half = spans[2 * axis + 1];
      if (depth + half < least) continue;
      // A region that reaches two opposite faces is too loose to be of use.
      if (half - depth >= least) return false;
      const shallow = steps / (least + positivePart(depth - half - least));
      const deep = steps / (depth + half);
      const mean = 0.5 * (shallow + deep);
      const spread = mean - deep;
      const lowA = spans[2 * axis + 2] - spans[2 * axis + 3];
      const highA = spans[2 * axis + 2] + spans[2 * axis + 3];
      const lowB = spans[2 * axis + 4] - spans[2 * axis + 5];
      const highB = spans[2 * axis + 4] + spans[2 * axis + 5];
      const size = 2 * steps + 1;
      const firstA = cells[2 * cellOf(steps + lowA * mean - Math.abs(lowA) * spread, size)];
      const lastA = cells[2 * cellOf(steps + highA * mean + Math.abs(highA) * spread, size) + 1];
      const firstB = cells[2 * cellOf(steps + lowB * mean - Math.abs(lowB) * spread, size)];
      const lastB = cells[2 * cellOf(steps + highB * mean + Math.abs(highB) * spread, size) + 1];
      const count = (lastA - firstA + 1) * (lastB - firstB + 1) * (lastShell - firstShell + 1);
      const face = 2 * axis + (spans[2 * axis] < 0 ? 1 : 0);
      for (let b = firstB; b <= lastB; b++) {
        for (let a = firstA; a <= lastA; a++) {
          const column = coneAt(grid, face, a, b, 0);
          for (let cone = column + firstShell; cone <= column + lastShell; cone++) {
            if (set.has(cone)) continue;
            if (count > most) return false;
            set.add(cone);
          }
        }
      }
    }
    return true;
  }
}

/** Which cones of a child hold the nodes of each cone of its parent. One serves a whole level. */
export class Inheritance {
  private readonly starts: Int32Array;
  /** From a parent cone's start: nine bounds, then the child cones of the eight octants. */
  private readonly lists = new IntegerList();
  private readonly nodes: Float64Array;
  private readonly location = newLocation();
  private readonly seen: ConeSet;

  constructor(
    private readonly parent: ConeGrid & Pick<Interpolant, 'nodes'>,
    private readonly cover: Cover,
  ) {
    this.starts = new Int32Array(coneCount(parent)).fill(-1);
    this.nodes = new Float64Array(4 * nodeCount(parent));
    this.seen = new ConeSet(cover.grid, this.lists);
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

  private markNode(node: number, octant: number): void {
    const { nodes, location, cover, seen } = this;
    const s = nodes[node + 3];
    const x = nodes[node] - s * octantOffset(octant, 0);
    const y = nodes[node + 1] - s * octantOffset(octant, 1);
    const z = nodes[node + 2] - s * octantOffset(octant, 2);
    locate(cover.grid, x, y, z, s / (2 * Math.sqrt(x * x + y * y + z * z)), location);
    const angleLimit = 0.5 - MARGIN * cover.grid.angular;
    const inside = s === 0 || Math.abs(location.radial - 0.5) < 0.5 - MARGIN * cover.grid.radial;
    if (inside && Math.abs(location.a) < angleLimit && Math.abs(location.b) < angleLimit) {
      seen.add(location.cone);
      return;
    }
    const scale = 2 / Math.max(s, 1e-50);
    cover.region.set([x, y, z, x, y, z].map((value) => value * scale));
    cover.extend(seen, Number.POSITIVE_INFINITY);
  }

  private trace(cone: number): void {
    const { lists, nodes, seen } = this;
    placeNodes(this.parent, this.parent.nodes, cone, nodes);
    const start = lists.length;
    this.starts[cone] = start;
    for (let i = 0; i < 9; i++) lists.push(start + 9);
    for (let octant = 0; octant < 8; octant++) {
      for (let node = 0; node < nodes.length; node += 4) this.markNode(node, octant);
      lists.values[start + octant + 1] = lists.length;
      for (let i = lists.values[start + octant]; i < lists.length; i++) {
        seen.words[lists.values[i] >> 5] = 0;
      }
    }
  }
}
