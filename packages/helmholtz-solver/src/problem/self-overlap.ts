// A surface that was merged from overlapping parts is closed, and its equation converges, to a wrong answer.
import {
  closestPointOnPatch,
  evaluateGrid,
  type Patch,
  patchLengths,
  type SurfaceIndex,
} from '@scatterwave/geometry-patches';
import { describePoint } from '@scatterwave/support';
import { fail } from '../support/errors.js';
import { ruleOf } from '../support/modes.js';
import type { Interface } from './interface.js';
import { heightAbove } from './mirrors.js';

/** Each patch is sampled once, as far as these bounds on the number of samples allow. */
const [FEWEST_SAMPLES, MOST_SAMPLES] = [50, 500];
/** A patch narrower than this share of the body is a sliver, whose normal may be rounding noise. */
const SLIVER = 1e-5;
/** Two patches that are closer than this share of their width coincide. */
const CONTACT = 1e-6;
/** One ray can slip through a seam or graze an edge, so a fault must show along all of these. */
const TILTS = [
  [0, 0, 0],
  [0.21, -0.13, 0.17],
  [-0.11, 0.23, -0.19],
];

/** From a point between body and fluid, a ray outwards can only enter, and one inwards must leave. */
function isMisplaced(
  index: SurfaceIndex,
  point: Float64Array,
  normal: Float64Array,
  minDistance: number,
  isRoom = false,
): boolean {
  const cast = (side: number, tilt: number[]) =>
    index.castRay(
      point,
      normal.map((x, axis) => side * x + tilt[axis]),
      { minDistance },
    );
  // A ray that meets nothing has been in the fluid all along, or else outside the room.
  const startsInFluid = (side: number, tilt: number[]) => cast(side, tilt)?.entering ?? !isRoom;
  return (
    TILTS.every((tilt) => !startsInFluid(1, tilt)) || TILTS.every((tilt) => startsInFluid(-1, tilt))
  );
}

/** Surfaces that passed, by their first patch: a loop over frequencies brings the same one each time. */
const passed = new WeakMap<Patch, readonly Patch[]>();

/** Refuses a body with a sampled point that does not have the body behind it and the fluid in front. */
export function checkSelfOverlap(
  { patches, whole, joins, diameter, name, isFlush, isRoom }: Interface,
  index: SurfaceIndex,
): void {
  const known = passed.get(patches[0]);
  if (known?.length === patches.length && known.every((patch, i) => patch === patches[i])) return;
  const { nodes } = ruleOf('gauss', Math.ceil(Math.sqrt(FEWEST_SAMPLES / patches.length)));
  const stride = Math.max(1, patches.length / MOST_SAMPLES);
  for (let position = 0; position < patches.length; position += stride) {
    const own = Math.floor(position);
    const { points, normals, jacobians } = evaluateGrid(patches[own], nodes, nodes);
    const longest = Math.max(...patchLengths(patches[own]));
    jacobians.forEach((jacobian, i) => {
      const width = (4 * jacobian) / longest;
      if (!(width > SLIVER * diameter)) return;
      const [point, normal] = [points, normals].map((values) => values.subarray(3 * i, 3 * i + 3));
      const contact = CONTACT * width;
      // Where a body rests on a mirror, it meets its own image.
      if (joins.some((mirror) => Math.abs(heightAbove(mirror, point)) <= contact)) return;
      const isDoubled = index
        .patchesNear(point, contact)
        .some((j) => j !== own && closestPointOnPatch(whole[j], point).distance <= contact);
      if (!isDoubled && (isFlush || !isMisplaced(index, point, normal, contact, isRoom))) return;
      throw fail(
        'INVALID_ARGUMENT',
        `The surface of ${name} overlaps itself, or has a part that is inside out, at ` +
          `${describePoint(points, i)}. Fuse overlapping parts in a CAD or mesh tool, so that only ` +
          'their outer surface is left, with its normals into the fluid.',
      );
    });
  }
  passed.set(patches[0], patches);
}
