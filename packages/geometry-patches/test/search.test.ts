import { createRandom } from '@scatterwave/test-fixtures';
import { describe, expect, it } from 'vitest';
import {
  bilinearQuad,
  box,
  closestPointOnPatch,
  createSurface,
  createSurfaceIndex,
  cylinder,
  evaluateGrid,
  evaluatePatch,
  flatTriangle,
  mergeSurfaces,
  patchesFromFunction,
  patchFromGrid,
  revolution,
  sphere,
  splitToSize,
  torus,
  transform,
} from '../src/index.js';
import { along, forEachNode, gap, invalid, pairs, triangulate } from './helpers.js';

const { PI, sin, cos, hypot, abs, max, min } = Math;
const boxDistance = (...q) => hypot(...q.map((x) => max(x, 0))) + min(max(...q), 0);
const brickDistance = ([x, y, z]) => boxDistance(abs(x) - 1, abs(y) - 0.5, abs(z) - 0.01);
const ballDistance = (point) => hypot(...point) - 1;
function coneDistance([x, y, z]) {
  const r = hypot(x, y);
  const t = min(max((1 - r + z) / 2, 0), 1);
  const distance = min(hypot(max(r - 1, 0), z), hypot(r - 1 + t, z - t));
  return z > 0 && r + z < 1 ? -distance : distance;
}

/** Shapes with their exact signed distances. */
const bodies = [
  ['sphere', sphere({ radius: 1 }), ballDistance],
  ['sphere with poles', revolution({ profile: (t) => [sin(PI * t), cos(PI * t)] }), ballDistance],
  ['split sphere', splitToSize(sphere({ radius: 1 }), { size: 0.5 }), ballDistance],
  [
    'torus',
    torus({ majorRadius: 1, minorRadius: 0.4 }),
    ([x, y, z]) => hypot(hypot(x, y) - 1, z) - 0.4,
  ],
  [
    'sphere of one patch',
    createSurface(
      patchesFromFunction((u, v) => [cos(u) * cos(v), sin(u) * cos(v), sin(v)], {
        u: [0, 2 * PI],
        v: [-PI / 2, PI / 2],
        tolerance: 0,
      }),
    ),
    ballDistance,
  ],
  ['plate', box({ size: [2, 1, 0.02] }), brickDistance],
  ['plate of triangles', triangulate(box({ size: [2, 1, 0.02] }), 5), brickDistance],
  [
    'cylinder',
    cylinder({ radius: 1, length: 1 }),
    ([x, y, z]) => boxDistance(hypot(x, y) - 1, abs(z) - 0.5),
  ],
  ['cone', revolution({ profile: pairs(0, 0, 1, 0, 0, 1) }), coneDistance],
];

/** Points all around, and from 0.1 to 1e-10 away from faces, edges, corners and poles. */
function probes(surface, count, seed) {
  const random = createRandom(seed);
  const vector = () => [0, 0, 0].map(() => 2 * random() - 1);
  const parameter = () => [-1, 1, 0, 2 * random() - 1, 2 * random() - 1][Math.floor(5 * random())];
  return Array.from({ length: count }, (_, k) => {
    if (k % 3 === 0) return along([0, 0, 0], vector(), k % 2 ? 1.5 : 5);
    const patch = surface.patches[Math.floor(random() * surface.patches.length)];
    const { point } = evaluatePatch(patch, parameter(), parameter());
    return along(point, vector(), 10 ** (-1 - 9 * random()));
  });
}

describe.each(bodies)('the index of a %s', (_, surface, signedDistance) => {
  const index = createSurfaceIndex(surface);

  it('finds the closest point', () => {
    for (const point of probes(surface, 400, 1)) {
      const found = index.closestPoint(point);
      expect(abs(found.distance - abs(signedDistance(point))), `${point}`).toBeLessThan(1e-12);
      const { point: there } = evaluatePatch(surface.patches[found.patch], found.u, found.v);
      expect(abs(gap(there, point) - found.distance)).toBeLessThan(1e-12);
      expect(index.patchesNear(point, found.distance + 1e-12)).toContain(found.patch);
    }
  });

  it('tells inside from outside, right up to the surface and on a grid along its seams', () => {
    const grid = Array.from({ length: 41 * 41 }, (_, k) => [
      (k % 41) / 16 - 1.25,
      0,
      Math.floor(k / 41) / 16 - 1.25,
    ]);
    const points = [...probes(surface, 600, 2), ...grid];
    const inside = index.contains(points.flat());
    const wrong = points.filter((point, k) => {
      const distance = signedDistance(point);
      return abs(distance) > 1e-12 && inside[k] !== Number(distance < 0);
    });
    expect(wrong).toEqual([]);
  });

  it('stops rays where marching along the exact distance does', () => {
    const random = createRandom(3);
    let hits = 0;
    for (const origin of probes(surface, 900, 4).filter((_, k) => k % 3 === 0)) {
      const aim = origin.map((x) => 2 * random() - 1 - x);
      const direction = aim.map((x) => x / hypot(...aim));
      let t = 0;
      let step = 1;
      for (; t < 20 && step > 1e-13; t += step)
        step = abs(signedDistance(along(origin, direction, t)));
      const hit = index.castRay(origin, direction);
      if (t >= 20) {
        // A ray may count as a hit when it passes within a crack's width.
        if (hit)
          expect(abs(signedDistance(along(origin, direction, hit.distance)))).toBeLessThan(1e-3);
        continue;
      }
      hits++;
      expect(hit.distance).toBeCloseTo(t, 8);
      expect(hit.entering).toBe(signedDistance(origin) > 0);
    }
    expect(hits).toBeGreaterThan(30);
  });
});

