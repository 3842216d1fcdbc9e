// Sorts the targets into compact packets and tiles, by halving along the longest side. Targets
// need no boxes of their own, so every packet is full however the points are spread.
import { type Memory, PACKET, TILE } from '../scheme.js';
import { doubles, type Work } from './work.js';

export interface Packets {
  /** The place of each sorted target among the given ones. */
  readonly order: Int32Array;
  readonly targets: Float64Array;
  /** The lowest and the highest corner of each packet, and of each tile. */
  readonly packetBounds: Float64Array;
  readonly tileBounds: Float64Array;
}

/** Writes the lowest and the highest corner around some x, y, z triples. */
export function findBounds(
  points: Float64Array,
  first: number,
  end: number,
  into: Float64Array,
  at = 0,
): void {
  for (let axis = 0; axis < 3; axis++) {
    let low = points[3 * first + axis];
    let high = low;
    for (let i = 3 * first + axis; i < 3 * end; i += 3) {
      if (points[i] < low) low = points[i];
      if (points[i] > high) high = points[i];
    }
    into[at + axis] = low;
    into[at + 3 + axis] = high;
  }
}

export function swapPoints(points: Float64Array, order: Int32Array, i: number, j: number): void {
  for (let axis = 0; axis < 3; axis++) {
    const value = points[3 * i + axis];
    points[3 * i + axis] = points[3 * j + axis];
    points[3 * j + axis] = value;
  }
  const place = order[i];
  order[i] = order[j];
  order[j] = place;
}

export function identityOrder(count: number): Int32Array {
  const order = new Int32Array(count);
  for (let i = 0; i < count; i++) order[i] = i;
  return order;
}

/** Hoare's selection: afterwards no point before `middle` lies beyond one from `middle` on. */
function select(
  points: Float64Array,
  order: Int32Array,
  axis: number,
  [first, middle, end]: number[],
): void {
  let low = first;
  let high = end - 1;
  for (let round = 1; low < high; round++) {
    // Golden-ratio steps, so that no regular order of the points is the worst case.
    const chosen = low + Math.floor((high - low) * ((round * 0.6180339887) % 1));
    const pivot = points[3 * chosen + axis];
    let i = low;
    let j = high;
    while (i <= j) {
      while (points[3 * i + axis] < pivot) i++;
      while (points[3 * j + axis] > pivot) j--;
      if (i <= j) swapPoints(points, order, i++, j--);
    }
    if (j < middle) low = i;
    if (middle < i) high = j;
  }
}

/** Packets of the points in the order that they have. */
export function pack(points: Float64Array, order: Int32Array, memory: Memory): Packets {
  const count = order.length;
  const packets = Math.ceil(count / PACKET);
  const tiles = Math.ceil(packets / TILE);
  const targets = doubles(memory, 3 * PACKET * packets);
  const packetBounds = new Float64Array(6 * packets);
  const tileBounds = doubles(memory, 6 * tiles);
  for (let packet = 0; packet < packets; packet++) {
    const first = packet * PACKET;
    for (let lane = 0; lane < PACKET; lane++) {
      const from = 3 * Math.min(first + lane, count - 1);
      for (let axis = 0; axis < 3; axis++) {
        targets[3 * first + axis * PACKET + lane] = points[from + axis];
      }
    }
    findBounds(points, first, Math.min(first + PACKET, count), packetBounds, 6 * packet);
  }
  for (let tile = 0; tile < tiles; tile++) {
    const end = Math.min((tile + 1) * TILE, packets);
    findBounds(packetBounds, 2 * tile * TILE, 2 * end, tileBounds, 6 * tile);
  }
  return { order, targets, packetBounds, tileBounds };
}

/** Reorders `points`, which must be the caller's own copy. */
export function* sortIntoPackets(points: Float64Array, memory: Memory): Work<Packets> {
  const order = identityOrder(points.length / 3);
  const bounds = new Float64Array(6);
  const pending = [[0, order.length]];
  for (let range = pending.pop(); range; range = pending.pop()) {
    const [first, end] = range;
    if (end - first <= PACKET) continue;
    const unit = end - first > PACKET * TILE ? PACKET * TILE : PACKET;
    const middle = first + unit * Math.ceil((end - first) / (2 * unit));
    findBounds(points, first, end, bounds);
    let longest = 0;
    for (let axis = 1; axis < 3; axis++) {
      if (bounds[3 + axis] - bounds[axis] > bounds[3 + longest] - bounds[longest]) longest = axis;
    }
    select(points, order, longest, [first, middle, end]);
    pending.push([middle, end], [first, middle]);
    if (end - first > 4096) yield first / order.length;
  }
  return pack(points, order, memory);
}
