import { patchLengths } from '@scatterwave/geometry-patches';
import type { Grid } from '@scatterwave/rp-quadrature';
import { complex, modulus, ONE, times, ZERO } from './complex.js';
import type { Element, Mesh } from './mesh.js';
import type { Solid } from './problem.js';
import { indexOf } from './scene.js';
import { forEachSliced } from './task.js';
import type { Terms } from './terms.js';

/** A body resonates from k · diameter = 2π at the earliest; well below, the surface is enough. */
const RESONANCE_FREE_SIZE = 4;

/**
 * By Green's identity the scattered field is Du - Sq, for the total field u and q = ∂u/∂n, and it
 * cancels the incident field inside. The unknown is u, or on a soft patch q in units of `unit`.
 */
export function dualSurfaceTerms({ root, patch }: Element, wavenumber: number): Terms {
  const { soft, admittance } = root.condition;
  const unit = Math.max(wavenumber, 2 / root.solid.diameter);
  // S shrinks with the patch. Where it carries the unknown, scaling brings it level with the identity.
  const balance = () => Math.max(unit, 1 / Math.min(...patchLengths(patch)));
  if (soft) return { single: complex(-unit), double: ZERO, side: -1, scale: balance() / unit };
  const single = times(complex(0, wavenumber), admittance);
  const scale = modulus(single) > unit ? Math.min(1, balance() / modulus(single)) : 1;
  return { single, double: ONE, side: -1, scale };
}

/** For each node, a point inside its body and the complex weight of the equation there (0: none). */
export interface InnerPoints {
  readonly points: Float64Array;
  readonly factors: Float64Array;
}

function fullDepth({ formulation, diameter }: Solid, wavenumber: number): number {
  if (formulation.kind !== 'dual-surface' || wavenumber * diameter < RESONANCE_FREE_SIZE) return 0;
  return (2 * Math.PI * formulation.depth) / wavenumber;
}

/** How far the body reaches behind a node, up to `limit`. */
function thicknessAt(solid: Solid, grid: Grid, node: number, limit: number): number {
  const [x, y, z] = grid.points.subarray(3 * node, 3 * node + 3);
  const [nx, ny, nz] = grid.normals.subarray(3 * node, 3 * node + 3);
  const range = { minDistance: 1e-5 * limit, maxDistance: limit };
  const hit = indexOf(solid).castRay([x, y, z], [-nx, -ny, -nz], range);
  if (!hit) return limit;
  return hit.entering ? 0 : hit.distance;
}

/**
 * The inner point at depth ε has the weight -exp(ikε). In a thin part, which cannot resonate, ε is
 * half the thickness and the weight fades out. `assumeThick` skips the rays, for a memory estimate.
 */
export async function placeInnerPoints(
  mesh: Mesh,
  grid: Grid,
  wavenumber: number,
  options: { readonly signal?: AbortSignal; readonly assumeThick?: boolean },
): Promise<InnerPoints | undefined> {
  if (!mesh.some(({ root }) => fullDepth(root.solid, wavenumber) > 0)) return undefined;
  const points = grid.points.slice();
  const factors = new Float64Array(2 * grid.size);
  await forEachSliced(mesh.length, options.signal, (element) => {
    const { solid } = mesh[element].root;
    const full = fullDepth(solid, wavenumber);
    if (full === 0) return;
    for (let node = grid.offsets[element]; node < grid.offsets[element + 1]; node++) {
      const depth = options.assumeThick ? full : thicknessAt(solid, grid, node, 2 * full) / 2;
      const fade = Math.max(0, (2 * depth) / full - 1);
      const weight = fade * fade * (3 - 2 * fade);
      factors[2 * node] = -weight * Math.cos(wavenumber * depth);
      factors[2 * node + 1] = -weight * Math.sin(wavenumber * depth);
      for (let i = 3 * node; i < 3 * node + 3; i++) points[i] -= depth * grid.normals[i];
    }
  });
  return factors.some((factor) => factor !== 0) ? { points, factors } : undefined;
}
