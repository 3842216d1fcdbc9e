import { lobattoNodes } from '@scatterwave/chebyshev';
import {
  bounds,
  createSurfaceIndex,
  evaluateGrid,
  type Patch,
  type SurfaceIndex,
} from '@scatterwave/geometry-patches';
import { describePoint, fail } from './errors.js';
import { type IncidentField, isCustom } from './incident.js';
import { ruleOf } from './nodal.js';
import { isBehind, type Mirror } from './plane.js';
import type { Problem, Solid } from './problem.js';
import { checkSelfOverlap } from './self-overlap.js';

const indices = new WeakMap<Solid, SurfaceIndex>();

/** The search tree of a body, built on first use. */
export function indexOf(solid: Solid): SurfaceIndex {
  const index = indices.get(solid) ?? createSurfaceIndex({ patches: solid.patches, groups: [] });
  indices.set(solid, index);
  return index;
}

const mayReach = (solid: Solid, point: ArrayLike<number>, radius: number) =>
  Math.hypot(...solid.center.map((x, axis) => x - point[axis])) <= solid.diameter / 2 + radius;

/**
 * Looks for points of one surface inside or on another body. An overlap too shallow for the samples
 * shows in the error estimate instead.
 */
function checkOutside(solid: Solid, other: Solid): void {
  if (!mayReach(other, solid.center, solid.diameter / 2)) return;
  const index = indexOf(other);
  const samples = lobattoNodes(solid.patches.length > 500 ? 3 : 9);
  for (const patch of solid.patches) {
    const { points } = evaluateGrid(patch, samples, samples);
    const inside = index.contains(points);
    const at = inside.findIndex((isInside, i) => {
      const [x, y, z] = points.subarray(3 * i, 3 * i + 3);
      return isInside === 1 || index.closestPoint([x, y, z], 1e-9 * other.diameter) !== undefined;
    });
    if (at < 0) continue;
    throw fail(
      'INVALID_ARGUMENT',
      `The point ${describePoint(points, at)} of ${solid.name} is inside or on ${other.name}. ` +
        'Move the bodies apart, or fuse them into one in a CAD or mesh tool.',
    );
  }
}

/** Openings up to this share of the area pass, as the seams of a fitted surface must. */
const LEAK = 1e-3;

/** On a closed surface ∫ n dS = 0 and ∫ xᵢ nⱼ dS = V δᵢⱼ. A hole or a flipped patch upsets one of them. */
function checkClosed({ patches, center, diameter, area, name }: Solid): void {
  const moments = new Float64Array(12);
  for (const patch of patches) {
    const [u, v] = [patch.degreeU, patch.degreeV].map((degree) =>
      ruleOf('gauss', Math.min(degree + 1, 16)),
    );
    const { points, normals, jacobians } = evaluateGrid(patch, u.nodes, v.nodes);
    jacobians.forEach((jacobian, node) => {
      const weight =
        jacobian * u.weights[node % u.nodes.length] * v.weights[Math.floor(node / u.nodes.length)];
      for (let i = 0; i < 12; i++) {
        const axis = Math.floor(i / 3);
        const arm = axis < 3 ? (points[3 * node + axis] - center[axis]) / diameter : 1;
        moments[i] += weight * arm * normals[3 * node + (i % 3)];
      }
    });
  }
  const mean = (moments[0] + moments[4] + moments[8]) / 3;
  for (const diagonal of [0, 4, 8]) moments[diagonal] -= mean;
  if (Math.hypot(...moments) <= LEAK * area) return;
  throw fail(
    'INVALID_ARGUMENT',
    `The surface of ${name} is not closed, or some of its patches face inward. Give a closed ` +
      'surface; @scatterwave/mesh-io orients a mesh and says where its holes are.',
  );
}

function checkClear(solid: Solid, { normal, offset }: Mirror): void {
  const toHeights = (patch: Patch): Patch => {
    const coefficients = new Float64Array(patch.coefficients.length);
    for (let i = 0; i < coefficients.length; i++) {
      coefficients[i - (i % 3)] += normal[i % 3] * patch.coefficients[i];
    }
    return { ...patch, coefficients };
  };
  const lowest = bounds({ patches: solid.patches.map(toHeights), groups: [] }).min[0] - offset;
  if (lowest > 1e-9 * solid.diameter) return;
  throw fail(
    'BODY_CROSSES_PLANE',
    `${solid.name} is not clear of the plane: its lowest point is at a height of ` +
      `${lowest.toPrecision(3)} m. Move it to the side that the plane's normal points to.`,
  );
}

/** Refuses bodies that are open, that cross themselves, one another or the plane, or that are nested. */
export function checkScene({ solids, mirror }: Problem): void {
  for (const solid of solids) {
    checkClosed(solid);
    checkSelfOverlap(solid, indexOf(solid));
    if (mirror) checkClear(solid, mirror);
    for (const other of solids) if (other !== solid) checkOutside(solid, other);
  }
}

/** Refuses point sources that are not in the fluid. */
export function checkSources({ solids, mirror }: Problem, field: IncidentField): void {
  if (isCustom(field) || field.kind !== 'point-sources') return;
  for (let i = 0; i < field.positions.length / 3; i++) {
    const [x, y, z] = field.positions.slice(3 * i, 3 * i + 3);
    const refuse = (where: string) =>
      fail(
        'SOURCE_INSIDE_BODY',
        `Point source ${i} at ${describePoint([x, y, z])} is ${where}. Move it into the fluid.`,
      );
    if (mirror && isBehind(mirror, field.positions, i)) throw refuse('behind the plane');
    for (const solid of solids.filter((candidate) => mayReach(candidate, [x, y, z], 0))) {
      const index = indexOf(solid);
      if (index.closestPoint([x, y, z], 1e-9 * solid.diameter)) throw refuse(`on ${solid.name}`);
      if (index.contains(Float64Array.of(x, y, z))[0]) throw refuse(`inside ${solid.name}`);
    }
  }
}
