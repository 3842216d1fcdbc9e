import { checkPositive, describe, invalidArgument } from '@scatterwave/support';
import { bilinearQuad } from '../patch.js';
import { createSurface } from '../surface.js';
import { transform } from '../transform.js';
import type { Surface } from '../types.js';
import { cap } from './revolve.js';

/** Options of `disc`, in metres. */
export interface DiscOptions {
  readonly radius: number;
}

/** A flat disc about the origin in z = 0, facing +z: a middle patch and four around it. */
export function disc({ radius }: DiscOptions): Surface {
  checkPositive('radius', radius);
  return transform(createSurface(cap(1, () => 0)), { scale: radius });
}

/** Options of `rectangle`. */
export interface RectangleOptions {
  /** The lengths of the edges along x and y, in metres. */
  readonly size: readonly [number, number];
}

/** A rectangle about the origin in z = 0, facing +z, as one patch. */
export function rectangle({ size }: RectangleOptions): Surface {
  if (size?.length !== 2 || ![size[0], size[1]].every((x) => Number.isFinite(x) && x > 0)) {
    throw invalidArgument(`size is ${describe(size)}; give two positive numbers.`);
  }
  const [x, y] = [size[0] / 2, size[1] / 2];
  return createSurface([bilinearQuad([-x, -y, 0], [x, -y, 0], [x, y, 0], [-x, y, 0])]);
}