describe('rays from the surface', () => {
  it('measure thickness and gaps, also through the cracks of a truncated surface', () => {
    const ball = splitToSize(sphere({ radius: 1 }), { size: 0.6, tolerance: 1e-4 });
    const index = createSurfaceIndex(
      mergeSurfaces([ball, transform(ball, { translate: [0, 0, 2.01] })]),
    );
    forEachNode(ball, 3, (point, normal) => {
      const hit = index.castRay(point, along([0, 0, 0], normal, -1));
      expect(hit.distance).toBeCloseTo(2, 3);
      expect(hit.entering).toBe(false);
    });
    const top = evaluatePatch(ball.patches[4], 0, 0);
    expect(index.castRay(top.point, top.normal).distance).toBeCloseTo(0.01, 3);
    expect(index.castRay(top.point, top.normal, { maxDistance: 0.009 })).toBeUndefined();
    expect(index.castRay(top.point, top.normal, { minDistance: 0.1 }).distance).toBeCloseTo(
      2.01,
      3,
    );
  });
});

describe('closestPointOnPatch', () => {
  const random = createRandom(5);
  const vector = (size) => [0, 0, 0].map(() => size * (2 * random() - 1));
  const fine = Array.from({ length: 81 }, (_, k) => k / 40 - 1);
  const bent = (collapse) => {
    const apex = vector(0.1);
    const points = [0, 1, 2].flatMap((j) =>
      [0, 1, 2].flatMap((i) => {
        const [x, y] = collapse(i - 1, j - 1);
        return x === 0 && y === 0 ? apex : along([x, y, 0], vector(0.1), 1);
      }),
    );
    return patchFromGrid({ points, countU: 3, countV: 3 });
  };

  it.each([
    ['flat triangles', () => flatTriangle(vector(1), vector(1), vector(1))],
    [
      'slivers',
      () => flatTriangle([-1, 0, 0], [1, 0, 0], along([random(), 0, 0], vector(1e-7), 1)),
    ],
    ['twisted quads', () => bilinearQuad([0, 0, random()], [1, 0, 0], [1, 1, random()], [0, 1, 0])],
    ['patches collapsed at v = 1', () => bent((u, v) => [u * (1 - v), 1 - v])],
    ['patches collapsed at u = -1', () => bent((u, v) => [1 + u, v * (1 + u)])],
    [
      'bumps with level edges',
      () => patchesFromFunction((u, v) => [u, v, ((1 - u * u) * (1 - v * v)) ** 2])[0],
    ],
    ['waves', () => patchesFromFunction((u, v) => [u, v, 0.3 * sin(5 * u) * cos(4 * v)])[0]],
  ])('is never beaten by a fine grid on %s', (_, make) => {
    for (let trial = 0; trial < 10; trial++) {
      const patch = make();
      const { points } = evaluateGrid(patch, fine, fine);
      for (let k = 0; k < 20; k++) {
        const [x, y, z] = vector(k % 2 ? 3 : 0.5);
        let least = Infinity;
        for (let at = 0; at < points.length; at += 3) {
          least = min(
            least,
            (points[at] - x) ** 2 + (points[at + 1] - y) ** 2 + (points[at + 2] - z) ** 2,
          );
        }
        const found = closestPointOnPatch(patch, [x, y, z]);
        expect(found.distance).toBeLessThan(Math.sqrt(least) + 1e-12);
        expect(gap(found.point, [x, y, z])).toBeCloseTo(found.distance, 12);
      }
    }
  });

  it('recovers the parameters under a point to rounding error, from a guess too', () => {
    const [patch] = sphere({ radius: 1 }).patches;
    const { point, normal } = evaluatePatch(patch, 0.31, -0.77);
    for (const guess of [undefined, [-1, 1]]) {
      const { u, v } = closestPointOnPatch(patch, along(point, normal, 0.2), guess);
      expect(hypot(u - 0.31, v + 0.77)).toBeLessThan(1e-12);
    }
  });
});

describe('the index', () => {
  it('works on a small body far from the origin', () => {
    const center = [1e3, -2e3, 5e2];
    const index = createSurfaceIndex(sphere({ radius: 1e-3, center }));
    const points = [0.999e-3, 1.001e-3].map((r) => along(center, [0.6, 0, 0.8], r));
    expect([...index.contains(points.flat())]).toEqual([1, 0]);
    expect(index.closestPoint(points[1]).distance).toBeCloseTo(1e-6, 11);
    expect(index.closestPoint(center, 0.9e-3)).toBeUndefined();
  });

  it('refuses bad arguments', () => {
    const index = createSurfaceIndex(box({ size: [1, 1, 1] }));
    expect(index.contains([])).toHaveLength(0);
    expect(() => index.contains([1, 2])).toThrow(invalid(/triples/));
    expect(() => index.contains([1, 2, Number.NaN])).toThrow(invalid(/NaN/));
    expect(() => index.castRay([0, 0, 0], [0, 0, 0])).toThrow(invalid(/direction/));
    expect(() => index.closestPoint([0, 0, 0], -1)).toThrow(invalid(/maxDistance/));
    expect(() => createSurfaceIndex({ patches: [], groups: [] })).toThrow(invalid(/no patches/));
  });
});
