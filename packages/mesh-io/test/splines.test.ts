import { evaluateGrid } from '@scatterwave/geometry-patches';
import { describe, expect, it } from 'vitest';
import { parseMesh } from '../src/index.js';
import { expectMeasures, refusal, repairsOf } from './helpers.js';
import { cube, moved, triangles, wedge } from './solids.js';
import { g2Revolution, go3 } from './writers.js';

const unitSphere = { area: 4 * Math.PI, volume: (4 * Math.PI) / 3 };
const arc = [0, 0, 0, 1, 1, 1];
const hemisphere = (z, turn?) =>
  g2Revolution(
    [
      [1, 0, 1],
      [1, z, Math.SQRT1_2],
      [0, z, 1],
    ],
    arc,
    turn,
  );
const g2 = (text) => parseMesh(text, { format: 'g2' });

function farthestFromUnitSphere({ surface }) {
  const errors = surface.patches.flatMap((patch) => {
    const { points } = evaluateGrid(patch, [-1, -0.4, 0.3, 1], [-1, -0.6, 0.2, 1]);
    return Array.from({ length: 16 }, (_, i) =>
      Math.abs(Math.hypot(...points.subarray(3 * i, 3 * i + 3)) - 1),
    );
  });
  return Math.max(...errors);
}

describe('.g2', () => {
  it('gives a patch for each knot span, on the exact sphere', () => {
    const mesh = g2(hemisphere(1) + hemisphere(-1));
    expect(mesh.surface.patches.map(({ group }) => group)).toEqual([1, 1, 1, 1, 2, 2, 2, 2]);
    expect(farthestFromUnitSphere(mesh)).toBeLessThan(1e-10);
    expectMeasures(mesh, unitSphere, 1e-10);
    expect(repairsOf(mesh)).toEqual({ 'flipped-faces': 4 });
  });

  it('joins surfaces whose corners do not meet', () => {
    const mesh = g2(hemisphere(1) + hemisphere(-1, 0.3));
    expectMeasures(mesh, unitSphere, 1e-10);
    expect(repairsOf(mesh)['unmatched-edges']).toBe(8);
  });

  it('evaluates uneven cubic knots, and skips curves and colours', () => {
    // Control points at the Greville abscissae reproduce a straight line: here a cone's side.
    const knots = [0, 0, 0, 0, 0.2, 0.7, 1, 1, 1, 1];
    const side = knots.slice(0, 6).map((_, i) => (knots[i + 1] + knots[i + 2] + knots[i + 3]) / 3);
    const cone = g2Revolution(
      side.map((t) => [3 * (1 - t), 4 * t, 1]),
      knots,
    ).replace('200 1 0 0', '200 1 0 4 255 0 0 255');
    const curve = '100 1 0 0\n3 0\n2 2\n0 0 1 1\n0 0 0\n9 9 9\n';
    const mesh = g2(
      cone +
        curve +
        g2Revolution(
          [
            [0, 0, 1],
            [3, 0, 1],
          ],
          [0, 0, 1, 1],
        ),
    );
    expectMeasures(mesh, { area: 24 * Math.PI, volume: 12 * Math.PI }, 1e-10);
    const heights = mesh.surface.patches.map(({ coefficients }) => coefficients[2].toFixed(9));
    expect([...new Set(heights)].map(Number)).toEqual([0.4, 1.8, 3.4, 0]);
  });

  it('refuses an open surface, a third one along a seam, and trimmed ones', () => {
    expect(refusal(() => g2(hemisphere(1))).message).toMatch(/4 open edges around 1 hole/);
    expect(refusal(() => g2(hemisphere(1) + hemisphere(-1, 0.1) + hemisphere(0.5, 0.2))).code).toBe(
      'NON_MANIFOLD',
    );
    expect(refusal(() => g2(`${hemisphere(1)}210 1 0 0\n`))).toMatchObject({
      code: 'UNSUPPORTED_CONTENT',
      message: expect.stringMatching(/line 34: objects of class 210/),
    });
  });

  it('refuses a curved surface that passes through itself', () => {
    const dimple = g2Revolution(
      [
        [1, 0, 1],
        [0.5, -0.2, 1],
        [0.4, 3, 1],
        [0, 3, 1],
      ],
      [0, 0, 0, 0.5, 1, 1, 1],
    );
    expect(refusal(() => g2(hemisphere(1) + dimple)).code).toBe('INTERSECTING_SURFACE');
  });
});

describe('.go3', () => {
  const project = (point) => point.map((x) => x / Math.hypot(...point));
  const quartered = ({ vertices, faces }) => {
    const points = faces.flatMap((face) => {
      const [a, b, c] = face.map((vertex) => vertices[vertex]);
      const [ab, bc, ca] = [
        [a, b],
        [b, c],
        [c, a],
      ].map(([p, q]) => p.map((x, k) => (x + q[k]) / 2));
      return [a, ab, ca, ab, b, bc, ca, bc, c, ab, bc, ca];
    });
    return {
      vertices: points,
      faces: Array.from({ length: points.length / 3 }, (_, i) => [3 * i, 3 * i + 1, 3 * i + 2]),
    };
  };
  const coarse = quartered(triangles(cube([-1, -1, -1], 2)));

  it.each([
    [1, quartered(quartered(coarse)), 3e-3],
    [2, quartered(coarse), 3e-3],
    [4, quartered(coarse), 1e-5],
    [8, coarse, 1e-6],
  ])('finds the nodes of order %i and follows the sphere', (order, flat, tolerance) => {
    const mesh = parseMesh(go3(flat, order, project), { format: 'go3' });
    expect(farthestFromUnitSphere(mesh)).toBeLessThan(tolerance);
    expectMeasures(mesh, unitSphere, tolerance);
  });

  it('refuses a missing triangle, and tangents that do not belong to the points', () => {
    const holed = { ...coarse, faces: coarse.faces.slice(1) };
    expect(refusal(() => parseMesh(go3(holed, 4, project), { format: 'go3' })).message).toMatch(
      /3 open edges/,
    );
    const lines = go3(wedge, 2).split('\n');
    const stretched = go3(
      moved(wedge, ([x, y, z]) => [3 * x, y, z]),
      2,
    ).split('\n');
    const mixed = [...stretched.slice(0, 2 + 3 * 48), ...lines.slice(2 + 3 * 48)].join('\n');
    expect(refusal(() => parseMesh(mixed, { format: 'go3' })).message).toMatch(
      /tangents do not fit/,
    );
  });
});
