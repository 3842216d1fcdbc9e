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
import { geometryTolerance } from '../mesh/element.js';
import { ruleOf } from '../support/modes.js';
import type { ScatteredField } from './outcome.js';

/** Finds the side of the surface that points are on, and safe places to evaluate the field at. */
class Locator {
  readonly index: SurfaceIndex;
  /** A point this close counts as on the surface, and gets the value on the fluid's side. */
  private readonly skin: number;
  /** In a patch's parameters, times its order: the step that clears a node. */
  private readonly sidestep: number;
  private readonly reach: number;
  /** The longest side of any patch. */
  readonly longest: number;
  private readonly box: { readonly min: Vec3; readonly max: Vec3 };

  constructor(
    private readonly grid: Grid,
    tolerance: number,
  ) {
    const surface = { patches: grid.patches, groups: [] };
    this.index = createSurfaceIndex(surface);
    this.box = bounds(surface);
    const longest = grid.patches.reduce((most, patch) => Math.max(most, ...patchLengths(patch)), 0);
    this.longest = longest;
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

export function locatorOf({ grid, tolerance }: ScatteredField): Locator {
  const locator = locators.get(grid) ?? new Locator(grid, tolerance);
  locators.set(grid, locator);
  return locator;
}
