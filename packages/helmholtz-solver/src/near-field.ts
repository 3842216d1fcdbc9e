import {
  bounds,
  createSurfaceIndex,
  evaluatePatch,
  patchLengths,
  type SurfaceIndex,
  type SurfacePoint,
  type Vec3,
} from '@scatterwave/geometry-patches';
import type { Grid } from '@scatterwave/rp-quadrature';
import { layerPotential } from './layers.js';
import { geometryTolerance } from './mesh.js';
import { ruleOf } from './nodal.js';
import type { TaskOptions } from './options.js';
import type { Outcome } from './outcome.js';
import { isBehind, reflectPoints } from './plane.js';
import { asPart, forEachSliced } from './task.js';

/** Points are evaluated this many at a time, which bounds the memory. */
const CHUNK = 2 ** 21;
/** And located this many at a time: the inside test settles whole clusters at once. */
const BLOCK = 2 ** 11;

/** Finds the side of the surface that points are on, and safe places to evaluate the field at. */
class Locator {
  readonly index: SurfaceIndex;
  /** A point this close counts as on the surface, and gets the value on the fluid's side. */
  private readonly skin: number;
  /** In a patch's parameters, times its order: the step that clears a node. */
  private readonly sidestep: number;
  private readonly reach: number;
  private readonly box: { readonly min: Vec3; readonly max: Vec3 };

  constructor(
    private readonly grid: Grid,
    tolerance: number,
  ) {
    const surface = { patches: grid.patches, groups: [] };
    this.index = createSurfaceIndex(surface);
    this.box = bounds(surface);
    const longest = grid.patches.reduce((most, patch) => Math.max(most, ...patchLengths(patch)), 0);
    const farthest = Math.max(...[...this.box.min, ...this.box.max].map(Math.abs));
    this.skin = Math.max(
      4 * geometryTolerance(tolerance) * longest,
      1e-11 * longest,
      1e-12 * farthest,
    );
    this.sidestep = 0.2 * Math.sqrt(Math.min(tolerance, 1e-4));
    this.reach = Math.max(this.skin, (this.sidestep * longest) / 8);
  }

  /** The closest point, if the point is close enough to need care. */
  nearby(points: Float64Array, i: number): SurfacePoint | undefined {
    for (let axis = 0; axis < 3; axis++) {
      const x = points[3 * i + axis];
      if (x < this.box.min[axis] - this.reach || x > this.box.max[axis] + this.reach)
        return undefined;
    }
    return this.index.closestPoint(
      [points[3 * i], points[3 * i + 1], points[3 * i + 2]],
      this.reach,
    );
  }

  isOnSurface(closest: SurfacePoint): boolean {
    return closest.distance < this.skin;
  }

  /** One or two places whose mean field is that at a point close to the surface. */
  placesFor(given: Vec3, closest: SurfacePoint): Vec3[] {
    const point = this.isOnSurface(closest) ? this.liftOff(closest) : given;
    // Right above a node, the plain sum and its correction are too large to cancel.
    const { patch, u, v } = closest;
    const orders = this.grid.orders.subarray(2 * patch, 2 * patch + 2);
    const isAtNode = [u, v].every((at, axis) =>
      ruleOf(this.grid.nodes, orders[axis]).nodes.some(
        (node) => Math.abs(at - node) < this.sidestep / (2 * orders[axis]),
      ),
    );
    if (!isAtNode) return [point];
    const { du, dv } = evaluatePatch(this.grid.patches[patch], u, v);
    const alongU = Math.hypot(...du) / orders[0] > Math.hypot(...dv) / orders[1];
    const [stepU, stepV] = alongU ? [this.sidestep / orders[0], 0] : [0, this.sidestep / orders[1]];
    return [-1, 1].map((sign) => {
      const foot = evaluatePatch(
        this.grid.patches[patch],
        u + sign * stepU,
        v + sign * stepV,
      ).point;
      const [x, y, z] = foot.map((value, axis) => value + (point[axis] - closest.point[axis]));
      return [x, y, z];
    });
  }

  /** Moves a surface point into the fluid. In a re-entrant corner that takes a step off each face. */
  private liftOff(start: SurfacePoint): Vec3 {
    let point = start.point;
    let face: SurfacePoint | undefined = start;
    for (let step = 0; face && step < 3; step++) {
      const { normal } = evaluatePatch(this.grid.patches[face.patch], face.u, face.v);
      const [x, y, z] = face.point.map((value, axis) => value + this.skin * normal[axis]);
      point = [x, y, z];
      face = this.index.closestPoint(point, this.skin / 2);
    }
    return point;
  }
}

const locators = new WeakMap<Grid, Locator>();

async function evaluateChunk(
  outcome: Outcome,
  points: Float64Array,
  scattered: Float64Array,
  inside: Uint8Array,
  task: TaskOptions,
) {
  const {
    grid,
    layers,
    space: { mirror },
  } = outcome;
  const locator = locators.get(grid) ?? new Locator(grid, outcome.tolerance);
  locators.set(grid, locator);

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
      if (mirror && isBehind(mirror, points, i)) inside[i] = 1;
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
  const numerics = { ...outcome.numerics, engine: outcome.engine };
  const sheets = mirror ? [targets, reflectPoints(mirror, targets)] : [targets];
  for (const [sheet, where] of sheets.entries()) {
    const values = await layerPotential(
      grid,
      layers,
      where,
      numerics,
      asPart(task, 'field', sheet, sheets.length),
    );
    const sign = mirror && sheet === 1 ? mirror.sign : 1;
    for (let i = 0; i < 2 * count; i++) {
      const owner = owners[i >> 1];
      scattered[2 * owner + (i & 1)] += (sign * values[i]) / shares[owner];
    }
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
