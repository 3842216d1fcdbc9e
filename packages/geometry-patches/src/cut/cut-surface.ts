import { includeBox, norm } from '@scatterwave/support';
import { boxSize, emptyBox, enclose } from '../bounds.js';
import { checkPlane } from '../checks.js';
import { checkSurface } from '../surface.js';
import type { Plane, Surface } from '../types.js';
import { cutPatch } from './cut-patch.js';

/** The distance within which a point touches the plane, relative to the surface's size. */
const TOUCH = 1e-9;

/**
 * The part of a surface on the side of a plane that its normal points to, open along the cut. It may
 * have no patches. Those that do not cross the plane stay the same objects, and those that lie in it
 * stay if they face along its normal. The others give way to pieces whose cut edges are whole sides.
 */
export function cutSurface(surface: Surface, plane: Plane): Surface {
  const { point, normal } = checkPlane(plane);
  const { patches, groups } = checkSurface(surface);
  const [whole, box] = [emptyBox(), emptyBox()];
  for (const patch of patches) {
    enclose(patch, box, 0);
    includeBox(whole, 0, box, 0);
  }
  const rounding = 8 * Number.EPSILON * (norm(point) + Math.max(...whole.map(Math.abs)));
  const blade = { point, normal, touch: TOUCH * boxSize(whole, 0) + rounding };
  return { patches: patches.flatMap((patch) => cutPatch(patch, blade)), groups };
}
