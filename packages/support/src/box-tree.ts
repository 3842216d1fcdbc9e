import { boxesOverlap, includeBox } from './boxes.js';
import type { Vec3 } from './vector.js';

const LEAF_SIZE = 4;

/** Deeper than this, nodes are halved by count, so that no input can exhaust the stack. */
const MAX_SPATIAL_DEPTH = 80;

/** A lower bound on the cost of anything in a box; Infinity rules the box out. */
export type BoxCost = (boxes: Float64Array, at: number) => number;

/** `ray` holds the origin, the inverses of the direction's components, and the range of t. */
function meetsRay(boxes: Float64Array, at: number, ray: Float64Array): boolean {
  let enter = ray[6];
  let leave = ray[7];
  for (let axis = 0; axis < 3; axis++) {
    const inverse = ray[3 + axis];
    const near = inverse < 0 ? 3 : 0;
    // A ray that runs within a face gives NaN, which limits nothing.
    const first = (boxes[at + axis + near] - ray[axis]) * inverse;
    const last = (boxes[at + axis + 3 - near] - ray[axis]) * inverse;
    if (first > enter) enter = first;
    if (last < leave) leave = last;
  }
  return enter <= leave;
}

/** A bounding volume hierarchy over flat boxes. */
export class BoxTree {
  /** The boxes of the nodes, the root's first. */
  readonly nodeBoxes: Float64Array;
  private readonly itemBoxes: Float64Array;
  private readonly items: Uint32Array;
  /** Per node: its range of `items`, and its second child or 0. The first child follows it. */
  private readonly nodes: Uint32Array;
  private readonly ray = new Float64Array(8);
  /** One node for each level, and halving by count adds at most 32 levels. */
  private readonly pendingOnRay = new Uint32Array(MAX_SPATIAL_DEPTH + 34);

  constructor(itemBoxes: Float64Array) {
    const count = itemBoxes.length / 6;
    const items = new Uint32Array(count);
    const centers = new Float64Array(3 * count);
    for (let item = 0; item < count; item++) {
      items[item] = item;
      for (let axis = 0; axis < 3; axis++) {
        centers[3 * item + axis] = itemBoxes[6 * item + axis] + itemBoxes[6 * item + 3 + axis];
      }
    }
    const nodes = new Uint32Array(6 * count + 3);
    const range = new Float64Array(6);
    let nodeCount = 0;
    const build = (start: number, end: number, depth: number) => {
      const node = nodeCount++;
      nodes[3 * node] = start;
      nodes[3 * node + 1] = end;
      if (end - start <= LEAF_SIZE) return;
      rangeOf(centers, start, end, range);
      let middle = depth < MAX_SPATIAL_DEPTH ? partition(centers, items, start, end, range) : start;
      if (middle === start || middle === end) middle = (start + end) >>> 1;
      build(start, middle, depth + 1);
      nodes[3 * node + 2] = nodeCount;
      build(middle, end, depth + 1);
    };
    build(0, count, 0);

    const boxes = new Float64Array(6 * nodeCount);
    for (let node = nodeCount - 1; node >= 0; node--) {
      for (let k = 0; k < 6; k++) boxes[6 * node + k] = k < 3 ? Infinity : -Infinity;
      if (nodes[3 * node + 2]) {
        includeBox(boxes, 6 * node, boxes, 6 * node + 6);
        includeBox(boxes, 6 * node, boxes, 6 * nodes[3 * node + 2]);
      } else {
        for (let k = nodes[3 * node]; k < nodes[3 * node + 1]; k++) {
          includeBox(boxes, 6 * node, itemBoxes, 6 * items[k]);
        }
      }
    }
    this.nodeBoxes = boxes;
    this.itemBoxes = itemBoxes;
    this.items = items;
    this.nodes = nodes.slice(0, 3 * nodeCount);
  }

  /**
   * Visits the items whose boxes cost at most `limit`, cheaper branches first. `visit` returns the
   * limit from then on; a negative one ends the search.
   */
  search(cost: BoxCost, limit: number, visit: (item: number) => number): void {
    const { nodes, nodeBoxes, items, itemBoxes } = this;
    let bound = Math.min(limit, Number.MAX_VALUE);
    const pending = [0, cost(nodeBoxes, 0)];
    for (let top = 2; top > 0; ) {
      top -= 2;
      const node = pending[top];
      if (!(pending[top + 1] <= bound)) continue;
      const second = nodes[3 * node + 2];
      if (second === 0) {
        for (let k = nodes[3 * node]; k < nodes[3 * node + 1]; k++) {
          if (cost(itemBoxes, 6 * items[k]) <= bound) bound = Math.min(bound, visit(items[k]));
        }
        continue;
      }
      const firstCost = cost(nodeBoxes, 6 * node + 6);
      const secondCost = cost(nodeBoxes, 6 * second);
      const firstWins = firstCost <= secondCost;
      pending[top++] = firstWins ? second : node + 1;
      pending[top++] = firstWins ? secondCost : firstCost;
      pending[top++] = firstWins ? node + 1 : second;
      pending[top++] = firstWins ? firstCost : secondCost;
    }
  }

