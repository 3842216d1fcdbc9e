// Whether surfaces are their own mirror images, and the halves of built-in shapes that are.
import {
  bounds,
  createSurfaceIndex,
  cutSurface,
  evaluateGrid,
  evaluatePatch,
  type Patch,
  type Surface,
} from '@scatterwave/geometry-patches';
import { addScaled, dot, scaled, type Vec3, vectorAt } from '@scatterwave/support';
import { InputError } from '../errors.js';
import { formatNumber } from '../terminal/format.js';
import { AXIS_NAMES, type Axis, UNIT_VECTORS } from './axes.js';
import { lengthOf, type PlacedBody, withSurface } from './bodies.js';
import { type JobPlanes, keepsGround, liesIn, mirrorOf } from './mirrors.js';

/** Patches with what must match between each and its image. */
interface Marked {
  readonly patches: readonly Patch[];
  readonly marks: readonly unknown[];
}

/** A point whose image is not on the surface, or else is on a patch with another mark. */
interface Mismatch {
  readonly point: Vec3;
  readonly patches?: readonly [Patch, Patch];
}

/** Uneven, so that their images do not fall on the borders of other patches. */
const SAMPLES = [-0.87, 0.11, 0.83];
/** Built-in shapes are exact to less than this fraction of their size. */
const SHAPE_TOLERANCE = 1e-9;
/** What six digits resolve. */
const MESH_TOLERANCE = 1e-5;

function findMismatch(
  { patches, marks }: Marked,
  axis: Axis,
  tolerance: number,
): Mismatch | undefined {
  const normal = UNIT_VECTORS[axis];
  const index = createSurfaceIndex({ patches, groups: [] });
  for (const [i, patch] of patches.entries()) {
    const { points } = evaluateGrid(patch, SAMPLES, SAMPLES);
    for (let k = 0; 3 * k < points.length; k++) {
      const point = vectorAt(points, k);
      const image = index.closestPoint(
        addScaled(point, -2 * dot(point, normal), normal),
        tolerance,
      );
      if (!image) return { point };
      const isOnBorder = Math.max(Math.abs(image.u), Math.abs(image.v)) > 0.99;
      if (!isOnBorder && marks[image.patch] !== marks[i])
        return { point, patches: [patch, patches[image.patch]] };
    }
  }
  return undefined;
}

/** The boundary condition of each patch, as text. */
function conditionsOf({ spec: { boundary, groups = {} }, surface }: PlacedBody): string[] {
  const spell = (condition: typeof boundary) =>
    JSON.stringify(condition, (key, value) =>
      key !== '' && Number.isNaN(Number(key)) && typeof value === 'number' ? [value, 0] : value,
    );
  const names = new Set(surface.groups.map(({ name }) => name));
  const byGroup = new Map<number | undefined, string>();
  for (const { id, name = '' } of surface.groups) {
    const keys = names.has(String(id)) ? [name] : [name, String(id)];
    const key = keys.find((candidate) => Object.hasOwn(groups, candidate));
    if (key !== undefined) byGroup.set(id, spell(groups[key]));
  }
  const usual = spell(boundary);
  return surface.patches.map(({ group }) => byGroup.get(group) ?? usual);
}

function symmetricAxes(marked: Marked, axes: readonly Axis[]): Axis[] {
  if (marked.patches.length === 0) return [];
  const surface = { patches: marked.patches, groups: [] };
  const { min, max } = bounds(surface);
  const length = lengthOf(surface);
  return axes.filter((axis) => {
    const [low, high] = [min, max].map((corner) => dot(corner, UNIT_VECTORS[axis]));
    const isCentred = Math.abs(low + high) <= 0.01 * length && high > MESH_TOLERANCE * length;
    return isCentred && !findMismatch(marked, axis, MESH_TOLERANCE * length);
  });
}

/** The coordinate planes that map a surface, and each of its groups, to itself. */
export function symmetryOfMesh({ patches }: Surface): Axis[] {
  return symmetricAxes({ patches, marks: patches.map(({ group }) => group) }, AXIS_NAMES);
}

