import { checkLengths, checkPositive, checkVector, invalidArgument } from '../checks.js';
import { patchesFromFunction } from '../fit.js';
import { bilinearQuad } from '../patch.js';
import { createSurface, surfaceOfParts } from '../surface.js';
import { mapPatch, transform } from '../transform.js';
import type { Patch, Surface, Vec3 } from '../types.js';
import { cross, unit } from '../vector.js';
import { cap, revolve, segment } from './revolve.js';

/** The six rotations of a patch above the origin onto the faces +z, -z, +x, -x, +y, -y. */
function onCubeFaces(top: Patch): Patch[] {
  const axis = (k: number, sign: number): Vec3 => [
    k % 3 === 0 ? sign : 0,
    k % 3 === 1 ? sign : 0,
    k % 3 === 2 ? sign : 0,
  ];
  return [2, 0, 1].flatMap((k) =>
    [1, -1].map((sign) => {
      const [first, outward] = [axis(k + 1, 1), axis(k, sign)];
      return mapPatch(top, [first, cross(outward, first), outward]);
    }),
  );
}

let unitSphere: Surface | undefined;

/** Options of `ellipsoid`. */
export interface EllipsoidOptions {
  /** Along x, y and z, in metres. */
  readonly semiAxes: Vec3;
}

/** An ellipsoid about the origin: the sphere's six patches, stretched. */
export function ellipsoid({ semiAxes }: EllipsoidOptions): Surface {
  // Equal steps in angle give more even patches, of lower degree, than equal steps on the cube.
  const face = (u: number, v: number) => unit([Math.tan(u), Math.tan(v), 1]);
  const range = [-Math.PI / 4, Math.PI / 4] as const;
  unitSphere ??= createSurface(
    patchesFromFunction(face, { u: range, v: range, tolerance: 0 }).flatMap(onCubeFaces),
  );
  return transform(unitSphere, { scale: checkLengths('semiAxes', semiAxes) });
}

/** Options of `sphere`, in metres. */
export interface SphereOptions {
  readonly radius: number;
  /** Default: the origin. */
  readonly center?: Vec3;
}

/** A sphere of six patches: the faces of a cube, projected. */
export function sphere({ radius, center = [0, 0, 0] }: SphereOptions): Surface {
  checkPositive('radius', radius);
  const translate = checkVector('center', center);
  return transform(ellipsoid({ semiAxes: [radius, radius, radius] }), { translate });
}

/** Options of `box`. */
export interface BoxOptions {
  /** The lengths of the edges along x, y and z, in metres. */
  readonly size: Vec3;
}

/** A box about the origin, with one patch per face, in the groups x-, x+, y-, y+, z- and z+. */
export function box({ size }: BoxOptions): Surface {
  const top = bilinearQuad([-0.5, -0.5, 0.5], [0.5, -0.5, 0.5], [0.5, 0.5, 0.5], [-0.5, 0.5, 0.5]);
  const [zHigh, zLow, xHigh, xLow, yHigh, yLow] = onCubeFaces(top).map((face) => [face]);
  const faces = { 'x-': xLow, 'x+': xHigh, 'y-': yLow, 'y+': yHigh, 'z-': zLow, 'z+': zHigh };
  return transform(surfaceOfParts(faces), { scale: checkLengths('size', size) });
}

/** Options of `torus`, in metres. */
export interface TorusOptions {
  /** From the axis to the middle of the tube. */
  readonly majorRadius: number;
  /** Of the tube. */
  readonly minorRadius: number;
}

/** A torus about the z axis, of 4 × 4 patches. */
export function torus({ majorRadius, minorRadius }: TorusOptions): Surface {
  if (checkPositive('minorRadius', minorRadius) >= checkPositive('majorRadius', majorRadius)) {
    throw invalidArgument(
      `minorRadius is ${minorRadius}; give less than majorRadius, ${majorRadius}, or the tube crosses itself.`,
    );
  }
  const quarter = (k: number) =>
    revolve((t) => {
      const angle = ((k + t - 0.5) * Math.PI) / 2;
      return [majorRadius + minorRadius * Math.cos(angle), minorRadius * Math.sin(angle)];
    });
  return createSurface([0, 1, 2, 3].flatMap(quarter));
}

/** Options of `cylinder`, in metres. */
export interface CylinderOptions {
  readonly radius: number;
  /** Along z. */
  readonly length: number;
}

/** A cylinder about the origin with flat ends, in the groups side, top and bottom. */
export function cylinder({ radius, length }: CylinderOptions): Surface {
  checkPositive('radius', radius);
  checkPositive('length', length);
  const top = createSurface(cap(1, () => 0.5));
  const parts = {
    side: revolve(segment([1, -0.5], [1, 0.5])),
    top: top.patches,
    bottom: transform(top, { scale: [1, 1, -1] }).patches,
  };
  return transform(surfaceOfParts(parts), { scale: [radius, radius, length] });
}