  /**
   * As `search`, where a box costs the t ≥ `from` at which origin + t direction enters it. It calls
   * nothing for a box, which makes it several times as fast. `visit` must not search this tree.
   */
  searchRay(
    origin: Vec3,
    direction: Vec3,
    from: number,
    limit: number,
    visit: (item: number) => number,
  ): void {
    const { nodes, nodeBoxes, items, itemBoxes, ray, pendingOnRay: pending } = this;
    for (let axis = 0; axis < 3; axis++) {
      ray[axis] = origin[axis];
      ray[3 + axis] = 1 / direction[axis];
    }
    ray[6] = from;
    ray[7] = Math.min(limit, Number.MAX_VALUE);
    pending[0] = 0;
    for (let top = 1; top > 0; ) {
      const node = pending[--top];
      if (!meetsRay(nodeBoxes, 6 * node, ray)) continue;
      const second = nodes[3 * node + 2];
      if (second === 0) {
        for (let k = nodes[3 * node]; k < nodes[3 * node + 1]; k++) {
          if (meetsRay(itemBoxes, 6 * items[k], ray)) ray[7] = Math.min(ray[7], visit(items[k]));
        }
        continue;
      }
      let ahead = 0;
      for (let axis = 0, a = 6 * node + 6, b = 6 * second; axis < 3; axis++, a++, b++) {
        const step = nodeBoxes[b] + nodeBoxes[b + 3] - nodeBoxes[a] - nodeBoxes[a + 3];
        ahead += step * direction[axis];
      }
      pending[top++] = ahead > 0 ? second : node + 1;
      pending[top++] = ahead > 0 ? node + 1 : second;
    }
  }

  /** Visits the items whose boxes meet `box`. */
  forEachMeeting(box: Float64Array, visit: (item: number) => void): void {
    const cost: BoxCost = (boxes, at) => (boxesOverlap(boxes, at, box, 0) ? 0 : Infinity);
    this.search(cost, 0, (item) => {
      visit(item);
      return 0;
    });
  }

  /** Visits each pair of items whose boxes meet. Pauses now and then with the fraction done. */
  *forEachPair(visit: (a: number, b: number) => void): Generator<number, void, void> {
    const stack = [0, 0];
    while (stack.length > 0) yield this.visitSomePairs(stack, visit) / this.items.length;
  }

  /** Works through a part of the stack of node pairs, and returns the last item reached. */
  private visitSomePairs(stack: number[], visit: (a: number, b: number) => void): number {
    const { nodes, nodeBoxes, itemBoxes, items } = this;
    for (let work = 0; work < 100_000 && stack.length > 0; work++) {
      const b = stack.pop() as number;
      const a = stack.pop() as number;
      if (!boxesOverlap(nodeBoxes, 6 * a, nodeBoxes, 6 * b)) continue;
      const secondA = nodes[3 * a + 2];
      const secondB = nodes[3 * b + 2];
      const endA = nodes[3 * a + 1];
      const endB = nodes[3 * b + 1];
      if (a === b && secondA) stack.push(secondA, secondA, a + 1, secondA, a + 1, a + 1);
      else if (secondA && (!secondB || endA - nodes[3 * a] > endB - nodes[3 * b]))
        stack.push(a + 1, b, secondA, b);
      else if (secondB) stack.push(a, b + 1, a, secondB);
      else {
        for (let i = nodes[3 * a]; i < endA; i++) {
          const at = 6 * items[i];
          if (!boxesOverlap(itemBoxes, at, nodeBoxes, 6 * b)) continue;
          for (let j = a === b ? i + 1 : nodes[3 * b]; j < endB; j++) {
            if (boxesOverlap(itemBoxes, at, itemBoxes, 6 * items[j])) visit(items[i], items[j]);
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

/** Writes the box of the points from `start` to before `end` to `box`. */
export function rangeOf(points: Float64Array, start: number, end: number, box: Float64Array): void {
  for (let axis = 0; axis < 3; axis++) {
    let low = Infinity;
    let high = -Infinity;
    for (let at = 3 * start + axis; at < 3 * end; at += 3) {
      if (points[at] < low) low = points[at];
      if (points[at] > high) high = points[at];
    }
    box[axis] = low;
    box[3 + axis] = high;
  }
}

/** Halves `box` across its longest side, moves the lower half's points first, and returns their end. */
export function partition(
  points: Float64Array,
  labels: Uint32Array,
  start: number,
  end: number,
  box: Float64Array,
): number {
  let axis = 0;
  for (let k = 1; k < 3; k++) if (box[3 + k] - box[k] > box[3 + axis] - box[axis]) axis = k;
  const pivot = (box[axis] + box[3 + axis]) / 2;
  let low = start;
  let high = end - 1;
  for (;;) {
    while (low <= high && points[3 * low + axis] < pivot) low++;
    while (low <= high && points[3 * high + axis] >= pivot) high--;
    if (low > high) return low;
    for (let k = 0; k < 3; k++) {
      const coordinate = points[3 * low + k];
      points[3 * low + k] = points[3 * high + k];
      points[3 * high + k] = coordinate;
    }
    const label = labels[low];
    labels[low] = labels[high];
    labels[high] = label;
  }
}
