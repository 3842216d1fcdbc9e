import { describe, expect, it } from 'vitest';
import {
  area,
  bounds,
  box,
  createSurface,
  cylinder,
  ellipsoid,
  evaluatePatch,
  mergeSurfaces,
  revolution,
  sphere,
  torus,
  transform,
  volume,
} from '../src/index.js';
import { expectRelative, forEachNode, gap, invalid, pairs, winding } from './helpers.js';

const { PI, sin, cos, sqrt } = Math;
const cone = pairs(0, 0, 3, 0, 0, 4);
const eccentricity = sqrt(1 - 1 / 49);
const ring = (t) => [2 + cos(2 * PI * t) / 2, sin(2 * PI * t) / 2];
const dome = [(t) => [t, 0], (t) => [cos((PI * t) / 2), sin((PI * t) / 2)]];

describe('shapes', () => {
  it.each([
    ['sphere', () => sphere({ radius: 2, center: [5, -1, 3] }), 16 * PI, (32 * PI) / 3, [5, -1, 3]],
    [
      'spheroid',
      () => ellipsoid({ semiAxes: [7, 1, 1] }),
      2 * PI * (1 + (7 * Math.asin(eccentricity)) / eccentricity),
      (28 * PI) / 3,
      [0, 0, 0],
    ],
    ['torus', () => torus({ majorRadius: 2, minorRadius: 0.5 }), 4 * PI * PI, PI * PI, [2, 0, 0]],
    ['box', () => box({ size: [1, 2, 3] }), 22, 6, [0, 0, 0]],
    ['cylinder', () => cylinder({ radius: 2, length: 3 }), 20 * PI, 12 * PI, [0, 0, 0]],
    ['cone', () => revolution({ profile: cone }), 24 * PI, 12 * PI, [0, 0, 1.5]],
    [
      'cone from its tip',
      () => revolution({ profile: cone.toReversed() }),
      24 * PI,
      12 * PI,
      [0, 0, 1.5],
    ],
    [
      'cone drawn with its axis',
      () => revolution({ profile: pairs(3, 0, 0, 4, 0, 2, 0, 0, 3, 0) }),
      24 * PI,
      12 * PI,
      [0, 0, 1.5],
    ],
    [
      'washer',
      () => revolution({ profile: pairs(1, 0, 1, 1, 2, 1, 2, 0), closed: true }),
      12 * PI,
      3 * PI,
      [1.5, 0, 0.5],
    ],
    ['ring from a function', () => revolution({ profile: ring }), 4 * PI * PI, PI * PI, [2, 0, 0]],
    [
      'dome from two functions',
      () => revolution({ profile: dome }),
      3 * PI,
      (2 * PI) / 3,
      [0, 0, 0.5],
    ],
  ])('%s is closed, with the right area and volume', (_, make, exactArea, exactVolume, inside) => {
    const surface = make();
    expectRelative(area(surface), exactArea, 1e-11);
    expectRelative(volume(surface), exactVolume, 1e-12);
    expect(winding(surface, inside, 60)).toBeCloseTo(1, 6);
  });

  it('names the faces of a box and a cylinder, and numbers the pieces of a profile', () => {
    const part = (surface, key) => {
      const { id } = surface.groups.find((group) => (group.name ?? group.id) === key);
      return createSurface(surface.patches.filter((patch) => patch.group === id));
    };
    const both = mergeSurfaces([box({ size: [2, 4, 6] }), cylinder({ radius: 1, length: 8 })]);
    for (const [axis, letter] of ['x', 'y', 'z'].entries()) {
      expect(bounds(part(both, `${letter}+`)).min[axis]).toBe(axis + 1);
      expect(bounds(part(both, `${letter}-`)).max[axis]).toBe(-axis - 1);
    }
    expect(bounds(part(both, 'top')).min[2]).toBeCloseTo(4, 12);
    expectRelative(area(part(both, 'side')), 16 * PI, 1e-12);
    expectRelative(area(part(revolution({ profile: cone }), 0)), 9 * PI, 1e-12);
    expectRelative(area(part(revolution({ profile: cone.toReversed() }), 0)), 15 * PI, 1e-12);
  });

  it('puts the sphere on six patches, to rounding error', () => {
    const surface = sphere({ radius: 1 });
    expect(surface.patches).toHaveLength(6);
    forEachNode(surface, 9, (point, normal) => {
      expect(Math.abs(Math.hypot(...point) - 1)).toBeLessThan(1e-14);
      expect(gap(point, normal)).toBeLessThan(1e-12);
    });
  });

  it.each([[[1, 1.2, 1.4]], [[1, 9, 2]], [[0.1, 3, 4]], [[100, 1, 1]], [[5, 5, 1]]])(
    'covers the ellipsoid %j once',
    (semiAxes) => {
      const surface = ellipsoid({ semiAxes });
      expectRelative(
        volume(surface),
        semiAxes.reduce((a, b) => a * b, (4 * PI) / 3),
        1e-12,
      );
      forEachNode(surface, 3, (point) => {
        expect(Math.hypot(...point.map((x, k) => x / semiAxes[k]))).toBeCloseTo(1, 13);
      });
    },
  );

  it('gives the limit of the normal at a pole', () => {
    const { patches } = revolution({ profile: (t) => [sin(PI * t), cos(PI * t)] });
    for (const v of [-1, 1 - 1e-12, 1]) {
      const { point, normal } = evaluatePatch(patches[0], 0.3, v);
      expect(gap(point, normal)).toBeLessThan(1e-9);
    }
  });

  it('joins points by a spline that converges at fourth order', () => {
    const error = (n) => {
      const profile = Array.from({ length: n + 1 }, (_, k) => [
        sin((PI * k) / n),
        cos((PI * k) / n),
      ]);
      return Math.abs(volume(revolution({ profile, smooth: true })) - (4 * PI) / 3);
    };
    expect(error(8) / error(16)).toBeGreaterThan(14);
    const loop = Array.from({ length: 24 }, (_, k) => ring(k / 24));
    expectRelative(
      volume(revolution({ profile: loop, smooth: true, closed: true })),
      PI * PI,
      1e-4,
    );
  });

  it('keeps the corners of a spline', () => {
    const arc = Array.from({ length: 17 }, (_, k) => dome[1](k / 16));
    const surface = revolution({ profile: [[0, 0], ...arc], smooth: true, corners: [1] });
    expectRelative(area(surface), 3 * PI, 1e-4);
    expect(bounds(surface).min[2]).toBeCloseTo(0, 3);
  });

  it.each([
    [() => sphere({ radius: -1 }), /radius is -1/],
    [() => sphere({ radius: 1, center: [0, Number.NaN, 0] }), /center/],
    [() => ellipsoid({ semiAxes: [1, 0, 1] }), /semiAxes/],
    [() => box({ size: [1, 2] }), /size/],
    [() => cylinder({ radius: 1 }), /length is undefined/],
    [() => torus({ majorRadius: 1, minorRadius: 1 }), /crosses itself/],
    [() => revolution({ profile: [] }), /profile/],
    [() => revolution({ profile: pairs(0, 0, 1, 0, 1, 1) }), /open/],
    [() => revolution({ profile: pairs(0, 0, -1, 1, 0, 2) }), /crosses the axis/],
    [() => revolution({ profile: pairs(0, 0, 1, 1, 0, 2, 1, 3, 0, 4) }), /pinches/],
    [() => revolution({ profile: pairs(0, 0, 2, 2, 2, 0, 0, 3) }), /meets itself/],
    [() => revolution({ profile: pairs(0, 0, 0, 1, 0, 2) }), /encloses nothing/],
    [
      () =>
        revolution({
          profile: [
            [0, 0],
            [1, '1'],
            [0, 2],
          ],
        }),
      /two finite numbers/,
    ],
    [() => revolution({ profile: [dome[1], dome[0]] }), /make them meet/],
    [
      () => revolution({ profile: (t) => [sqrt(t * (1 - t)), t] }),
      /profile is not smooth near t = 0.0000/,
    ],
  ])('refuses bad dimensions (%#)', (make, message) => {
    expect(make).toThrow(invalid(message));
  });
});