/** The planes that map the bodies and their conditions to themselves, and that the job does not use. */
export function unusedSymmetry(
  bodies: readonly PlacedBody[],
  { symmetry, plane }: JobPlanes,
): Axis[] {
  const patches = bodies.flatMap(({ surface }) => surface.patches);
  const axes = AXIS_NAMES.filter((axis) => !symmetry?.includes(axis) && keepsGround(axis, plane));
  return symmetricAxes({ patches, marks: bodies.flatMap(conditionsOf) }, axes);
}

function describeMismatch({ name, surface }: PlacedBody, axis: Axis, mismatch: Mismatch): string {
  const size = lengthOf(surface);
  const coordinates = mismatch.point.map((x) => formatNumber(Math.abs(x) < 1e-9 * size ? 0 : x, 6));
  const place = `(${coordinates.join(', ')})`;
  const start = `${name} lies on both sides of the symmetry plane ${axis} = 0`;
  if (!mismatch.patches) {
    return `${start}, but is not symmetric about it: the image of its point ${place} is not on it. Centre it on the plane, move it to one side, or leave ${axis} out of symmetry.`;
  }
  const [own, other] = mismatch.patches.map(
    ({ group }) => surface.groups.find(({ id }) => id === group)?.name ?? group,
  );
  return `${start}, but its group ${own}, at ${place}, has another boundary condition than its image, the group ${other}. Give both the same, or leave ${axis} out of symmetry.`;
}

/** The pairs of groups that are one another's images in a plane about which the surface is symmetric. */
function swapsOf(surface: Surface, axis: Axis): [number, number][] {
  if (surface.groups.length < 2) return [];
  const [index, normal] = [createSurfaceIndex(surface), UNIT_VECTORS[axis]];
  const pairs = new Map<number, number>();
  for (const patch of surface.patches) {
    const { point } = evaluatePatch(patch, SAMPLES[1], SAMPLES[1]);
    const image = index.closestPoint(addScaled(point, -2 * dot(point, normal), normal));
    const [own = 0, other = 0] = [patch.group, image && surface.patches[image.patch].group];
    if (own < other) pairs.set(own, other);
  }
  return [...pairs];
}

/** A built-in shape as the solver takes it: on one side of each symmetry plane, and open in it. */
export function halveShape(body: PlacedBody, planes: JobPlanes): PlacedBody {
  let { surface, solids } = body;
  const swappedGroups: PlacedBody['swappedGroups'] = {};
  for (const axis of planes.symmetry ?? []) {
    const tolerance = SHAPE_TOLERANCE * lengthOf(body.surface);
    const mirror = mirrorOf(axis);
    const { min, max } = bounds(body.surface);
    if (dot(min, mirror.normal) > tolerance || dot(max, mirror.normal) < -tolerance) {
      solids *= 2;
      continue;
    }
    const marked = { patches: body.surface.patches, marks: conditionsOf(body) };
    const mismatch = findMismatch(marked, axis, 10 * tolerance);
    if (!mismatch) {
      swappedGroups[axis] = swapsOf(body.surface, axis);
      surface = { ...surface, patches: cutSurface(surface, mirror).patches };
      continue;
    }
    const walls = surface.patches.filter((patch) => !liesIn(mirror, patch, tolerance));
    const reaches = (sign: number) =>
      cutSurface({ ...surface, patches: walls }, { ...mirror, normal: scaled(mirror.normal, sign) })
        .patches.length > 0;
    if (reaches(1) && reaches(-1)) throw new InputError(describeMismatch(body, axis, mismatch));
    // With a face in the plane, the shape and its image are one solid.
    if (walls.length === surface.patches.length) solids *= 2;
    surface = { ...surface, patches: walls };
  }
  return withSurface({ spec: body.spec, name: body.name, solids, swappedGroups }, surface, planes);
}
