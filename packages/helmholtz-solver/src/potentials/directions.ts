import { gaussLegendre } from '@scatterwave/chebyshev';
import type { Vec3 } from '@scatterwave/geometry-patches';
import type { Grid } from '@scatterwave/rp-quadrature';
import { addScaled, between, dot, vectorAt } from '@scatterwave/support';
import { heightAbove, isSymmetry } from '../problem/mirrors.js';
import type { Kernel } from './kernel.js';

/** Directions spread evenly over the sphere, on a Fibonacci spiral. */
function spreadDirections(count: number): Float64Array {
  const directions = new Float64Array(3 * count);
  for (let i = 0; i < count; i++) {
    const z = 1 - (2 * i + 1) / count;
    const [radius, angle] = [Math.sqrt(1 - z * z), i * Math.PI * (3 - Math.sqrt(5))];
    directions.set([radius * Math.cos(angle), radius * Math.sin(angle), z], 3 * i);
  }
  return directions;
}

/** Fewer directions on one side of the planes of symmetry would not be spread evenly. */
const FEWEST_ON_A_SIDE = 30;

/** Enough directions to take the norm of a grid's far field to a few percent. Mirror images of one another are left out. */
export function normDirections(grid: Grid, kernel: Kernel, most = 40_000): Float64Array {
  const count = Math.min(Math.ceil(1.5 * (bandwidthOf(grid, kernel) + 6) ** 2), most);
  const all = spreadDirections(Math.max(count, FEWEST_ON_A_SIDE * kernel.copies));
  const symmetry = kernel.region.mirrors.filter(isSymmetry);
  const isKept = (i: number) => symmetry.every(({ normal }) => dot(normal, vectorAt(all, i)) >= 0);
  return symmetry.length === 0 ? all : all.filter((_, i) => isKept(Math.floor(i / 3)));
}

/**
 * A rule over the sphere that is exact for products of two harmonics up to `degree`, if that takes no
 * more than `most` directions. Otherwise it is that many even ones, over which fine fringes average out.
 */
export function sphereRule(
  degree: number,
  most: number,
): { directions: Float64Array; weights: Float64Array } {
  if (2 * degree * degree > most) {
    return {
      directions: spreadDirections(most),
      weights: new Float64Array(most).fill((4 * Math.PI) / most),
    };
  }
  const polar = gaussLegendre(degree + 1);
  const around = 2 * degree + 1;
  const directions = new Float64Array(3 * (degree + 1) * around);
  const weights = new Float64Array((degree + 1) * around);
  for (let i = 0; i < weights.length; i++) {
    const ring = Math.floor(i / around);
    const [z, angle] = [polar.nodes[ring], (2 * Math.PI * (i % around)) / around];
    const radius = Math.sqrt(1 - z * z);
    directions.set([radius * Math.cos(angle), radius * Math.sin(angle), z], 3 * i);
    weights[i] = (2 * Math.PI * polar.weights[ring]) / around;
  }
  return { directions, weights };
}

/** A ball that holds the nodes of the whole model. */
export function enclosingBall(
  { points }: Grid,
  { region }: Kernel,
): { center: Vec3; radius: number } {
  if (points.length === 0) return { center: [0, 0, 0], radius: 0 };
  const low = [Infinity, Infinity, Infinity];
  const high = [-Infinity, -Infinity, -Infinity];
  for (let i = 0; i < points.length; i++) {
    low[i % 3] = Math.min(low[i % 3], points[i]);
    high[i % 3] = Math.max(high[i % 3], points[i]);
  }
  const [x, y, z] = region.mirrors
    .filter(isSymmetry)
    .reduce(
      (middle, mirror) => addScaled(middle, -heightAbove(mirror, middle), mirror.normal),
      between(low, high, 0.5),
    );
  let squared = 0;
  for (let i = 0; i < points.length; i += 3) {
    const distance = (points[i] - x) ** 2 + (points[i + 1] - y) ** 2 + (points[i + 2] - z) ** 2;
    squared = Math.max(squared, distance);
  }
  return { center: [x, y, z], radius: Math.sqrt(squared) };
}

/** k times the radius of a grid with its images: the degree up to which its far field varies. */
export function bandwidthOf(grid: Grid, kernel: Kernel): number {
  const { wavenumber, region } = kernel;
  const { center, radius } = enclosingBall(grid, kernel);
  return (
    wavenumber *
    (radius + Math.hypot(...region.mirrors.map((mirror) => heightAbove(mirror, center))))
  );
}
