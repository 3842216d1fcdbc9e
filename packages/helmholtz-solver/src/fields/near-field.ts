import type { Vec3 } from '@scatterwave/geometry-patches';
import { forEachSliced } from '@scatterwave/support';
import type { Layers } from '../potentials/layers.js';
import { layerPotentials } from '../potentials/potential.js';
import { pointsIn } from '../potentials/selection.js';
import { isBehind, isOnSoftMirror } from '../problem/mirrors.js';
import { asPart, type TaskOptions } from '../support/task.js';
import { locatorOf, NO_FLUID } from './locator.js';
import type { ScatteredField } from './outcome.js';
import { isSoft } from './wall.js';

/** Points are evaluated this many at a time, which bounds the memory. */
const POINT_CHUNK = 2 ** 21;
/** And located this many at a time: the inside test settles whole clusters at once. */
const BLOCK = 2 ** 11;

/** Points sorted by where they lie, with the places at which to evaluate the field for them. */
export interface PlacedPoints {
  /** The index of each point's region, or `NO_FLUID`. */
  readonly regions: Int32Array;
  /** 1 for a point on a soft wall. */
  readonly onSoft: Uint8Array;
  /** The field at a point is the mean over the places that it owns. */
  readonly places: Float64Array;
  readonly owners: Uint32Array;
  /** How many places each point owns. */
  readonly shares: Uint8Array;
}

/** `clear` is 1 for a point that is known to lie outside the bodies, and out of the locator's reach. */
export async function placePoints(
  solved: ScatteredField,
  points: Float64Array,
  task: TaskOptions,
  clear?: Uint8Array,
): Promise<PlacedPoints> {
  const { kernel, kernels } = solved;
  const [regions, onSoft] = [new Int32Array(points.length / 3), new Uint8Array(points.length / 3)];
  const locator = solved.grid.size > 0 ? locatorOf(solved) : undefined;
  const places = new Float64Array(2 * points.length);
  const owners = new Uint32Array(2 * regions.length);
  const shares = new Uint8Array(regions.length);
  let count = 0;
  await forEachSliced(Math.ceil(regions.length / BLOCK), task.signal, (block) => {
    const [start, end] = [block * BLOCK, Math.min((block + 1) * BLOCK, regions.length)];
    const found = locator?.locate(points.subarray(3 * start, 3 * end), clear?.subarray(start, end));
    if (found) regions.set(found.regions, start);
    for (let i = start; i < end; i++) {
      const closest = found?.nearby.get(i - start);
      if (closest && locator?.isOnSurface(closest))
        onSoft[i] = Number(isSoft(solved, closest.patch));
      if (isOnSoftMirror(kernel.region.mirrors, points, i)) onSoft[i] = 1;
      if (isBehind(kernel.region.mirrors, points, i) && !kernels[regions[i]]?.region.isRecess)
        regions[i] = NO_FLUID;
      if (regions[i] === NO_FLUID) continue;
      if (!closest || !locator) {
        for (let axis = 0; axis < 3; axis++) places[3 * count + axis] = points[3 * i + axis];
        owners[count++] = i;
        shares[i] = 1;
        continue;
      }
      const point: Vec3 = [points[3 * i], points[3 * i + 1], points[3 * i + 2]];
      for (const place of locator.placesFor(point, closest)) {
        places.set(place, 3 * count);
        owners[count++] = i;
        shares[i]++;
      }
    }
  });
  return {
    regions,
    onSoft,
    shares,
    places: places.subarray(0, 3 * count),
    owners: owners.subarray(0, count),
  };
}

/** The potential of each set of layers at placed points. It is 0 at those that are not in the fluid. */
export async function potentialsAt(
  { grid, kernels, numerics }: ScatteredField,
  layers: readonly Layers[],
  { places, owners, shares, regions }: PlacedPoints,
  task: TaskOptions,
): Promise<Float64Array[]> {
  const fields = layers.map(() => new Float64Array(2 * shares.length));
  if (owners.length === 0) return fields;
  const values = layers.map(() => new Float64Array(2 * owners.length));
  const ofPlaces = Int32Array.from(owners, (owner) => regions[owner]);
  for (const [index, kernel] of kernels.entries()) {
    const { points, put } = pointsIn(index, ofPlaces, places);
    const own = await layerPotentials(
      grid,
      layers,
      points,
      kernel,
      numerics,
      asPart(task, 'field', index, kernels.length),
    );
    for (const [j, one] of own.entries()) put(one, values[j]);
  }
  fields.forEach((field, j) => {
    for (let i = 0; i < 2 * owners.length; i++) {
      const owner = owners[i >> 1];
      field[2 * owner + (i & 1)] += values[j][i] / shares[owner];
    }
  });
  return fields;
}

/** The field of the layers at points anywhere, and where they lie. It is NaN at those in no fluid. */
export async function nearField(
  solved: ScatteredField,
  points: Float64Array,
  task: TaskOptions,
  clear?: Uint8Array,
) {
  const count = points.length / 3;
  const scattered = new Float64Array(2 * count);
  const [regions, onSoft] = [new Int32Array(count), new Uint8Array(count)];
  const chunks = Math.ceil((count * solved.kernel.images.length) / POINT_CHUNK);
  for (let chunk = 0; chunk < chunks; chunk++) {
    const [start, end] = [chunk, chunk + 1].map((i) => Math.floor((i * count) / chunks));
    const placed = await placePoints(
      solved,
      points.subarray(3 * start, 3 * end),
      task,
      clear?.subarray(start, end),
    );
    const [values] = await potentialsAt(
      solved,
      [solved.layers],
      placed,
      asPart(task, 'field', chunk, chunks),
    );
    scattered.set(values, 2 * start);
    regions.set(placed.regions, start);
    onSoft.set(placed.onSoft, start);
  }
  for (let i = 0; i < count; i++)
    if (regions[i] === NO_FLUID) scattered.fill(Number.NaN, 2 * i, 2 * i + 2);
  return { scattered, regions, onSoft };
}

/** 1 for each point that is in a body, fluid or not, or otherwise not in the given medium. */
export const insideFlags = ({ kernels }: ScatteredField, regions: Int32Array): Uint8Array =>
  Uint8Array.from(regions, (region) => Number(region !== 0 && !kernels[region]?.region.isRecess));

/** Blanks the field at those points, in place. Nothing is incident there, so nothing is scattered. */
export function outsideOnly(scattered: Float64Array, inside: Uint8Array): Float64Array {
  for (let i = 0; i < inside.length; i++)
    if (inside[i]) scattered.fill(Number.NaN, 2 * i, 2 * i + 2);
  return scattered;
}
