// Point sets that are hard for a fast summation, each about 2 across, with unit normals.
import { createRandom } from './random.js';

/** Points and their unit normals, as x, y, z triples. */
export interface Cloud {
  readonly points: Float64Array;
  readonly normals: Float64Array;
}

type Vector = number[];
type Random = () => number;

const unit = (vector: Vector): Vector => vector.map((value) => value / Math.hypot(...vector));
const inCube = (random: Random): Vector => [0, 1, 2].map(() => 2 * random() - 1);

/** Evenly on the unit sphere, above the height `lowest`. */
function onCap(random: Random, lowest = -1): Vector {
  const z = lowest + (1 - lowest) * random();
  const angle = 2 * Math.PI * random();
  return [Math.sqrt(1 - z * z) * Math.cos(angle), Math.sqrt(1 - z * z) * Math.sin(angle), z];
}

function cloudOf(count: number, place: (index: number) => [point: Vector, normal: Vector]): Cloud {
  const cloud = { points: new Float64Array(3 * count), normals: new Float64Array(3 * count) };
  for (let index = 0; index < count; index++) {
    const [point, normal] = place(index);
    cloud.points.set(point, 3 * index);
    cloud.normals.set(normal, 3 * index);
  }
  return cloud;
}

const outward = (point: Vector): [Vector, Vector] => [point, point];

/** The unit sphere, from a side × side grid of cell centres on each face of a cube. */
export const cubedSphere = (side: number): Cloud =>
  cloudOf(6 * side * side, (index) => {
    const face = Math.floor(index / (side * side));
    const point = [0, 0, 0];
    point[face >> 1] = face & 1 ? -1 : 1;
    point[((face >> 1) + 1) % 3] = (2 * (index % side) + 1) / side - 1;
    point[((face >> 1) + 2) % 3] = (2 * (Math.floor(index / side) % side) + 1) / side - 1;
    return outward(unit(point));
  });

const PLACES = {
  sphere: (random) => outward(onCap(random)),
  /** Half the points in a cap of 1% of the sphere. */
  cap: (random, index) => outward(onCap(random, index % 2 ? 0.98 : -1)),
  plate: (random) => [
    [2 * random() - 1, 2 * random() - 1, 0],
    [0, 0, 1],
  ],
  line: (random) => [[2 * random() - 1, 0, 0], onCap(random)],
  cube: (random) => [inCube(random), onCap(random)],
  clusters: (random, index) => [
    inCube(random).map((value) => 1e-3 * value + (index % 2 ? 0.6 : -0.6)),
    onCap(random),
  ],
  /** Distances from the origin spread evenly over six decades. */
  graded: (random) => {
    const radius = 10 ** (-6 * random());
    return [onCap(random).map((value) => radius * value), onCap(random)];
  },
  /** A million of its sizes from the origin. */
  remote: (random) => {
    const normal = onCap(random);
    return [normal.map((value) => value + 2e6), normal];
  },
  /** On planes that halve the cube again and again, where an octree has its faces. */
  faces: (random, index) => [
    inCube(random).map((value, axis) => (axis <= index % 3 ? Math.round(8 * value) / 8 : value)),
    onCap(random),
  ],
  /** Each point many times over, and a tenth of them all in one place. */
  duplicates: (random, index) => [onCap(createRandom(index % 10 ? index % 997 : 0)), onCap(random)],
} satisfies Record<string, (random: Random, index: number) => [Vector, Vector]>;

export type CloudKind = keyof typeof PLACES;
export const CLOUD_KINDS = Object.keys(PLACES) as CloudKind[];

export function randomCloud(kind: CloudKind, count: number, seed: number): Cloud {
  const random = createRandom(seed);
  return cloudOf(count, (index) => PLACES[kind](random, index));
}

/** Some rows of an array that has `width` numbers in each. */
export const pickRows = (
  values: Float64Array,
  rows: readonly number[],
  width: number,
): Float64Array =>
  Float64Array.from(rows.flatMap((row) => [...values.subarray(width * row, width * (row + 1))]));
