import { checkPositive, checkVector, cross, invalidArgument, unit } from '@scatterwave/support';
import { checkLengths } from '../checks.js';
import { patchesFromFunction } from '../fit.js';
import { bilinearQuad } from '../patch.js';
import { createSurface, surfaceOfParts } from '../surface.js';
import { mapPatch, transform } from '../transform.js';
import type { Patch, Surface, Vec3 } from '../types.js';
import { cap, QUARTER, revolve, segment } from './revolve.js';

const axis = (k: number, sign: number): Vec3 => [
  k % 3 === 0 ? sign : 0,
  k % 3 === 1 ? sign : 0,
  k % 3 === 2 ? sign : 0,
];

/** The six rotations of a patch above the origin onto the faces +z, -z, +x, -x, +y, -y. */
function onCubeFaces(top: Patch): Patch[] {
  return [2, 0, 1].flatMap((k) =>
    [1, -1].map((sign) => {
      const [first, outward] = [axis(k + 1, 1), axis(k, sign)];
      return mapPatch(top, [first, cross(outward, first), outward]);
    }),
  );
}

let unitSphere: Surface | undefined;

function cubedSphere(): Surface {
  // Equal steps in angle give more even patches, of lower degree, than equal steps on the cube.
  const face = (u: number, v: number) => unit([Math.tan(u), Math.tan(v), 1]);
  unitSphere ??= createSurface(
    patchesFromFunction(face, { u: QUARTER, v: QUARTER, tolerance: 0 }).flatMap(onCubeFaces),
  );
  return unitSphere;
}

/** Options of `ellipsoid`. */
export interface EllipsoidOptions {
  /** Along x, y and z, in metres. */
  readonly semiAxes: Vec3;
}

/** Past this ratio of semi-axes, the sphere's six patches would be badly sheared. */
const NEARLY_ROUND = 1.5;

/**
 * An ellipsoid about the origin. A nearly round one has the sphere's six patches; any other has 18,
 * which follow its lines of latitude and longitude.
 */
export function ellipsoid({ semiAxes }: EllipsoidOptions): Surface {
  const [least, middle, most] = [...checkLengths('semiAxes', semiAxes)].sort((a, b) => a - b);
  if (most <= NEARLY_ROUND * least) return transform(cubedSphere(), { scale: semiAxes });
  // The poles go on the axis that is most unlike the other two; a long body's caps cover its tips.
  const isLong = most / middle > middle / least;
  const polar = semiAxes.indexOf(isLong ? most : least);
  const capAngle = Math.atan(isLong ? middle / most : 1);
  const north = [
    ...cap(Math.sin(capAngle), (square) => Math.sqrt(1 - square)),
    ...revolve((t) => [Math.cos(t), Math.sin(t)], { v: [0, Math.PI / 2 - capAngle] }),
  ];
  const patches = [1, -1].flatMap((sign) =>
    north.map((patch) =>
      mapPatch(patch, [axis(polar + 1, 1), axis(polar + 2, 1), axis(polar, sign)]),
    ),
  );
  return transform(createSurface(patches), { scale: semiAxes });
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
  return transform(cubedSphere(), { scale: radius, translate });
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
