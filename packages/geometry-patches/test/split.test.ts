import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  area,
  box,
  ellipsoid,
  evaluatePatch,
  patchLengths,
  revolution,
  sphere,
  splitPatch,
  splitToSize,
  subPatch,
  torus,
  volume,
} from '../src/index.js';
import { truncatePatch } from '../src/truncate.js';
import { expectRelative, gap, invalid } from './helpers.js';

const { PI, sin, cos } = Math;
const [face] = sphere({ radius: 1 }).patches;
const withPoles = revolution({ profile: (t) => [sin(PI * t), cos(PI * t)] });

describe('subPatch', () => {
  it('keeps points and normals within its tolerance, at any size and aspect', () => {
    const number = (min, max) =>
      fc.integer({ min: 0, max: 1000 }).map((k) => min + ((max - min) * k) / 1000);
    const range = fc.tuple(number(-5, 0), number(0, 1)).map(([exponent, place]) => {
      const width = 2 * 10 ** exponent;
      const from = -1 + place * (2 - width);
      return [from, from + width];
    });
    const patches = [face, ellipsoid({ semiAxes: [1, 7, 2] }).patches[0], withPoles.patches[0]];
    const within = ([from, to], x) => from + ((x + 1) * (to - from)) / 2;
    fc.assert(
      fc.property(
        fc.constantFrom(...patches),
        range,
        range,
        number(-9, -2),
        (patch, u, v, digits) => {
          const tolerance = 10 ** digits;
          const piece = subPatch(patch, { u, v, tolerance });
          const size = Math.max(...patchLengths(piece));
          for (const [s, t] of [
            [-1, 0.9],
            [0.2, -0.7],
            [0.9, 0.1],
          ]) {
            const actual = evaluatePatch(piece, s, t);
            const exact = evaluatePatch(patch, within(u, s), within(v, t));
            expect(gap(actual.point, exact.point)).toBeLessThan(tolerance * size + 1e-14);
            expect(gap(actual.normal, exact.normal)).toBeLessThan(2 * tolerance);
          }
        },
      ),
      { seed: 2, numRuns: 200 },
    );
  });

  it('gives small pieces low degrees', () => {
    const degree = (width, tolerance) => {
      const piece = subPatch(face, { u: [0.3, 0.3 + width], v: [0.5, 0.5 + width], tolerance });
      return Math.max(piece.degreeU, piece.degreeV);
    };
    // The n-th coefficient of an arc of half-angle h is about 2 (h/2)^n / n!.
    expect(degree(0.2, 1e-5)).toBeLessThanOrEqual(5);
    expect(degree(0.02, 1e-5)).toBeLessThanOrEqual(3);
    expect(degree(1e-6, 1e-5)).toBe(1);
    expect(degree(1e-4, 1e-14)).toBeLessThanOrEqual(4);
  });
});

it('truncates without moving corners or opening a collapsed edge', () => {
  const [patch] = withPoles.patches;
  const rough = truncatePatch(patch, 1e-2);
  expect(rough.degreeV).toBeLessThan(8);
  for (const [u, v] of [
    [-1, -1],
    [0.4, -1],
    [1, 1],
  ]) {
    expect(gap(evaluatePatch(rough, u, v).point, evaluatePatch(patch, u, v).point)).toBeLessThan(
      1e-14,
    );
  }
});

describe('splitting', () => {
  it('orders the pieces with u fastest and keeps their group', () => {
    const pieces = splitPatch({ ...face, group: 4 }, { u: 2, v: [-1, 0.5, 1] });
    expect(pieces.map(({ group }) => group)).toEqual([4, 4, 4, 4]);
    expect(
      gap(evaluatePatch(pieces[1], 0, 1).point, evaluatePatch(face, 0.5, 0.5).point),
    ).toBeLessThan(1e-14);
  });

  it.each([
    ['sphere', sphere({ radius: 1 }), (4 * PI) / 3],
    ['sphere with poles', withPoles, (4 * PI) / 3],
    ['spheroid', ellipsoid({ semiAxes: [4, 0.5, 0.5] }), (4 * PI) / 3],
    ['torus', torus({ majorRadius: 1, minorRadius: 0.3 }), 0.18 * PI * PI],
  ])('cuts a %s to size with little waste', (_, surface, exactVolume) => {
    const split = splitToSize(surface, { wavelength: 0.1, wavelengths: 2 });
    expect(Math.max(...split.patches.flatMap(patchLengths))).toBeLessThan(0.2 + 1e-9);
    expect(split.patches.length * 0.04).toBeLessThan(1.6 * area(surface));
    expectRelative(volume(split), exactVolume, 1e-12);
  });

  it('cuts each direction by its own length', () => {
    expect(splitToSize(box({ size: [10, 3, 0.1] }), { size: 1 }).patches).toHaveLength(
      2 * (30 + 10 + 3),
    );
  });

  it('refuses bad and excessive requests', () => {
    const ball = sphere({ radius: 1000 });
    expect(() => splitToSize(ball, { size: 1e-3 })).toThrow(
      expect.objectContaining({ code: 'TOO_LARGE' }),
    );
    expect(() => splitToSize(ball, {})).toThrow(invalid(/either/));
    expect(() => splitToSize(ball, { size: 0 })).toThrow(invalid(/size is 0/));
    expect(() => splitPatch(face, { u: 1.5 })).toThrow(invalid(/whole/));
    expect(() => splitPatch(face, { v: [-1, 0.5, 0] })).toThrow(invalid(/ascending/));
    expect(() => subPatch(face, { u: [0, 2] })).toThrow(invalid(/-1 to 1/));
    expect(() => truncatePatch(face, Number.NaN)).toThrow(invalid(/tolerance/));
  });
});
