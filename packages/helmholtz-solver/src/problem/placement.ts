import { lobattoNodes } from '@scatterwave/chebyshev';
import { evaluateGrid, evaluatePatch } from '@scatterwave/geometry-patches';
import { describePoint } from '@scatterwave/support';
import { fail } from '../support/errors.js';
import { ruleOf } from '../support/modes.js';
import { type IncidentField, sourcesOf } from './incident.js';
import { behindWalls, type Interface, searchOf } from './interface.js';
import { foldPoints, isBehind } from './mirrors.js';
import { isBack } from './nesting.js';
import type { Problem } from './problem.js';
import { openSides, sideMiddle } from './rims.js';
import { checkSelfOverlap } from './self-overlap.js';

const mayReach = (iface: Interface, point: ArrayLike<number>, radius: number) =>
  iface.isRoom ||
  Math.hypot(...iface.center.map((x, axis) => x - point[axis])) <= iface.diameter / 2 + radius;

/**
 * Looks for points of one surface on the wrong side of another, or on it. An overlap too shallow for the samples
 * shows in the error estimate instead.
 */
function checkSide(iface: Interface, other: Interface, isWithin: boolean): void {
  if (!mayReach(other, iface.center, iface.diameter / 2)) return;
  const index = searchOf(other);
  const count = iface.patches.length > 500 ? 3 : 9;
  // The rim of a flush part may lie against another body, whose own samples are then left out.
  if (other.isFlush && !iface.isFlush) return;
  const samples = iface.isFlush ? ruleOf('gauss', count).nodes : lobattoNodes(count);
  for (const patch of iface.patches) {
    const { points } = evaluateGrid(patch, samples, samples);
    const inside = behindWalls(other, points);
    const at = inside.findIndex((isInside, i) => {
      const [x, y, z] = points.subarray(3 * i, 3 * i + 3);
      return (
        isInside !== Number(isWithin) ||
        index.closestPoint([x, y, z], 1e-9 * other.diameter) !== undefined
      );
    });
    if (at < 0) continue;
    throw fail(
      'INVALID_ARGUMENT',
      `The point ${describePoint(points, at)} of ${iface.name} is ${isWithin === !other.isRoom ? 'outside' : 'inside'} or on ${other.name}. ` +
        (other.isRoom || iface.isRoom
          ? 'Other bodies must lie within a room, clear of its walls, and recesses apart from one another.'
          : 'Move the bodies clear of each other, or fuse them into one in a CAD or mesh tool.'),
    );
  }
}

/** Openings up to this share of the area pass, as the seams of a fitted surface must. */
const LEAK = 1e-3;

/** On a closed surface ∫ n dS = 0 and ∫ xᵢ nⱼ dS = V δᵢⱼ. A hole or a flipped patch upsets one of them. */
function checkClosed(iface: Interface): void {
  const { whole, joins, center, diameter, area, name } = iface;
  const moments = new Float64Array(12);
  for (const patch of whole) {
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
  if (Math.hypot(...moments) <= LEAK * area * 2 ** joins.length) return;
  const [open] = openSides(iface);
  const fault = open
    ? `is not closed: it is open at ${describePoint(evaluatePatch(iface.patches[open.patch], ...sideMiddle(open.side)).point)}, where no plane closes it`
    : 'is not closed, or some of its patches face inward';
  throw fail(
    'INVALID_ARGUMENT',
    `The surface of ${name} ${fault}. Give a closed surface; @scatterwave/mesh-io orients a mesh ` +
      'and says where its holes are.',
  );
}

/** Refuses bodies that are open, that cross themselves or one another, or that are nested. */
export function checkPlacement(problem: Problem): void {
  const interfaces = problem.interfaces.filter((iface) => !isBack(iface));
  const regionAround = new Map(interfaces.map(({ behind, region }) => [behind, region]));
  const isWithin = (region?: number, outer?: number): boolean =>
    !!region && (region === outer || isWithin(regionAround.get(region), outer));
  for (const iface of interfaces) {
    if (!iface.isFlush) checkClosed(iface);
    checkSelfOverlap(iface, searchOf(iface));
    for (const other of interfaces) {
      // The walls of a recess lie behind the plane, where only those of another can meet them.
      if (other === iface || !iface.front.isRecess !== !other.front.isRecess) continue;
      checkSide(
        iface,
        other,
        iface.front.isRecess || (!other.isFlush && isWithin(iface.region, other.behind)),
      );
    }
  }
}

/** The field with the region of each point source. One that is in no fluid is refused. */
export function placeSources(problem: Problem, field: IncidentField): IncidentField {
  const { exterior } = problem;
  const interfaces = problem.interfaces.filter((iface) => !isBack(iface));
  const regions = sourcesOf(field).map(() => 0);
  if (exterior.probes && sourcesOf(field).length === 0) {
    const message =
      'No wave comes into a room from outside. Give point sources in it, or walls with a velocity.';
    throw fail('INVALID_ARGUMENT', message);
  }
  for (const [i, source] of sourcesOf(field).entries()) {
    const [x, y, z] = foldPoints(exterior.mirrors, Float64Array.from(source));
    const refuse = (where: string) =>
      fail(
        'SOURCE_INSIDE_BODY',
        `Point source ${i} at ${describePoint(source)} is ${where}. Move it into the fluid, clear of every surface.`,
      );
    const isInFront = !isBehind(exterior.mirrors, [x, y, z], 0);
    for (const iface of interfaces.filter((candidate) => mayReach(candidate, [x, y, z], 0))) {
      if (isInFront !== !iface.front.isRecess) continue;
      const index = searchOf(iface);
      if (index.closestPoint([x, y, z], 1e-9 * iface.diameter))
        throw refuse(`on ${iface.isFlush && iface.behind ? 'the mouth of ' : ''}${iface.name}`);
      const isPast = behindWalls(iface, Float64Array.of(x, y, z))[0] === 1;
      if (!isInFront && !isPast) regions[i] = iface.region;
      if (!isInFront || !isPast) continue;
      if (!iface.behind) throw refuse(`${iface.isRoom ? 'outside' : 'inside'} ${iface.name}`);
      regions[i] = Math.max(regions[i], iface.behind);
    }
    if (!isInFront && regions[i] === 0) throw refuse('behind the plane');
  }
  return regions.some(Boolean) ? Object.assign({ regions }, field) : field;
}
