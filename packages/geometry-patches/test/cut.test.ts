import { createRandom } from '@scatterwave/test-fixtures';
import { describe, expect, it } from 'vitest';
import {
  area,
  bilinearQuad,
  box,
  createSurface,
  cutSurface,
  cylinder,
  disc,
  evaluateGrid,
  evaluatePatch,
  patchesFromFunction,
  patchFromGrid,
  rectangle,
  reflectSurface,
  revolution,
  sphere,
  torus,
  transform,
  volume,
} from '../src/index.js';
import { along, expectRelative, forEachNode, gap, invalid, pairs, triangulate } from './helpers.js';

const { PI, abs, hypot, cos, sin } = Math;
const ORIGIN = [0, 0, 0];
const UP = [0, 0, 1];
const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const unit = (a) => a.map((x) => x / hypot(...a));
const opposite = ({ point, normal }) => ({ point, normal: normal.map((x) => -x) });
const heightOf = (p, { point, normal }) => dot(along(p, point, -1), unit(normal));
const planeAt = (normal, height) => ({ point: along(ORIGIN, unit(normal), height), normal });

function directions(seed, count) {
  const random = createRandom(seed);
  return Array.from({ length: count }, () => unit([0, 0, 0].map(() => random() - 0.5)));
}

/** By the divergence theorem with a field that is zero on the plane, so the opening adds nothing. */
function volumeAbove(surface, plane) {
  let sum = 0;
  forEachNode(surface, 24, (point, normal, weight) => {
    sum += weight * heightOf(point, plane) * dot(normal, unit(plane.normal));
  });
  return sum;
}

const PROBES = [-0.97, -0.41, 0.13, 0.78];
const EDGES = [
  [PROBES, [-1]],
  [PROBES, [1]],
  [[-1], PROBES],
  [[1], PROBES],
];
const pointsOn = (patch, us, vs) => {
  const { points } = evaluateGrid(patch, us, vs);
  return Array.from({ length: points.length / 3 }, (_, k) => [
    ...points.subarray(3 * k, 3 * k + 3),
  ]);
};
const piecesOf = (part, whole) => part.patches.filter((patch) => !whole.patches.includes(patch));

/** Both sides, checked to be on their own side and on the true shape, and to add up to the whole. */
function cutBothWays(surface, plane, distanceFromShape?) {
  const sides = [plane, opposite(plane)].map((side) => {
    const part = cutSurface(surface, side);
    const points = piecesOf(part, surface).flatMap((piece) =>
      pointsOn(piece, [-1, ...PROBES, 1], [-1, ...PROBES, 1]),
    );
    expect(Math.min(...points.map((point) => heightOf(point, side)))).toBeGreaterThan(-4e-9);
    if (distanceFromShape) {
      expect(Math.max(...points.map((p) => abs(distanceFromShape(p))))).toBeLessThan(2e-10);
    }
    return part;
  });
  expectRelative(area(sides[0]) + area(sides[1]), area(surface), 2e-9);
  return sides;
}

const ball = sphere({ radius: 1 });
const offBall = (point) => hypot(...point) - 1;
const globe = revolution({ profile: (t) => [sin(PI * t), -cos(PI * t)] });
const ring = torus({ majorRadius: 1, minorRadius: 0.4 });
const offRing = ([x, y, z]) => hypot(hypot(x, y) - 1, z) - 0.4;
const graph = (f) =>
  createSurface(patchesFromFunction((u, v) => [u, v, f(u, v)], { maxDegree: 40 }));

function expectCap(surface, normal, height) {
  const plane = planeAt(normal, height);
  const [cap] = cutBothWays(surface, plane, offBall);
  const depth = 1 - height;
  expect(abs(area(cap) - 2 * PI * depth)).toBeLessThan(1e-8);
  expect(abs(volumeAbove(cap, plane) - (PI * depth ** 2 * (3 - depth)) / 3)).toBeLessThan(1e-9);
  return cap;
}

