// Targets in packets and tiles. Halving along the longest side makes every packet full and compact,
// however the points are spread.
import { type Memory, PACKET, packedAt, TILE } from '../scheme.js';
import { doubles, type Work } from './work.js';

export interface Packets {
  readonly count: number;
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
  let lowX = points[3 * first];
  let lowY = points[3 * first + 1];
  let lowZ = points[3 * first + 2];
  let highX = lowX;
  let highY = lowY;
  let highZ = lowZ;
  for (let i = 3 * first; i < 3 * end; i += 3) {
    const x = points[i];
    const y = points[i + 1];
    const z = points[i + 2];
    if (x < lowX) lowX = x;
    if (x > highX) highX = x;
    if (y < lowY) lowY = y;
    if (y > highY) highY = y;
    if (z < lowZ) lowZ = z;
    if (z > highZ) highZ = z;
  }
  into[at] = lowX;
  into[at + 1] = lowY;
  into[at + 2] = lowZ;
  into[at + 3] = highX;
  into[at + 4] = highY;
  into[at + 5] = highZ;
}

function swapPoints(points: Float64Array, order: Int32Array, i: number, j: number): void {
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
  first: number,
  middle: number,
  end: number,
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

/** Puts x, y, z triples into packets, in the order that they have. */
export function pack(points: Float64Array, memory: Memory): Packets {
  const count = points.length / 3;
  const packets = Math.ceil(count / PACKET);
  const targets = doubles(memory, 3 * PACKET * packets);
  const packetBounds = new Float64Array(6 * packets);
  const tileBounds = doubles(memory, 6 * Math.ceil(packets / TILE));
  for (let packet = 0; packet < packets; packet++) {
    const end = Math.min((packet + 1) * PACKET, count);
    fillPacket(points, packet * PACKET, end, targets);
    findBounds(points, packet * PACKET, end, packetBounds, 6 * packet);
  }
  findTileBounds(packetBounds, tileBounds);
  return { count, targets, packetBounds, tileBounds };
}

function fillPacket(points: Float64Array, first: number, end: number, targets: Float64Array): void {
  for (let lane = 0, to = 3 * first; lane < PACKET; lane++, to++) {
    const from = 3 * Math.min(first + lane, end - 1);
    targets[to] = points[from];
    targets[to + PACKET] = points[from + 1];
    targets[to + 2 * PACKET] = points[from + 2];
  }
}

export function findTileBounds(packetBounds: Float64Array, into: Float64Array): void {
  for (let tile = 0; 6 * tile < into.length; tile++) {
    const end = Math.min((tile + 1) * TILE, packetBounds.length / 6);
    findBounds(packetBounds, 2 * tile * TILE, 2 * end, into, 6 * tile);
  }
}

/** The triples of `count` packed points, each at the place that `order` gives it. */
export function unpack(packed: Float64Array, order: Int32Array, count: number): Float64Array {
  const points = new Float64Array(3 * count);
  for (let i = 0; i < order.length; i++) {
    for (let axis = 0; axis < 3; axis++) {
      points[3 * order[i] + axis] = packed[packedAt(i) + axis * PACKET];
    }
  }
  return points;
}

/** Sorts x, y, z triples in place, and `order` along with them. */
export function* sortIntoPackets(points: Float64Array, order: Int32Array): Work<void> {
  const count = order.length;
  const bounds = new Float64Array(6);
  /** Cuts a run in two at a whole tile, or within a tile at a whole packet. */
  const halve = (first: number, end: number): number => {
    const unit = end - first > PACKET * TILE ? PACKET * TILE : PACKET;
    const middle = first + unit * Math.ceil((end - first) / (2 * unit));
    findBounds(points, first, end, bounds);
    let longest = 0;
    for (let axis = 1; axis < 3; axis++) {
      if (bounds[3 + axis] - bounds[axis] > bounds[3 + longest] - bounds[longest]) longest = axis;
    }
    select(points, order, longest, first, middle, end);
    return middle;
  };
  const sortAll = (first: number, end: number): void => {
    if (end - first <= PACKET) return;
    const middle = halve(first, end);
    sortAll(first, middle);
    sortAll(middle, end);
  };
  function* sortPausing(first: number, end: number): Work<void> {
    if (end - first < 8192) return sortAll(first, end);
    const middle = halve(first, end);
    yield first / count;
    yield* sortPausing(first, middle);
    yield* sortPausing(middle, end);
  }
  yield* sortPausing(0, count);
}