describe('transform', () => {
  const brick = box({ size: [2, 4, 6] });

  it('scales, mirrors, rotates and then translates', () => {
    const moved = transform(transform(brick, { translate: [1, 2, 3] }), {
      translate: [0, 0, 10],
      rotate: { axis: [0, 0, 2], angle: PI / 2 },
      mirror: { normal: [1, 0, 0], point: [-1, 7, 7] },
      scale: 0.5,
    });
    // x: [0, 2] is halved to [0, 1], mirrored to [-3, -2], and turned onto y.
    expect(gap(bounds(moved).min, [-2, -3, 10])).toBeLessThan(1e-14);
    expect(gap(bounds(moved).max, [0, -2, 13])).toBeLessThan(1e-14);
  });

  it.each([
    { mirror: { normal: [1, 2, 3] } },
    { scale: -1 },
    { scale: [1, -1, 1], mirror: { normal: [0, 0, 1] } },
  ])('keeps normals outward under %j', (steps) => {
    expectRelative(volume(transform(brick, steps)), 48, 1e-14);
  });

  it.each([{ scale: 0 }, { rotate: { axis: [0, 0, 0], angle: 1 } }, { shift: [1, 0, 0] }])(
    'refuses %j',
    (steps) => expect(() => transform(brick, steps)).toThrow(invalid()),
  );
});