describe('cutSurface', () => {
  it('halves a sphere into few good pieces, whose sides in the plane make up the whole circle', () => {
    for (const normal of directions(1, 4)) {
      const pieces = piecesOf(expectCap(ball, normal, 0), ball);
      expect(pieces.length).toBeLessThanOrEqual(9);
      let angle = 0;
      for (const piece of pieces) {
        expect(Math.max(piece.degreeU, piece.degreeV)).toBeLessThan(26);
        for (const [us, vs] of EDGES) {
          if (pointsOn(piece, us, vs).some((point) => abs(dot(point, normal)) > 1e-11)) continue;
          const ends = (xs) => (xs.length > 1 ? [-1, 1] : xs);
          angle += 2 * Math.asin(gap(...pointsOn(piece, ends(us), ends(vs))) / 2);
        }
        for (const [u, v] of PROBES.flatMap((u) => PROBES.map((v) => [u, v]))) {
          const { point, du, dv, normal: outward, jacobian } = evaluatePatch(piece, u, v);
          expect(gap(point, outward)).toBeLessThan(1e-7);
          expect(jacobian / (hypot(...du) * hypot(...dv))).toBeGreaterThan(0.3);
        }
      }
      expectRelative(angle, 2 * PI, 1e-10);
    }
  });

  it('gives spherical caps of any depth, down to one inside a patch', () => {
    const normals = directions(2, 4);
    for (const [k, height] of [-0.6, 0.8, 0.99, 1 - 1e-7].entries()) {
      expectCap(ball, normals[k], height);
    }
    expectRelative(area(cutSurface(ball, planeAt([0.2, 0.1, 1], 1 - 1e-7))), 2e-7 * PI, 1e-6);
  });

  it('cuts through corners, a hair from them, along edges and tangent to them', () => {
    const [normal] = directions(3, 1);
    for (const hair of [0, 1e-12, -1e-8, 1e-4]) {
      expectCap(ball, normal, dot(normal, unit([1, 1, 1])) + hair);
    }
    expectCap(ball, [1, 0, 1], 0);
    expectCap(ball, [1, 1e-6, 1], 0);
    expectCap(ball, UP, Math.SQRT1_2);
  });

  it('cuts patches with a collapsed edge, through the pole and past it', () => {
    const [normal] = directions(4, 1);
    for (const hair of [0, 1e-3, 0.3])
      expectCap(globe, normal, normal[2] - hair * Math.sign(normal[2]));
    const cone = revolution({ profile: pairs(0, 0, 1, 0, 0, 1) });
    const plane = { point: UP, normal: [1, 0.3, 0] };
    expectRelative(volumeAbove(cutBothWays(cone, plane)[0], plane), PI / 6, 1e-10);
  });

  it('cuts a curved triangle into one or two pieces of low degree', () => {
    const lift = (x, y) => [x, y, 0.1 * x * x - 0.05 * x * y + 0.07 * y * y];
    const points = [0, 0.5, 1].flatMap((y) =>
      [-1, 0, 1].flatMap((u) => lift((u * (1 - y)) / 2, y)),
    );
    const triangle = createSurface([patchFromGrid({ points, countU: 3, countV: 3 })]);
    for (const point of [
      [0, 0.3, 0],
      [1e-5, 1, 0.07],
      [0.4, 0, 0],
    ]) {
      const off = ([x, y, z]) => z - lift(x, y)[2];
      for (const { patches } of cutBothWays(triangle, { point, normal: [1, 0.2, 0.3] }, off)) {
        expect(patches.length).toBeLessThanOrEqual(2);
        expect(Math.max(...patches.flatMap((p) => [p.degreeU, p.degreeV]))).toBeLessThan(11);
      }
    }
  });

  it('halves a torus at any angle, through its saddles too', () => {
    const villarceau = [0.4 * cos(0.3), 0.4 * sin(0.3), Math.sqrt(1 - 0.4 ** 2)];
    for (const normal of [...directions(5, 2), villarceau]) {
      const plane = planeAt(normal, 0);
      const [half] = cutBothWays(ring, plane, offRing);
      expectRelative(area(half), 2 * PI ** 2 * 0.4, 1e-9);
      expectRelative(volumeAbove(half, plane), PI ** 2 * 0.4 ** 2, 1e-9);
    }
    for (const hair of [0, 1e-6]) cutBothWays(ring, planeAt([1, 0.2, 0], 0.6 + hair), offRing);
  });

  it('takes a narrow band off a torus in one piece for each patch', () => {
    const [band] = cutBothWays(ring, planeAt(UP, 0.4 * cos(0.01)), offRing);
    expect(band.patches).toHaveLength(4);
    expectRelative(area(band), 2 * PI * 0.4 * 0.02, 1e-9);
  });

  it.each([
    ['many waves', (u, v) => 0.1 * sin(7 * u + 2 * v)],
    ['islands and lakes', (u, v) => 0.1 * sin(4 * u) * cos(4 * v) + 0.03 * u],
    ['a saddle on the plane', (u, v) => u * v],
    ['a saddle of three valleys', (u, v) => u ** 3 - 3 * u * v * v],
    ['an edge in the plane', (u, v) => (1 - v * v) * (u + 0.3 * v)],
  ])('keeps half of an odd graph with %s', (_, f) => {
    const surface = graph(f);
    const [half] = cutBothWays(surface, planeAt(UP, 0), ([x, y, z]) => z - f(x, y));
    expectRelative(area(half), area(surface) / 2, 1e-8);
    expect(half.patches.length).toBeLessThan(60);
  });

  it('cuts a terrace as well as rounding allows: to the cube root of its error', () => {
    const terrace = graph((u) => u ** 3);
    const half = cutSurface(terrace, planeAt(UP, 0));
    expectRelative(area(half), area(terrace) / 2, Math.cbrt(1e-15));
    expect(half.patches.length).toBeLessThan(10);
  });

  it('cuts a cylinder aslant and along its length, far from the origin, with its groups', () => {
    const translate = [300, -200, 100];
    const rod = transform(cylinder({ radius: 0.5, length: 2 }), { translate });
    const slant = { point: along(translate, UP, 0.2), normal: [0.5, 0.3, 1] };
    const [top] = cutBothWays(rod, slant);
    expectRelative(volumeAbove(top, slant), 0.25 * PI * 0.8, 1e-9);
    expect(top.groups).toBe(rod.groups);
    expect(new Set(top.patches.map(({ group }) => group))).toEqual(new Set([1, 2]));
    const lengthwise = { point: along(translate, [0.6, 0.8, 0], 0.5 * cos(1)), normal: [3, 4, 0] };
    const segment = 0.25 * (1 - sin(1) * cos(1));
    expectRelative(volumeAbove(cutBothWays(rod, lengthwise)[0], lengthwise), 2 * segment, 1e-9);
  });

  it('cuts flat faces exactly, into flat faces', () => {
    const brick = box({ size: [1, 2, 3] });
    for (const surface of [brick, triangulate(brick, 2)]) {
      for (const normal of [...directions(6, 10), [2, 1, 0], [1, 1, -1]]) {
        const [half] = cutBothWays(surface, planeAt(normal, 0));
        expectRelative(area(half), 11, 1e-13);
        expectRelative(volumeAbove(half, planeAt(normal, 0)), 3, 1e-12);
        expect(half.patches.every((p) => p.degreeU === 1 && p.degreeV === 1)).toBe(true);
      }
      const corner = { point: [0.5, 1, 1.5 - 1e-3], normal: [1, 1, 1] };
      expect(cutBothWays(surface, corner)[0].patches.length).toBeLessThanOrEqual(6);
      expectRelative(area(cutSurface(surface, corner)), 1.5e-6, 1e-9);
    }
  });

  it('does not take a twisted quadrilateral for a flat one', () => {
    const twisted = createSurface([bilinearQuad([0, 0, 0], [1, 0, 0], [1, 1, 1], [0, 1, 0])]);
    cutBothWays(twisted, planeAt([0.1, 0.2, 1], 0.3), ([x, y, z]) => z - x * y);
  });

  it('keeps or drops whole what only touches the plane', () => {
    const [normal] = directions(7, 1);
    const touching = [
      [ball, planeAt(normal, -1 + 1e-10)],
      [ring, planeAt(UP, -0.4)],
      [cylinder({ radius: 0.5, length: 2 }), planeAt([0.6, 0.8, 0], -0.5)],
      [box({ size: [2, 2, 2] }), planeAt([1, 1, 0], -Math.SQRT2)],
    ];
    for (const [surface, plane] of touching) {
      const { patches } = cutSurface(surface, plane);
      expect(patches.map((patch) => surface.patches.indexOf(patch))).toEqual([
        ...surface.patches.keys(),
      ]);
      expect(cutSurface(surface, opposite(plane)).patches).toEqual([]);
    }
  });

  it('keeps a face in the plane only if it faces along the normal', () => {
    const cube = box({ size: [2, 2, 2] });
    const groupsOf = (plane) => cutSurface(cube, plane).patches.map(({ group }) => group);
    expect(groupsOf(planeAt(UP, -1))).toEqual([1, 2, 3, 4, 6]);
    expect(groupsOf(planeAt(UP, 1))).toEqual([6]);
    expect(cutSurface(disc({ radius: 1 }), planeAt(UP, 1e-10)).patches).toHaveLength(5);
    expect(cutSurface({ patches: [], groups: [] }, planeAt(UP, 0)).patches).toEqual([]);
  });

  it('refuses a bad plane', () => {
    expect(() => cutSurface(ball, { point: ORIGIN, normal: ORIGIN })).toThrow(invalid(/normal/));
    expect(() => cutSurface(ball, { normal: UP })).toThrow(invalid(/point/));
    expect(() => reflectSurface(ball, undefined)).toThrow(invalid(/point/));
  });
});

