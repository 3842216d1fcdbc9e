import {
  createSurfaceIndex,
  evaluatePatch,
  flipPatch,
  type Patch,
  patchLengths,
  type SurfaceIndex,
  type SurfacePoint,
  type Vec3,
  volume,
} from '@scatterwave/geometry-patches';
import type { Grid } from '@scatterwave/rp-quadrature';
import { BoxTree, distanceToBox, includeBox, vectorAt } from '@scatterwave/support';
import { geometryTolerance } from '../mesh/element.js';
import { flushPatches } from '../potentials/flush.js';
import type { Kernel } from '../potentials/kernel.js';
import { extentOf, mirrorsTouched, withImages } from '../problem/contact.js';
import { isBehind } from '../problem/mirrors.js';
import { isBack } from '../problem/nesting.js';
import { ruleOf } from '../support/modes.js';
import { type ScatteredField, sideOf } from './outcome.js';

/** A share of a body's diameter that is well above any gap to a mirror that counts as contact. */
const OPEN_GAP = 1e-3;

/** In place of a region's index: inside a body, outside a room or behind the plane. */
export const NO_FLUID = -1;

/** A body, with an index of its own once a point has come near it. */
interface Solid {
  readonly patches: Patch[];
  /** Nothing lies inside a flush part, and the inner side of a fluid body would say the same as the outer. */
  readonly isSkipped: boolean;
  /** The region inside it. */
  readonly behind: number;
  /** Its image in the ground closes it, and holds nothing. */
  readonly isRecess?: boolean;
  /** Whether the fluid is inside it. */
  isRoom?: boolean;
  index?: SurfaceIndex;
}

/** Loose boxes, since no Chebyshev polynomial exceeds 1. */
function boxesAround(bodies: readonly Solid[]): Float64Array {
  const boxes = new Float64Array(6 * bodies.length).map((_, k) =>
    k % 6 < 3 ? Infinity : -Infinity,
  );
  const box = new Float64Array(6);
  bodies.forEach(({ patches }, body) => {
    for (const { coefficients } of patches) {
      for (let axis = 0; axis < 3; axis++) {
        let spread = 0;
        for (let k = axis + 3; k < coefficients.length; k += 3) spread += Math.abs(coefficients[k]);
        box[axis] = coefficients[axis] - spread;
        box[3 + axis] = coefficients[axis] + spread;
      }
      includeBox(boxes, 6 * body, box, 0);
    }
  });
  return boxes;
}

/** Finds the side of the surface that points are on, and safe places to evaluate the field at. */
class Locator {
  readonly index: SurfaceIndex;
  /** A point this close counts as on the surface, and gets the value on the fluid's side. */
  private readonly skin: number;
  /** In a patch's parameters, times its order: the step that clears a node. */
  private readonly sidestep: number;
  /** A point this close to the surface needs care. */
  readonly reach: number;
  /** The longest side of any patch. */
  readonly longest: number;
  private readonly bodies: readonly Solid[];
  private readonly tree: BoxTree;

  private readonly grid: Grid;
  private readonly kernel: Kernel;
  private readonly owners: Pick<ScatteredField, 'sides' | 'bodyOfPatch'>;

  constructor({ grid, kernel, kernels, sides, bodyOfPatch, tolerance }: ScatteredField) {
    [this.grid, this.kernel, this.owners] = [grid, kernel, { sides, bodyOfPatch }];
    this.index = createSurfaceIndex({ patches: grid.patches, groups: [] });
    const bodies: Solid[] = [];
    grid.patches.forEach((patch, i) => {
      const side = sides[bodyOfPatch[i]];
      const { isRecess } = kernels[side.region].region;
      const isSkipped = isBack(side) || flushPatches(grid, kernel).has(i);
      bodies[bodyOfPatch[i]] ??= {
        patches: [],
        isSkipped,
        isRecess,
        behind: isRecess ? side.region : (side.behind ?? NO_FLUID),
      };
      bodies[bodyOfPatch[i]].patches.push(patch);
    });
    for (const solid of kernel.region.probes ? bodies : [])
      solid.isRoom = volume({ patches: this.closed(solid.patches), groups: [] }) < 0;
    if (bodies.length === 1 && kernel.images.length === 1 && !bodies[0].isRoom)
      bodies[0].index = this.index;
    this.bodies = bodies;
    this.tree = new BoxTree(boxesAround(bodies));
    const longest = grid.patches.reduce((most, patch) => Math.max(most, ...patchLengths(patch)), 0);
    this.longest = longest;
    const farthest = Math.max(...this.tree.nodeBoxes.subarray(0, 6).map(Math.abs));
    this.skin = Math.max(
      4 * geometryTolerance(tolerance) * longest,
      1e-11 * longest,
      1e-12 * farthest,
    );
    this.sidestep = 0.2 * Math.sqrt(Math.min(tolerance, 1e-4));
    this.reach = Math.max(this.skin, (this.sidestep * longest) / 8);
  }

