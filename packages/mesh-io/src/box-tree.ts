const LEAF_SIZE = 6;

/** Sets box `index` (lowest x, y, z, then highest) around `count` triples, with a margin. */
export function encloseInBox(
  boxes: Float64Array,
  index: number,
  points: ArrayLike<number>,
  { first = 0, count = points.length / 3, margin = 0 } = {},
): void {
  for (let axis = 0; axis < 3; axis++) {
    let low = Infinity;
    let high = -Infinity;
    for (let i = first; i < first + count; i++) {
      const x = points[3 * i + axis];
      if (x < low) low = x;
      if (x > high) high = x;
    }
    boxes[6 * index + axis] = low - margin;
    boxes[6 * index + 3 + axis] = high + margin;
  }
}

export function boxesOverlap(a: Float64Array, i: number, b: Float64Array, j: number): boolean {
  const p = 6 * i;
  const q = 6 * j;
  return (
    a[p] <= b[q + 3] &&
    b[q] <= a[p + 3] &&
    a[p + 1] <= b[q + 4] &&
    b[q + 1] <= a[p + 4] &&
    a[p + 2] <= b[q + 5] &&
    b[q + 2] <= a[p + 5]
  );
}

/** A hierarchy of axis-aligned boxes, for finding those that meet. */
export class BoxTree {
  /** The items, and their boxes, in the order of the leaves. */
  private readonly items: Uint32Array;
  private readonly boxes: Float64Array;
  private readonly nodeBoxes: Float64Array;
  /** For each node its first item, its end, and its first child (0 in a leaf); the second is next. */
  private readonly nodes: Uint32Array;

  /** Takes `boxes` over, and reorders it. */
  constructor(boxes: Float64Array) {
    const count = boxes.length / 6;
    this.boxes = boxes;
    this.items = new Uint32Array(count).map((_, i) => i);
    const nodes = [0, count, 0];
    for (let node = 0; node < nodes.length; node += 3) {
      const first = nodes[node];
      const end = nodes[node + 1];
      if (end - first <= LEAF_SIZE) continue;
      const middle = this.partition(first, end);
      nodes[node + 2] = nodes.length / 3;
      nodes.push(first, middle, 0, middle, end, 0);
    }
    this.nodes = new Uint32Array(nodes);
    this.nodeBoxes = new Float64Array(2 * nodes.length);
    for (let node = nodes.length / 3 - 1; node >= 0; node--) {
      const [first, end, child] = [nodes[3 * node], nodes[3 * node + 1], nodes[3 * node + 2]];
      // A box is two triples, so boxes can be enclosed as points are.
      if (child) encloseInBox(this.nodeBoxes, node, this.nodeBoxes, { first: 2 * child, count: 4 });
      else
        encloseInBox(this.nodeBoxes, node, boxes, { first: 2 * first, count: 2 * (end - first) });
    }
  }

  /** Splits the items at the middle of the widest spread of a sample of their centres. */
  private partition(first: number, end: number): number {
    const { boxes, items } = this;
    const stride = Math.ceil((end - first) / 64);
    let [axis, widest, cut] = [0, -1, 0];
    for (let k = 0; k < 3; k++) {
      let low = Infinity;
      let high = -Infinity;
      for (let i = first; i < end; i += stride) {
        const centre = boxes[6 * i + k] + boxes[6 * i + 3 + k];
        if (centre < low) low = centre;
        if (centre > high) high = centre;
      }
      if (high - low > widest) [axis, widest, cut] = [k, high - low, (low + high) / 2];
    }
    let left = first;
    let right = end - 1;
    for (;;) {
      while (left <= right && boxes[6 * left + axis] + boxes[6 * left + 3 + axis] < cut) left++;
      while (left <= right && boxes[6 * right + axis] + boxes[6 * right + 3 + axis] >= cut) right--;
      if (left >= right) return left > first && left < end ? left : (first + end) >>> 1;
      const item = items[left];
      items[left] = items[right];
      items[right] = item;
      for (let k = 0; k < 6; k++) {
        const bound = boxes[6 * left + k];
        boxes[6 * left + k] = boxes[6 * right + k];
        boxes[6 * right + k] = bound;
      }
    }
  }

  /** Visits the items whose box, and every box above it, passes the test. */
  search(
    test: (boxes: Float64Array, index: number) => boolean,
    visit: (item: number) => void,
  ): void {
    const { nodes } = this;
    const stack = [0];
    for (let node = stack.pop(); node !== undefined; node = stack.pop()) {
      if (!test(this.nodeBoxes, node)) continue;
      const child = nodes[3 * node + 2];
      if (child) stack.push(child, child + 1);
      for (let i = nodes[3 * node]; !child && i < nodes[3 * node + 1]; i++) {
        if (test(this.boxes, i)) visit(this.items[i]);
      }
    }
  }

  /** Visits each pair of items whose boxes meet. Pauses now and then with the fraction done. */
  *forEachPair(visit: (a: number, b: number) => void): Generator<number, void, void> {
    const stack = [0, 0];
    while (stack.length > 0) yield this.visitSomePairs(stack, visit) / this.items.length;
  }

  /** Works through a part of the stack of node pairs, and returns the last item reached. */
  private visitSomePairs(stack: number[], visit: (a: number, b: number) => void): number {
    const { nodes, nodeBoxes, boxes, items } = this;
    for (let work = 0; work < 100_000 && stack.length > 0; work++) {
      const b = stack.pop() as number;
      const a = stack.pop() as number;
      if (!boxesOverlap(nodeBoxes, a, nodeBoxes, b)) continue;
      const childA = nodes[3 * a + 2];
      const childB = nodes[3 * b + 2];
      const endA = nodes[3 * a + 1];
      const endB = nodes[3 * b + 1];
      if (a === b && childA) stack.push(childA + 1, childA + 1, childA, childA + 1, childA, childA);
      else if (childA && (!childB || endA - nodes[3 * a] > endB - nodes[3 * b]))
        stack.push(childA, b, childA + 1, b);
      else if (childB) stack.push(a, childB, a, childB + 1);
      else {
        for (let i = nodes[3 * a]; i < endA; i++) {
          if (!boxesOverlap(boxes, i, nodeBoxes, b)) continue;
          for (let j = a === b ? i + 1 : nodes[3 * b]; j < endB; j++) {
            if (boxesOverlap(boxes, i, boxes, j)) visit(items[i], items[j]);
          }
        }
      }
    }
    // Nodes paired with themselves wait in order, so the topmost one tells how far the walk is.
    for (let k = stack.length - 2; k >= 0; k -= 2) {
      if (stack[k] === stack[k + 1]) return nodes[3 * stack[k]];
    }
    return items.length;
  }
}
