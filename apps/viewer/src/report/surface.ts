// Thins a surface by vertex clustering: the points in each cube of a grid become one.

import { invalidArgument, isAllFinite, type Vec3 } from '@scatterwave/support';
import { boundsOf, cellsOf, weightedNormals } from '../mesh.js';
import type { SurfaceView } from '../model.js';
import { checkLength, countPoints, pack, pickRows } from './arrays.js';
import type { SurfaceInput } from './input.js';

/** For each new point, the old ones that give its position and its value. */
interface Selection {
  positions: ArrayLike<number>;
  values: ArrayLike<number>;
  quads: Uint32Array;
}

/** Which of ±x, ±y and ±z a normal is nearest to, from 0 to 5. */
function facing(normals: Float64Array, point: number): number {
  let best = 3 * point;
  for (let i = best + 1; i < 3 * point + 3; i++) {
    if (Math.abs(normals[i]) > Math.abs(normals[best])) best = i;
  }
  return 2 * (best % 3) + Number(normals[best] < 0);
}

/** In each cell, the point that is nearest to the mean of its points. */
function centralPoints(points: Float64Array, cells: Uint32Array, count: number): Uint32Array {
  const sums = new Float64Array(4 * count);
  for (let point = 0; point < cells.length; point++) {
    const at = 4 * cells[point];
    for (let axis = 0; axis < 3; axis++) sums[at + axis] += points[3 * point + axis];
    sums[at + 3]++;
  }
  const central = new Uint32Array(count);
  const nearest = new Float64Array(count).fill(Infinity);
  for (let point = 0; point < cells.length; point++) {
    const cell = cells[point];
    let distance = 0;
    for (let axis = 0; axis < 3; axis++) {
      distance += (points[3 * point + axis] - sums[4 * cell + axis] / sums[4 * cell + 3]) ** 2;
    }
    if (distance >= nearest[cell]) continue;
    nearest[cell] = distance;
    central[cell] = point;
  }
  return central;
}

/**
 * The points of a cell share one position, so no cracks open. Those that face different ways keep
 * their own values, so the two sides of a thin plate do not mix.
 */
function cluster({ points, quads }: SurfaceInput, facings: Uint8Array, side: number): Selection {
  const { cells, count } = cellsOf(points, side);
  const central = centralPoints(points, cells, count);
  const numbers = new Int32Array(6 * count).fill(-1);
  const positions = new Uint32Array(cells.length);
  const values = new Uint32Array(cells.length);
  const kept = new Uint32Array(quads.length);
  let pointCount = 0;
  let length = 0;
  for (let face = 0; face < quads.length; face += 4) {
    let edges = 0;
    for (let corner = 0; corner < 4; corner++) {
      if (cells[quads[face + corner]] !== cells[quads[face + ((corner + 1) % 4)]]) edges++;
    }
    for (let corner = 0; edges >= 3 && corner < 4; corner++) {
      const point = quads[face + corner];
      const centre = central[cells[point]];
      const key = 6 * cells[point] + facings[point];
      if (numbers[key] < 0) {
        positions[pointCount] = centre;
        values[pointCount] = facings[point] === facings[centre] ? centre : point;
        numbers[key] = pointCount++;
      }
      kept[length++] = numbers[key];
    }
  }
  return {
    positions: positions.subarray(0, pointCount),
    values: values.subarray(0, pointCount),
    quads: kept.slice(0, length),
  };
}

function select(surface: SurfaceInput, count: number, budget: number): Selection {
  if (count <= budget) {
    const all = new Uint32Array(count).map((_, i) => i);
    return { positions: all, values: all, quads: surface.quads };
  }
  const { normals, area } = weightedNormals(surface.points, surface.quads);
  const facings = new Uint8Array(count).map((_, point) => facing(normals, point));
  // A slanted surface meets about 1.5 cubes for each square of their side.
  for (let side = Math.sqrt((1.6 * area) / budget) || 1; ; side *= 1.2) {
    const selection = cluster(surface, facings, side);
    if (selection.positions.length <= budget) return selection;
  }
}

export function thinSurface(surface: SurfaceInput, budget: number): SurfaceView {
  const { points, quads, pressure, normalVelocity } = surface;
  const count = countPoints('surface.points', points);
  if (count === 0 || !isAllFinite(points)) {
    throw invalidArgument('surface.points is empty or not finite; give coordinates in metres.');
  }
  if (quads.length % 4 !== 0 || quads.some((index) => index >= count)) {
    throw invalidArgument(`surface.quads must hold four indices below ${count} for each face.`);
  }
  if (pressure) checkLength('surface.pressure', pressure, 2 * count);
  if (normalVelocity) checkLength('surface.normalVelocity', normalVelocity, 2 * count);

  const kept = select(surface, count, budget);
  const { min, max } = boundsOf(points);
  const origin: Vec3 = [(min[0] + max[0]) / 2, (min[1] + max[1]) / 2, (min[2] + max[2]) / 2];
  const relative = new Float32Array(3 * kept.positions.length).map(
    (_, i) => points[3 * kept.positions[Math.floor(i / 3)] + (i % 3)] - origin[i % 3],
  );
  const field = (values?: Float64Array) =>
    values?.some((value) => value !== 0) ? pack(pickRows(values, 2, kept.values)) : undefined;
  return {
    origin,
    points: pack(relative),
    quads: pack(kept.quads),
    pressure: field(pressure),
    velocity: field(normalVelocity),
    thinned: count > budget,
  };
}