describe('reflectSurface', () => {
  it('puts the image of (u, v) at (-u, v) of the same patch, facing out', () => {
    const rod = cylinder({ radius: 0.5, length: 2 });
    const plane = { point: [1, 2, 3], normal: [2, -1, 2] };
    const image = reflectSurface(rod, plane);
    rod.patches.forEach((patch, k) => {
      const { point } = evaluatePatch(patch, 0.3, -0.6);
      const expected = along(point, unit(plane.normal), -2 * heightOf(point, plane));
      expect(gap(evaluatePatch(image.patches[k], -0.3, -0.6).point, expected)).toBeLessThan(1e-14);
      expect(image.patches[k].group).toBe(patch.group);
    });
    expectRelative(volume(image), PI / 2, 1e-12);
  });
});

describe('flat shapes', () => {
  it('have the right area and rim, and face +z', () => {
    const [round, square] = [disc({ radius: 3 }), rectangle({ size: [2, 5] })];
    expectRelative(area(round), 9 * PI, 1e-12);
    expectRelative(area(square), 10, 1e-15);
    expect(evaluatePatch(square.patches[0], 1, -1).point).toEqual([1, -2.5, 0]);
    for (const point of round.patches.slice(1).flatMap((patch) => pointsOn(patch, PROBES, [-1]))) {
      expectRelative(hypot(...point), 3, 1e-12);
    }
    for (const shape of [round, square]) {
      forEachNode(shape, 3, (point, normal) =>
        expect(abs(point[2]) + gap(normal, UP)).toBeLessThan(1e-15),
      );
    }
  });

  it('refuse bad sizes', () => {
    expect(() => disc({ radius: 0 })).toThrow(invalid(/radius/));
    for (const size of [[1, 2, 3], [1, -1], undefined]) {
      expect(() => rectangle({ size })).toThrow(invalid(/two positive numbers/));
    }
  });
});
