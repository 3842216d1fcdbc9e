import { describe, expect, it } from 'vitest';
import {
  area,
  box,
  createSurface,
  cylinder,
  evaluatePatch,
  findCreases,
  gradeTowardsCreases,
  patchLengths,
  revolution,
  sphere,
  splitPatch,
  splitToSize,
  torus,
  transform,
  volume,
} from '../src/index.js';
import { expectRelative, invalid, pairs, triangulate } from './helpers.js';

const { PI } = Math;
const cube = box({ size: [1, 1, 1] });
const MIDDLES = { u0: [-1, 0], u1: [1, 0], v0: [0, -1], v1: [0, 1] };
const middleOf = (surface, { patch, side }) =>
  evaluatePatch(surface.patches[patch], ...MIDDLES[side]);

/** ∫ angle ds over the creases, each counted from both sides. Exact for edges of constant speed. */
const totalTurn = (surface, creases) =>
  creases.reduce((sum, crease) => {
    const { du, dv } = middleOf(surface, crease);
    return sum + 2 * Math.hypot(...(crease.side[0] === 'u' ? dv : du)) * crease.angle;
  }, 0);

/** Splits each patch in its own way, so that few corners meet. */
const staggered = (surface, tolerance) =>
  createSurface(
    surface.patches.flatMap((patch, k) =>
      splitPatch(patch, { u: 2 + (k % 3), v: 1 + (k % 5), tolerance }),
    ),
  );

describe('findCreases', () => {
  it.each([
    ['six faces', cube],
    ['triangles', triangulate(cube, 7)],
    ['patches that do not meet corner to corner', staggered(cube)],
    ['such triangles', staggered(triangulate(cube, 2))],
    ['mirrored faces far away', transform(cube, { scale: -1, translate: [1e5, 0, 0] })],
    ['graded strips', gradeTowardsCreases(staggered(cube), { levels: 4 })],
  ])('finds the twelve edges of a cube of %s', (_, surface) => {
    const creases = findCreases(surface);
    for (const { angle } of creases) expect(angle).toBeCloseTo(PI / 2, 9);
    expectRelative(totalTurn(surface, creases), 24 * (PI / 2), 1e-9);
  });

  it('finds none on smooth bodies, with poles or cracks', () => {
    const poles = revolution({ profile: (t) => [Math.sin(PI * t), Math.cos(PI * t)] });
    const ring = torus({ majorRadius: 2, minorRadius: 1 });
    for (const surface of [
      sphere({ radius: 1 }),
      poles,
      staggered(poles, 1e-4),
      staggered(ring, 1e-4),
    ]) {
      expect(findCreases(surface, { minAngle: 0.01 })).toEqual([]);
    }
  });

  it('tells concave from convex', () => {
    const stepped = revolution({ profile: pairs(0, 0, 2, 0, 2, 1, 1, 1, 1, 2, 0, 2) });
    for (const surface of [stepped, staggered(stepped, 1e-6)]) {
      const concave = findCreases(surface).filter(({ angle }) => angle < 0);
      expectRelative(totalTurn(surface, concave), 2 * (2 * PI) * (-PI / 2), 1e-4);
      for (const crease of concave) expect(middleOf(surface, crease).point[2]).toBeCloseTo(1, 5);
    }
  });

  it('measures a blade and the rims of a cylinder', () => {
    const lens = staggered(revolution({ profile: pairs(0, -0.01, 1, 0, 0, 0.01) }));
    const creases = findCreases(lens);
    expectRelative(totalTurn(lens, creases), 4 * PI * (PI - 2 * Math.atan(0.01)), 1e-9);
    expect(findCreases(cylinder({ radius: 1, length: 3 }))).toHaveLength(16);
  });

  it('lists the borders of groups on request, and never an open edge', () => {
    const { patches } = sphere({ radius: 1 });
    const capped = createSurface(patches.map((patch, k) => ({ ...patch, group: k === 0 ? 1 : 2 })));
    expect(findCreases(capped)).toEqual([]);
    expect(findCreases(capped, { groupBorders: true })).toHaveLength(8);
    expect(findCreases(createSurface(cube.patches.slice(1)))).toHaveLength(16);
  });
});

describe('gradeTowardsCreases', () => {
  it.each([
    [0.25, 7],
    [0.5, 6],
  ])('narrows strips by %d and keeps the body', (ratio, strips) => {
    const graded = gradeTowardsCreases(cube, { levels: 3, ratio });
    expect(graded.patches).toHaveLength(6 * strips ** 2);
    expectRelative(Math.min(...graded.patches.flatMap(patchLengths)), ratio ** 3, 1e-12);
    expectRelative(area(graded), 6, 1e-13);
    expectRelative(volume(graded), 1, 1e-13);
  });

  it('leaves patches away from the creases alone', () => {
    const split = splitToSize(cube, { size: 1 / 3 });
    const graded = gradeTowardsCreases(split, { levels: 2 });
    expect(graded.patches.filter((patch) => split.patches.includes(patch))).toHaveLength(6);
  });

  it.each([
    { levels: -1 },
    { levels: 2, ratio: 0.9 },
    { levels: 1, creases: [{ patch: 6, side: 'u0' }] },
  ])('refuses %j', (options) =>
    expect(() => gradeTowardsCreases(cube, options)).toThrow(invalid()),
  );
});
