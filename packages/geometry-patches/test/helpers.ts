import { gaussLegendre } from '@scatterwave/chebyshev';
import { expect } from 'vitest';
import { createSurface, evaluateGrid, flatPatches, splitPatch } from '../src/index.js';

export const invalid = (pattern = /./) =>
  expect.objectContaining({ code: 'INVALID_ARGUMENT', message: expect.stringMatching(pattern) });

export const gap = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]);
export const along = (point, direction, t) => point.map((x, k) => x + t * direction[k]);

export function expectRelative(actual, exact, tolerance) {
  expect(Math.abs(actual / exact - 1)).toBeLessThan(tolerance);
}

/** Calls `visit(point, normal, weight)` at the nodes of a Gauss rule on every patch. */
export function forEachNode(surface, order, visit) {
  const { nodes, weights } = gaussLegendre(order);
  for (const patch of surface.patches) {
    const { points, normals, jacobians } = evaluateGrid(patch, nodes, nodes);
    jacobians.forEach((jacobian, k) => {
      const weight = jacobian * weights[k % order] * weights[Math.floor(k / order)];
      visit(
        [...points.subarray(3 * k, 3 * k + 3)],
        [...normals.subarray(3 * k, 3 * k + 3)],
        weight,
      );
    });
  }
}

/** Gauss's integral: 1 for a point inside a closed, outward surface, and 0 outside. */
export function winding(surface, target, order = 24) {
  let sum = 0;
  forEachNode(surface, order, (point, normal, weight) => {
    const flux = normal.reduce((total, n, k) => total + n * (point[k] - target[k]), 0);
    sum += (weight * flux) / gap(point, target) ** 3;
  });
  return sum / (4 * Math.PI);
}

/** Flat triangles on an n × n grid of each patch of a surface with no collapsed edge. */
export function triangulate(surface, n) {
  const corners = surface.patches
    .flatMap((patch) => splitPatch(patch, { u: n, v: n }))
    .map((piece) => evaluateGrid(piece, [-1, 1], [-1, 1]).points);
  return createSurface(
    flatPatches({
      vertices: corners.flatMap((points) => [...points]),
      faces: corners.flatMap((_, k) => [0, 1, 3, 0, 3, 2].map((corner) => 4 * k + corner)),
      cornersPerFace: 3,
    }),
  );
}

/** A profile [r, z][] from its numbers in a row. */
export const pairs = (...flat) => flat.flatMap((r, k) => (k % 2 ? [] : [[r, flat[k + 1]]]));
