// Orders the targets. Those that crowd a cube of the level where translations take over form a cell,
// which fills whole packets. The loose rest is sorted into packets of its own, and is left to the cones.
import { PACKET } from '../scheme.js';
import { Cube, PointSorter, type Scratch } from './cubes.js';
import { sortIntoPackets } from './packets.js';
import type { Work } from './work.js';

/** A cell fills its last packet with second copies of its own targets, so it needs a packet's worth. */
const FEWEST_IN_CELL = 2 * PACKET;

export interface Cells {
  /** The cells' targets, and then the loose ones. Its order gives the places that they had. */
  readonly sorter: PointSorter;
  readonly cells: readonly Cube[];
  readonly looseCount: number;
}

/** The places of the points within a cube, and of the others. */
function divide(points: Float64Array, { centre: [x, y, z], side }: Cube): Int32Array[] {
  const places = new Int32Array(points.length / 3);
  let inside = 0;
  let outside = places.length;
  for (let i = 0; i < places.length; i++) {
    const within =
      Math.abs(points[3 * i] - x) < side / 2 &&
      Math.abs(points[3 * i + 1] - y) < side / 2 &&
      Math.abs(points[3 * i + 2] - z) < side / 2;
    places[within ? inside++ : --outside] = i;
  }
  return [places.subarray(0, inside), places.subarray(inside)];
}

export function pick(points: Float64Array, places: Int32Array): Float64Array {
  const picked = new Float64Array(3 * places.length);
  for (let i = 0; i < places.length; i++) {
    picked[3 * i] = points[3 * places[i]];
    picked[3 * i + 1] = points[3 * places[i] + 1];
    picked[3 * i + 2] = points[3 * places[i] + 2];
  }
  return picked;
}

const withRun = ({ centre, side, level, octant, rank }: Cube, first: number, count: number) =>
  new Cube(centre, side, level, octant, first, count, rank);

/** Takes the points over. With no `level`, all are loose. */
export function* sortIntoCells(
  points: Float64Array,
  root: Cube,
  level: number | undefined,
  depth: number,
  scratch: Scratch,
): Work<Cells> {
  const [inside, outside] = divide(points, root);
  if (level === 0 && outside.length === 0) {
    const cells = [withRun(root, 0, inside.length)];
    return { sorter: new PointSorter(points, depth, scratch, inside), cells, looseCount: 0 };
  }
  const crowded: Cube[] = [];
  const order = new Int32Array(Math.ceil(1.5 * inside.length) + outside.length);
  const loose = new Int32Array(inside.length + outside.length);
  loose.set(outside);
  let looseCount = outside.length;
  const first = new PointSorter(pick(points, inside), depth, scratch, inside);
  const placesOf = (cube: Cube) => inside.subarray(cube.first, cube.first + cube.count);
  for (const stack = [withRun(root, 0, inside.length)]; stack.length > 0; yield 0) {
    const cube = stack.pop() as Cube;
    if (level === undefined || cube.count < FEWEST_IN_CELL) {
      loose.set(placesOf(cube), looseCount);
      looseCount += cube.count;
    } else if (cube.level === level) {
      crowded.push(cube);
    } else {
      stack.push(...first.split(cube).toReversed());
    }
  }
  let count = 0;
  const cells = crowded.map((cube) => {
    const padded = PACKET * Math.ceil(cube.count / PACKET);
    order.set(placesOf(cube), count);
    order.copyWithin(count + cube.count, count, count + padded - cube.count);
    count += padded;
    return withRun(cube, count - padded, padded);
  });
  const places = loose.subarray(0, looseCount);
  yield* sortIntoPackets(pick(points, places), places);
  order.set(places, count);
  const all = order.slice(0, count + looseCount);
  return { sorter: new PointSorter(pick(points, all), depth, scratch, all), cells, looseCount };
}

/** Sorts a cell's targets until each packet is compact, as the search for cones wants them. */
export function compact(sorter: PointSorter, cube: Cube): void {
  if (cube.count <= 2 * PACKET) return;
  for (const child of sorter.split(cube)) compact(sorter, child);
}
