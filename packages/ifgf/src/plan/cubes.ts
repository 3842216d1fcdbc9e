// Points that are sorted into an octree only as far as someone asks.
import { rankOf } from '../waves/truncation.js';
import { identityOrder } from './packets.js';

/** A cube of the octree, with its run of the sorted points. */
export class Cube {
  children: Cube[] | undefined = undefined;
  /** Its number among the cubes that a planner has met, or -1. */
  id = -1;
  /** Where its expansion starts, or -1 if it has none. */
  line = -1;

  /** `rank` says how far its points reach from its centre, as `rankOf` does. */
  constructor(
    readonly centre: readonly number[],
    readonly side: number,
    readonly level: number,
    readonly octant: number,
    readonly first: number,
    readonly count: number,
    readonly rank: number,
  ) {}
}

/** Room for the points of one cube while they are sorted. Sorters can share it. */
export class Scratch {
  readonly octants: Uint8Array;
  readonly points: Float64Array;
  readonly order: Int32Array;

  constructor(count: number) {
    this.octants = new Uint8Array(count);
    this.points = new Float64Array(3 * count);
    this.order = new Int32Array(count);
  }
}

/** Sorts x, y, z triples in place. */
export class PointSorter {
  /** By octant: a count or the next free place, and the largest square of a distance from its centre. */
  private readonly cursors = new Int32Array(8);
  private readonly squares = new Float64Array(8);

  /** `order` moves along with the points. Cubes of the level `depth` have no children. */
  constructor(
    readonly points: Float64Array,
    readonly depth: number,
    private readonly scratch: Scratch,
    readonly order = identityOrder(points.length / 3),
  ) {}

  /** The children that hold any points. */
  split(cube: Cube): Cube[] {
    if (cube.children) return cube.children;
    cube.children = [];
    if (cube.level >= this.depth) return cube.children;
    const { cursors, squares } = this;
    const { centre, side, level, first, count } = cube;
    this.classify(first, first + count, centre[0], centre[1], centre[2], side / 4);
    for (let octant = 0, start = 0; octant < 8; octant++) {
      const held = cursors[octant];
      cursors[octant] = start;
      if (held === 0) continue;
      const middle = [
        centre[0] + (octant & 1 ? side : -side) / 4,
        centre[1] + (octant & 2 ? side : -side) / 4,
        centre[2] + (octant & 4 ? side : -side) / 4,
      ];
      const rank = rankOf((2 * Math.sqrt(squares[octant])) / side);
      cube.children.push(new Cube(middle, side / 2, level + 1, octant, first + start, held, rank));
      start += held;
    }
    if (cube.children.length > 1) {
      this.move(first, first + count);
      this.points.set(this.scratch.points.subarray(0, 3 * count), 3 * first);
      this.order.set(this.scratch.order.subarray(0, count), first);
    }
    return cube.children;
  }

  private classify(first: number, end: number, x: number, y: number, z: number, half: number) {
    const { points, cursors, squares } = this;
    const { octants } = this.scratch;
    for (let octant = 0; octant < 8; octant++) cursors[octant] = squares[octant] = 0;
    for (let i = first; i < end; i++) {
      const u = points[3 * i] - x;
      const v = points[3 * i + 1] - y;
      const w = points[3 * i + 2] - z;
      const octant = +(u >= 0) | (+(v >= 0) << 1) | (+(w >= 0) << 2);
      const a = Math.abs(u) - half;
      const b = Math.abs(v) - half;
      const c = Math.abs(w) - half;
      const square = a * a + b * b + c * c;
      if (square > squares[octant]) squares[octant] = square;
      octants[i - first] = octant;
      cursors[octant]++;
    }
  }

  private move(first: number, end: number): void {
    const { points, order, cursors } = this;
    const { octants, points: moved, order: movedOrder } = this.scratch;
    for (let i = first; i < end; i++) {
      const to = cursors[octants[i - first]]++;
      moved[3 * to] = points[3 * i];
      moved[3 * to + 1] = points[3 * i + 1];
      moved[3 * to + 2] = points[3 * i + 2];
      movedOrder[to] = order[i];
    }
  }
}
