import { bilinearQuad, flatTriangle, sphere } from '@scatterwave/geometry-patches';
import { describe, expect, it } from 'vitest';
import { createGrid } from '../src/index.js';
import { largestDifference } from './helpers.js';

const square = bilinearQuad([-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]);

describe('createGrid', () => {
  it('numbers Gauss nodes up u and then up v', () => {
    const grid = createGrid([square, square], { order: (_, index) => (index ? [2, 3] : 1) });
    const [u, v] = [Math.sqrt(1 / 3), Math.sqrt(0.6)];
    const expected = [-v, 0, v].flatMap((y) => [-u, y, 0, u, y, 0]);
    expect([grid.size, ...grid.offsets, ...grid.orders]).toEqual([7, 0, 1, 7, 1, 1, 2, 3]);
    expect(largestDifference(grid.points.subarray(3), expected)).toBeLessThan(1e-15);
    const weights = [5, 5, 8, 8, 5, 5].map((weight) => weight / 9);
    expect(largestDifference(grid.weights.subarray(1), weights)).toBeLessThan(1e-15);
  });

  it("places Chebyshev nodes with Fejér's weights on request", () => {
    const grid = createGrid([square], { order: [3, 1], nodes: 'chebyshev' });
    expect(grid.points[6]).toBeCloseTo(Math.sqrt(3) / 2, 15);
    expect(grid.weights[1]).toBeCloseTo(20 / 9, 14);
  });

  it('gives the area and the outward normals of a sphere', () => {
    const grid = createGrid(sphere({ radius: 2 }).patches, { order: 16 });
    expect(grid.weights.reduce((sum, weight) => sum + weight)).toBeCloseTo(16 * Math.PI, 9);
    const outward = grid.points.map((x) => x / 2);
    expect(largestDifference(grid.normals, outward)).toBeLessThan(1e-10);
  });

  it('takes either name of the Gauss-Legendre nodes', () => {
    const grid = createGrid([square], { order: 3, nodes: 'gauss-legendre' });
    expect(grid).toEqual(createGrid([square], { order: 3, nodes: 'gauss' }));
    expect(grid.nodes).toBe('gauss');
  });

  const notFinite = { ...square, coefficients: square.coefficients.map(() => Number.NaN) };
  it.each([
    [{ patches: [square] }, { order: 2 }, /surface\.patches/],
    [[square], undefined, /options is undefined/],
    [[square], { order: 0 }, /patch 0 along u is 0/],
    [[square], { order: [2, 33] }, /along v is 33/],
    [[square], { order: 2, nodes: 'even' }, /"even"/],
    [[square], { order: 2, node: 'gauss' }, /"node"/],
    [[square, notFinite], { order: 2 }, /patches\[1\]\.coefficients\[0\] is NaN/],
    [[{ ...square, degreeU: 2 }], { order: 2 }, /has 12 numbers\. Give 18/],
    [[flatTriangle([0, 0, 0], [1, 0, 0], [2, 0, 0])], { order: 2 }, /Patch 0 has no area/],
  ])('refuses bad input %#', (patches, options, message) => {
    expect(() => createGrid(patches, options)).toThrow(
      expect.objectContaining({
        code: 'INVALID_ARGUMENT',
        message: expect.stringMatching(message),
      }),
    );
  });
});
