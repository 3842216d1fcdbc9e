const LEAF_SIZE = 24;

/** The points `indices[start..end)`, and the box around them. */
class Node {
  declare readonly left: number;
  declare readonly right: number;
  declare readonly front: number;
  declare readonly back: number;
  declare readonly bottom: number;
  declare readonly top: number;
  /** Empty for a leaf; undefined until a search first comes by. */
  children: readonly Node[] | undefined = undefined;

  constructor(
    points: Float64Array,
    indices: Uint32Array,
    readonly start: number,
    readonly end: number,
  ) {
    let left = Infinity;
    let right = -Infinity;
    let front = Infinity;
    let back = -Infinity;
    let bottom = Infinity;
    let top = -Infinity;
    for (let at = start; at < end; at++) {
      const point = 3 * indices[at];
      if (points[point] < left) left = points[point];
      if (points[point] > right) right = points[point];
      if (points[point + 1] < front) front = points[point + 1];
      if (points[point + 1] > back) back = points[point + 1];
      if (points[point + 2] < bottom) bottom = points[point + 2];
      if (points[point + 2] > top) top = points[point + 2];
    }
    this.left = left;
    this.right = right;
    this.front = front;
    this.back = back;
    this.bottom = bottom;
    this.top = top;
  }
}

/**
 * A k-d tree that splits a node only when a search reaches it, so that millions of points far
 * from the surface cost little.
 */
export class PointTree {
  /** Starts with the points that the last search found. */
  found = new Uint32Array(1024);
  private readonly root: Node;

  /** Holds the points numbered in `indices`, which it reorders. */
  constructor(
    readonly points: Float64Array,
    private readonly indices: Uint32Array,
  ) {
    this.root = new Node(points, indices, 0, indices.length);
  }

  /** Finds and counts the points in a box: least x, y, z, then greatest x, y, z. */
  search(box: Float64Array): number {
    const pending = [this.root];
    let count = 0;
    for (let node = pending.pop(); node; node = pending.pop()) {
      if (node.left > box[3] || node.front > box[4] || node.bottom > box[5]) continue;
      if (node.right < box[0] || node.back < box[1] || node.top < box[2]) continue;
      node.children ??= this.split(node);
      if (node.children.length > 0) pending.push(node.children[1], node.children[0]);
      else count = this.searchLeaf(node, box, count);
    }
    return count;
  }

  private searchLeaf({ start, end }: Node, box: Float64Array, before: number): number {
    if (before + end - start > this.found.length) {
      const larger = new Uint32Array(2 * (before + end - start));
      larger.set(this.found);
      this.found = larger;
    }
    const { points, indices, found } = this;
    let count = before;
    for (let at = start; at < end; at++) {
      const x = points[3 * indices[at]];
      const y = points[3 * indices[at] + 1];
      const z = points[3 * indices[at] + 2];
      // Without branches, which would go either way at random.
      found[count] = indices[at];
      const above = +(x >= box[0]) & +(y >= box[1]) & +(z >= box[2]);
      count += above & +(x <= box[3]) & +(y <= box[4]) & +(z <= box[5]);
    }
    return count;
  }

  private split(node: Node): Node[] {
    const { start, end } = node;
    if (end - start <= LEAF_SIZE) return [];
    const { points, indices } = this;
    const sides = [node.right - node.left, node.back - node.front, node.top - node.bottom];
    const axis = sides.indexOf(Math.max(sides[0], sides[1], sides[2]));
    const plane =
      [node.left, node.front, node.bottom][axis] / 2 + [node.right, node.back, node.top][axis] / 2;
    let middle = start;
    for (let at = start; at < end; at++) {
      const index = indices[at];
      indices[at] = indices[middle];
      indices[middle] = index;
      middle += +(points[3 * index + axis] < plane);
    }
    // Points that coincide cannot be parted.
    if (middle === start || middle === end) return [];
    return [new Node(points, indices, start, middle), new Node(points, indices, middle, end)];
  }
}