  /** The region of each point, and the closest point to those that need care. `clear` are in region 0, and need none. */
  locate(points: Float64Array, clear?: Uint8Array) {
    const inBoxes = new Map<Solid, number[]>();
    const nearby = new Map<number, SurfacePoint>();
    const { nodeBoxes } = this.tree;
    for (let i = 0; i < points.length / 3; i++) {
      if (clear?.[i]) continue;
      const point = vectorAt(points, i);
      if (distanceToBox(nodeBoxes, 0, point) > this.reach) continue;
      let isInBox = false;
      this.tree.search(
        (boxes, at) => distanceToBox(boxes, at, point),
        this.reach,
        (body) => {
          const solid = this.bodies[body];
          if (!inBoxes.has(solid)) inBoxes.set(solid, []);
          inBoxes.get(solid)?.push(i);
          isInBox = true;
          return this.reach;
        },
      );
      const closest = isInBox && this.index.closestPoint(point, this.reach);
      if (closest) nearby.set(i, closest);
    }
    // Each body is asked alone, so that no ray runs on through the others.
    const regions = new Int32Array(points.length / 3);
    const inRoom = new Uint8Array(regions.length);
    for (const [solid, owners] of inBoxes) {
      if (solid.isSkipped) continue;
      solid.index ??= createSurfaceIndex({
        patches: this.closed(
          solid.isRoom || solid.isRecess ? solid.patches.map(flipPatch) : solid.patches,
        ),
        groups: [],
      });
      const own = new Float64Array(3 * owners.length);
      for (let k = 0; k < own.length; k++) own[k] = points[3 * owners[(k / 3) | 0] + (k % 3)];
      const flags = solid.index.contains(own);
      for (const i of owners.filter((_, k) => flags[k])) {
        if (isBehind(this.kernel.region.mirrors, points, i) !== !!solid.isRecess) continue;
        if (solid.isRoom) inRoom[i] = 1;
        else if (solid.behind === NO_FLUID || regions[i] === NO_FLUID) regions[i] = NO_FLUID;
        else regions[i] = Math.max(regions[i], solid.behind);
      }
    }
    for (let i = 0; this.kernel.region.probes && i < regions.length; i++)
      if (!inRoom[i] && !clear?.[i]) regions[i] = NO_FLUID;
    for (const [i, closest] of nearby) {
      if (!this.isOnSurface(closest)) continue;
      const side = sideOf(this.owners, closest.patch);
      regions[i] = Math.min(side.region, side.behind ?? Infinity);
    }
    return { regions, nearby };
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

  /** A body may be open where it meets its images. */
  private closed(patches: readonly Patch[]): readonly Patch[] {
    const { mirrors } = this.kernel.region;
    const joins =
      mirrors.length > 0
        ? mirrorsTouched(patches, mirrors, OPEN_GAP * extentOf(patches).diameter)
        : [];
    return withImages(patches, joins);
  }

  /** Moves a surface point into the fluid. In a re-entrant corner that takes a step off each face. */
  private liftOff(start: SurfacePoint): Vec3 {
    let point = start.point;
    let face: SurfacePoint | undefined = start;
    for (let step = 0; face && step < 3; step++) {
      const { normal } = evaluatePatch(this.grid.patches[face.patch], face.u, face.v);
      const lift = isBack(sideOf(this.owners, face.patch)) ? -this.skin : this.skin;
      const [x, y, z] = face.point.map((value, axis) => value + lift * normal[axis]);
      point = [x, y, z];
      face = this.index.closestPoint(point, this.skin / 2);
    }
    return point;
  }
}

const locators = new WeakMap<Grid, Locator>();

export function locatorOf(solved: ScatteredField): Locator {
  const locator = locators.get(solved.grid) ?? new Locator(solved);
  locators.set(solved.grid, locator);
  return locator;
}
