// The planes in which a surface may be open: mirrors of symmetry, and the ground.
import {
  evaluateGrid,
  type Patch,
  type Surface,
  type Transform,
  transform,
} from '@scatterwave/geometry-patches';
import {
  addScaled,
  describe,
  dot,
  norm,
  scaled,
  subtract,
  unit,
  type Vec3,
  vectorAt,
} from '@scatterwave/support';
import { formatPoint, refuseArgument } from './errors.js';

export const AXES = ['x', 'y', 'z'] as const;
export type Axis = (typeof AXES)[number];

/** The planes of a scene, as the solver takes them. */
export interface PlaneOptions {
  /** Mirrors at x = 0, y = 0 or z = 0. A surface lies on one side of each, and may be open in it. */
  readonly symmetry?: readonly Axis[];
  /** The ground, in metres: by default z = 0, with the fluid above. A surface may be open in or behind it. */
  readonly plane?: { readonly point?: Vec3; readonly normal?: Vec3 };
}

/** The points x with normal · x = offset, for a unit normal. */
export interface Plane {
  readonly normal: Vec3;
  readonly offset: number;
  /** Of a symmetry plane. The ground has none. */
  readonly axis?: Axis;
}

/** How the coordinates of a file lie in the scene. */
export interface Frame {
  /** In the file's coordinates, with the ground last. */
  readonly planes: readonly Plane[];
  readonly ground?: Plane;
  /** That of the ground in the scene. */
  readonly groundNormal?: Vec3;
  /** A plane of the scene, in the file's coordinates. */
  inFile(plane: Plane): Plane;
  /** A point of the file, in the scene. */
  inScene(point: Vec3): Vec3;
}

export const heightOver = ({ normal, offset }: Plane, point: ArrayLike<number>) =>
  dot(normal, point) - offset;

export const alongAxis = (k: number): Vec3 => [+(k === 0), +(k === 1), +(k === 2)];

export const symmetryPlane = (axis: Axis): Plane => ({
  normal: alongAxis(AXES.indexOf(axis)),
  offset: 0,
  axis,
});

/** The form that `cutSurface` and `reflectSurface` take. */
export const byPoint = ({ normal, offset }: Plane) => ({ point: scaled(normal, offset), normal });

/** The nearest point that lies in all the planes. */
export function projectOnto(planes: readonly Plane[], point: Vec3): Vec3 {
  const directions: Vec3[] = [];
  let moved = point;
  for (const plane of planes) {
    // Each move stays within the planes before it, which an uneven scale can set at a slant.
    const direction = unit(
      directions.reduce((rest, other) => addScaled(rest, -dot(rest, other), other), plane.normal),
    );
    directions.push(direction);
    moved = addScaled(moved, -heightOver(plane, moved) / dot(direction, plane.normal), direction);
  }
  return moved;
}

/** Whether a patch lies in a plane, to within `tolerance`. */
export function liesIn(plane: Plane, { coefficients }: Patch, tolerance: number): boolean {
  let furthest = Math.abs(heightOver(plane, coefficients));
  for (let term = 1; 3 * term < coefficients.length && furthest <= tolerance; term++) {
    furthest += Math.abs(dot(plane.normal, vectorAt(coefficients, term)));
  }
  return furthest <= tolerance;
}

const INNER_SAMPLES = [0.07, -0.94, 0.96];

/** Of a few points inside a patch, the one furthest in front of the ground. */
export function highestPoint(patch: Patch, ground?: Plane): Vec3 {
  const { points } = evaluateGrid(patch, INNER_SAMPLES, INNER_SAMPLES);
  let highest = vectorAt(points, 0);
  for (let i = 1; ground && 3 * i < points.length; i++) {
    if (dot(ground.normal, subtract(vectorAt(points, i), highest)) > 0)
      highest = vectorAt(points, i);
  }
  return highest;
}

function checkTriple(name: string, value: unknown): void {
  if (Array.isArray(value) && value.length === 3 && value.every(Number.isFinite)) return;
  refuseArgument(`${name} is ${describe(value)}; give three numbers.`);
}

/** The planes in metres, with the ground last. */
export function planesOf({ symmetry = [], plane }: PlaneOptions): Plane[] {
  if (!Array.isArray(symmetry) || !symmetry.every((axis) => AXES.includes(axis))) {
    refuseArgument(`symmetry is ${describe(symmetry)}; give a list of 'x', 'y' and 'z'.`);
  }
  const mirrors = AXES.filter((axis) => symmetry.includes(axis)).map(symmetryPlane);
  if (plane === undefined) return mirrors;
  if (typeof plane !== 'object' || plane === null) {
    refuseArgument(`plane is ${describe(plane)}; give { point, normal }.`);
  }
  const { point = [0, 0, 0], normal: given = [0, 0, 1] } = plane;
  checkTriple('plane.point', point);
  checkTriple('plane.normal', given);
  if (norm(given) === 0) refuseArgument('plane.normal is zero; give a direction into the fluid.');
  const normal = unit(given);
  const slanted = mirrors.find((mirror) => !isUpright(mirror, normal));
  if (slanted) {
    refuseArgument(
      `The mirror ${slanted.axis} = 0 does not map the plane with the normal ${formatPoint(given)} to itself. Leave ${slanted.axis} out of symmetry.`,
    );
  }
  return [...mirrors, { normal, offset: dot(normal, point) }];
}

/** Whether a mirror maps a ground with this unit normal to itself. */
export const isUpright = (mirror: Plane, normal: Vec3) =>
  Math.abs(dot(mirror.normal, normal)) <= 1e-12;

export const groundOf = (planes: readonly Plane[]) => planes.find(({ axis }) => !axis);

export function place(surface: Surface, placement: readonly Transform[]): Surface {
  return placement.reduce((placed, step) => transform(placed, step), surface);
}

function placePoint(point: Vec3, placement: readonly Transform[]): Vec3 {
  const coefficients = new Float64Array(12);
  coefficients.set(point);
  const speck = { patches: [{ degreeU: 1, degreeV: 1, coefficients }], groups: [] };
  return vectorAt(place(speck, placement).patches[0].coefficients, 0);
}

export function frameOf(
  options: PlaneOptions,
  placement: readonly Transform[],
  metresPerUnit: number,
): Frame {
  const origin = placePoint([0, 0, 0], placement);
  // Without the moves, a body far from the origin loses no digits of its directions.
  const turns = placement.map(({ translate: _, mirror, ...step }) =>
    mirror ? { ...step, mirror: { normal: mirror.normal } } : step,
  );
  const columns = [0, 1, 2].map((k) => placePoint(scaled(alongAxis(k), metresPerUnit), turns));
  const inFile = (plane: Plane): Plane => {
    const slopes = columns.map((column) => dot(column, plane.normal));
    const length = norm(slopes);
    // The cosine of a right angle is not quite 0.
    const [x, y, z] = slopes.map((slope) =>
      Math.abs(slope) < 1e-15 * length ? 0 : slope / length,
    );
    return { ...plane, normal: [x, y, z], offset: -heightOver(plane, origin) / length };
  };
  const inScene = planesOf(options);
  const planes = inScene.map(inFile);
  return {
    planes,
    ground: groundOf(planes),
    groundNormal: groundOf(inScene)?.normal,
    inFile,
    inScene: (point) =>
      columns.reduce((sum, column, k) => addScaled(sum, point[k], column), origin),
  };
}
