import {
  addScaled,
  checkVector,
  cross,
  describe,
  dot,
  invalidArgument,
  scaled,
} from '@scatterwave/support';
import { checkPlane, unitAlong } from './checks.js';
import { flipPatch, makePatch } from './patch.js';
import { checkSurface } from './surface.js';
import type { Patch, Plane, Surface, Vec3 } from './types.js';

/** The steps of `transform`, which are applied in this order. */
export interface Transform {
  /** About the origin: one factor, or one per axis. None may be zero. */
  readonly scale?: number | Vec3;
  /** In the plane with this normal through `point` (default: the origin). */
  readonly mirror?: { readonly normal: Vec3; readonly point?: Vec3 };
  /** About an axis through the origin, right-handed, in radians. */
  readonly rotate?: { readonly axis: Vec3; readonly angle: number };
  /** In metres. */
  readonly translate?: Vec3;
}

const STEPS = ['scale', 'mirror', 'rotate', 'translate'];

/**
 * A scaled, mirrored, rotated and moved copy of a surface. Where that turns it inside out, u is
 * reversed on each patch, so that normals still point into the fluid.
 */
export function transform(surface: Surface, steps: Transform): Surface {
  const unknown = Object.keys(steps).find((key) => !STEPS.includes(key));
  if (unknown)
    throw invalidArgument(`${describe(unknown)} is no transform; use ${STEPS.join(', ')}.`);
  const { scale = 1, mirror, rotate, translate = [0, 0, 0] } = steps;
  const factors = checkVector('scale', typeof scale === 'number' ? [scale, scale, scale] : scale);
  if (factors.includes(0))
    throw invalidArgument(`scale is ${describe(scale)}; give non-zero factors.`);
  let columns: Vec3[] = [
    [factors[0], 0, 0],
    [0, factors[1], 0],
    [0, 0, factors[2]],
  ];
  let shift: Vec3 = [0, 0, 0];
  if (mirror) {
    const normal = unitAlong('mirror.normal', mirror.normal);
    columns = columns.map((column) => addScaled(column, -2 * dot(column, normal), normal));
    shift = scaled(normal, 2 * dot(normal, checkVector('mirror.point', mirror.point ?? shift)));
  }
  if (rotate) {
    const turn = rotation(unitAlong('rotate.axis', rotate.axis), rotate.angle);
    columns = columns.map(turn);
    shift = turn(shift);
  }
  shift = addScaled(shift, 1, checkVector('translate', translate));
  const patches = checkSurface(surface).patches.map((patch) => mapPatch(patch, columns, shift));
  return { patches, groups: surface.groups };
}

/**
 * The mirror image of a surface, patch for patch, with its normals still into the fluid: the image of
 * the point at (u, v) is at (-u, v).
 */
export function reflectSurface(surface: Surface, plane: Plane): Surface {
  return transform(surface, { mirror: checkPlane(plane) });
}

/** Rodrigues' formula. */
function rotation(axis: Vec3, angle: number): (vector: Vec3) => Vec3 {
  if (!Number.isFinite(angle)) {
    throw invalidArgument(`rotate.angle is ${describe(angle)}; give a finite number of radians.`);
  }
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  return (vector) =>
    addScaled(
      addScaled(scaled(vector, cos), sin, cross(axis, vector)),
      (1 - cos) * dot(axis, vector),
      axis,
    );
}

/** The image of a patch under x → Σ x_k columns[k] + shift, with its normal kept outward. */
export function mapPatch(patch: Patch, columns: readonly Vec3[], shift: Vec3 = [0, 0, 0]): Patch {
  const [x, y, z] = columns;
  const c = patch.coefficients;
  const image = new Float64Array(c.length);
  for (let at = 0; at < c.length; at += 3) {
    for (let axis = 0; axis < 3; axis++) {
      image[at + axis] = c[at] * x[axis] + c[at + 1] * y[axis] + c[at + 2] * z[axis];
    }
  }
  for (let axis = 0; axis < 3; axis++) image[axis] += shift[axis];
  const mapped = makePatch(patch.degreeU, patch.degreeV, image, patch.group);
  return dot(cross(x, y), z) < 0 ? flipPatch(mapped) : mapped;
}

export function turnAboutZ(patches: readonly Patch[], angle: number): Patch[] {
  // Rounding to exact zeros lets the copies of a quarter meet bit for bit.
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)].map((x) => (Math.abs(x) < 1e-15 ? 0 : x));
  const columns: Vec3[] = [
    [cos, sin, 0],
    [-sin, cos, 0],
    [0, 0, 1],
  ];
  return patches.map((patch) => mapPatch(patch, columns));
}

/** `count` copies of the patches, evenly turned about the z axis. */
export function repeatAboutZ(patches: readonly Patch[], count: number): Patch[] {
  return Array.from({ length: count }, (_, k) =>
    turnAboutZ(patches, (2 * Math.PI * k) / count),
  ).flat();
}
