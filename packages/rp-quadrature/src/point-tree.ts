interface Node {
  readonly start: number;
  readonly end: number;
  /** Least x, y, z and then greatest x, y, z. */
  readonly box: readonly number[];
  children?: readonly Node[];
}

const LEAF_SIZE = 16;

/**
 * A k-d tree that splits a node only when a search reaches it, so that millions of points far
 * from the surface cost little.
 */
export class PointTree {
  private readonly root: Node;

  /** Holds the points numbered in `indices`, which it reorders. */
  constructor(
    private readonly points: Float64Array,
    private readonly indices: Uint32Array,
  ) {
    this.root = this.node(0, indices.length);
  }

  /** Calls `visit` with each point in the box (least x, y, z, then greatest x, y, z). */
  search(box: Float64Array, visit: (index: number, x: number, y: number, z: number) => void) {
    const { points, indices } = this;
    const [x0, y0, z0, x1, y1, z1] = box;
    const pending = [this.root];
    for (let node = pending.pop(); node; node = pending.pop()) {
      const own = node.box;
      if (own[0] > x1 || own[1] > y1 || own[2] > z1 || own[3] < x0 || own[4] < y0 || own[5] < z0) {
        continue;
      }
      node.children ??= this.split(node);
      if (node.children.length > 0) {
        pending.push(node.children[1], node.children[0]);
        continue;
      }
      for (let at = node.start; at < node.end; at++) {
        const index = indices[at];
        const x = points[3 * index];
        const y = points[3 * index + 1];
        const z = points[3 * index + 2];
        if (x >= x0 && x <= x1 && y >= y0 && y <= y1 && z >= z0 && z <= z1) visit(index, x, y, z);
      }
    }
  }

  private node(start: number, end: number): Node {
    const { points, indices } = this;
    const box = [Infinity, Infinity, Infinity, -Infinity, -Infinity, -Infinity];
    for (let at = start; at < end; at++) {
      for (let axis = 0; axis < 3; axis++) {
        const value = points[3 * indices[at] + axis];
        if (value < box[axis]) box[axis] = value;
        if (value > box[axis + 3]) box[axis + 3] = value;
      }
    }
    return { start, end, box, children: undefined };
  }

  private split({ start, end, box }: Node): Node[] {
    if (end - start <= LEAF_SIZE) return [];
    const { points, indices } = this;
    let axis = 0;
    for (let other = 1; other < 3; other++) {
      if (box[other + 3] - box[other] > box[axis + 3] - box[axis]) axis = other;
    }
    const plane = box[axis] / 2 + box[axis + 3] / 2;
    let middle = start;
    for (let at = start; at < end; at++) {
      const index = indices[at];
      if (points[3 * index + axis] < plane) {
        indices[at] = indices[middle];
        indices[middle++] = index;
      }
    }
    // Points that coincide cannot be parted.
    if (middle === start || middle === end) return [];
    return [this.node(start, middle), this.node(middle, end)];
  }
}
