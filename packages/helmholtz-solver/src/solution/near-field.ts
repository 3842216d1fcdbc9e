import type { Vec3 } from '@scatterwave/geometry-patches';
import { forEachSliced } from '@scatterwave/support';
import { layerPotentials } from '../potentials/potential.js';
import { isBehind } from '../problem/mirrors.js';
import { asPart, type TaskOptions } from '../support/task.js';
import { locatorOf } from './locator.js';
import type { Outcome } from './outcome.js';

/** Points are evaluated this many at a time, which bounds the memory. */
const CHUNK = 2 ** 21;
/** And located this many at a time: the inside test settles whole clusters at once. */
const BLOCK = 2 ** 11;

async function evaluateChunk(
  outcome: Outcome,
  points: Float64Array,
  scattered: Float64Array,
  inside: Uint8Array,
  task: TaskOptions,
) {
  const { grid, layers, kernel, numerics } = outcome;
  const locator = locatorOf(outcome);

  // Each place at which the field is evaluated adds its share to the point that owns it.
  const places = new Float64Array(2 * points.length);
  const owners = new Uint32Array(2 * inside.length);
  const shares = new Uint8Array(inside.length);
  let count = 0;
  await forEachSliced(Math.ceil(inside.length / BLOCK), task.signal, (block) => {
    const [start, end] = [block * BLOCK, Math.min((block + 1) * BLOCK, inside.length)];
    inside.set(locator.index.contains(points.subarray(3 * start, 3 * end)), start);
    for (let i = start; i < end; i++) {
      const closest = locator.nearby(points, i);
      if (closest && locator.isOnSurface(closest)) inside[i] = 0;
      if (isBehind(kernel.region.mirrors, points, i)) inside[i] = 1;
      if (inside[i]) continue;
      if (!closest) {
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
  for (let i = 0; i < inside.length; i++)
    if (inside[i]) scattered.fill(Number.NaN, 2 * i, 2 * i + 2);
  if (count === 0) return;

  const targets = places.subarray(0, 3 * count);
  const [values] = await layerPotentials(grid, [layers], targets, kernel, numerics, task);
  for (let i = 0; i < 2 * count; i++) {
    const owner = owners[i >> 1];
    scattered[2 * owner + (i & 1)] += values[i] / shares[owner];
  }
}

/** The scattered field at points anywhere, and which of them are not in the fluid. It is NaN at those. */
export async function nearField(outcome: Outcome, points: Float64Array, task: TaskOptions) {
  const count = points.length / 3;
  const scattered = new Float64Array(2 * count);
  const inside = new Uint8Array(count);
  const chunks = Math.ceil(count / CHUNK);
  for (let chunk = 0; chunk < chunks; chunk++) {
    const [start, end] = [chunk, chunk + 1].map((i) => Math.floor((i * count) / chunks));
    await evaluateChunk(
      outcome,
      points.subarray(3 * start, 3 * end),
      scattered.subarray(2 * start, 2 * end),
      inside.subarray(start, end),
      asPart(task, 'field', chunk, chunks),
    );
  }
  return { scattered, inside };
}
