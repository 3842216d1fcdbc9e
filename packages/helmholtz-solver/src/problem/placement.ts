import { lobattoNodes } from '@scatterwave/chebyshev';
import { bounds, evaluateGrid, type Patch } from '@scatterwave/geometry-patches';
import { describePoint } from '@scatterwave/support';
import { fail } from '../support/errors.js';
import { ruleOf } from '../support/modes.js';
import { type IncidentField, sourcesOf } from './incident.js';
import { type Interface, searchOf } from './interface.js';
import { isBehind, type Mirror } from './mirrors.js';
import type { Problem } from './problem.js';
import { checkSelfOverlap } from './self-overlap.js';

const mayReach = (iface: Interface, point: ArrayLike<number>, radius: number) =>
  Math.hypot(...iface.center.map((x, axis) => x - point[axis])) <= iface.diameter / 2 + radius;

/**
 * Looks for points of one surface inside or on another body. An overlap too shallow for the samples
 * shows in the error estimate instead.
 */
function checkOutside(iface: Interface, other: Interface): void {
  if (!mayReach(other, iface.center, iface.diameter / 2)) return;
  const index = searchOf(other);
  const samples = lobattoNodes(iface.patches.length > 500 ? 3 : 9);
  for (const patch of iface.patches) {
    const { points } = evaluateGrid(patch, samples, samples);
    const inside = index.contains(points);
    const at = inside.findIndex((isInside, i) => {
      const [x, y, z] = points.subarray(3 * i, 3 * i + 3);
      return isInside === 1 || index.closestPoint([x, y, z], 1e-9 * other.diameter) !== undefined;
    });
    if (at < 0) continue;
    throw fail(
      'INVALID_ARGUMENT',
      `The point ${describePoint(points, at)} of ${iface.name} is inside or on ${other.name}. ` +
        'Move the bodies apart, or fuse them into one in a CAD or mesh tool.',
    );
  }
}

/** Openings up to this share of the area pass, as the seams of a fitted surface must. */
const LEAK = 1e-3;

/** On a closed surface ∫ n dS = 0 and ∫ xᵢ nⱼ dS = V δᵢⱼ. A hole or a flipped patch upsets one of them. */
function checkClosed({ patches, center, diameter, area, name }: Interface): void {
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

function checkClear(iface: Interface, { normal, offset }: Mirror): void {
  const toHeights = (patch: Patch): Patch => {
    const coefficients = new Float64Array(patch.coefficients.length);
    for (let i = 0; i < coefficients.length; i++) {
      coefficients[i - (i % 3)] += normal[i % 3] * patch.coefficients[i];
    }
    return { ...patch, coefficients };
  };
  const lowest = bounds({ patches: iface.patches.map(toHeights), groups: [] }).min[0] - offset;
  if (lowest > 1e-9 * iface.diameter) return;
  throw fail(
    'BODY_CROSSES_PLANE',
    `${iface.name} is not clear of the plane: its lowest point is at a height of ` +
      `${lowest.toPrecision(3)} m. Move it to the side that the plane's normal points to.`,
  );
}

/** Refuses bodies that are open, that cross themselves, one another or the plane, or that are nested. */
export function checkPlacement({ interfaces }: Problem): void {
  for (const iface of interfaces) {
    checkClosed(iface);
    checkSelfOverlap(iface, searchOf(iface));
    for (const mirror of iface.front.mirrors) checkClear(iface, mirror);
    for (const other of interfaces) if (other !== iface) checkOutside(iface, other);
  }
}

/** Refuses point sources that are not in the fluid. */
export function checkSources({ interfaces, exterior }: Problem, field: IncidentField): void {
  for (const [i, [x, y, z]] of sourcesOf(field).entries()) {
    const refuse = (where: string) =>
      fail(
        'SOURCE_INSIDE_BODY',
        `Point source ${i} at ${describePoint([x, y, z])} is ${where}. Move it into the fluid.`,
      );
    if (isBehind(exterior.mirrors, [x, y, z], 0)) throw refuse('behind the plane');
    for (const iface of interfaces.filter((candidate) => mayReach(candidate, [x, y, z], 0))) {
      const index = searchOf(iface);
      if (index.closestPoint([x, y, z], 1e-9 * iface.diameter)) throw refuse(`on ${iface.name}`);
      if (index.contains(Float64Array.of(x, y, z))[0]) throw refuse(`inside ${iface.name}`);
    }
  }
}
