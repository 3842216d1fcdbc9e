import {
  area,
  bounds,
  box,
  cutSurface,
  disc,
  evaluateGrid,
  evaluatePatch,
  rectangle,
  sphere,
  transform,
} from '@scatterwave/geometry-patches';
import { createRandom } from '@scatterwave/test-fixtures';
import { describe, expect, it } from 'vitest';
import { checkBodiesApart, meshFromArrays, parseMesh } from '../../src/index.js';
import { pointIn, refusal, repairsOf, volumeFromOrigin } from '../helpers.js';
import { cube, moved, ring, separated, together, triangles, without } from '../solids.js';
import { binaryStl } from '../writers.js';

const at = (axis, level) => (point) => point[axis] === level;
const square = (x, y, side = 1, z = 0) => ({
  vertices: [
    [x, y, z],
    [x, y + side, z],
    [x + side, y + side, z],
    [x + side, y, z],
  ],
  faces: [[0, 1, 2, 3]],
});
const reversed = ({ vertices, faces }) => ({ vertices, faces: faces.map((f) => f.toReversed()) });
const ground = { plane: {} };

function expectOpenMeasures({ surface, ...mesh }, expected) {
  for (const value of [mesh.area, area(surface)]) expect(value).toBeCloseTo(expected.area, 12);
  for (const value of [mesh.volume, volumeFromOrigin(surface)])
    expect(value).toBeCloseTo(expected.volume, 12);
}

describe('symmetry', () => {
  it.each([
    [['x'], 5, 1],
    [['x', 'y'], 4, 1],
    [['x', 'y', 'z'], 3, 1],
  ])('%j closes a corner of a cube on either side, turned either way', (symmetry, area, volume) => {
    for (const sign of [1, -1]) {
      const whole = moved(cube(), (point) => point.map((x) => sign * x + 0));
      const open = without(whole, ...symmetry.map((_, axis) => at(axis, 0)));
      for (const mesh of [open, reversed(open), triangles(open), whole]) {
        const read = meshFromArrays({ ...mesh, symmetry });
        expectOpenMeasures(read, { area, volume });
        expect(read.bodies).toBe(1);
        expect(repairsOf(read)['symmetry-caps']).toBe(mesh === whole ? symmetry.length : undefined);
      }
    }
  });

  it('counts the images of a solid that is clear of a plane', () => {
    const mesh = together(without(cube([0, 3, 0]), at(0, 0)), cube([2, 1, 0]));
    expect(meshFromArrays({ ...mesh, symmetry: ['x', 'y'] }).bodies).toBe(2 + 4);
  });

  it('finds the planes after any placement, and puts the rims of a rounded file into them', () => {
    const random = createRandom(15);
    for (let trial = 0; trial < 12; trial++) {
      const triple = (low) => [0, 1, 2].map(() => low + 2 * random());
      const [scale, translate] = [triple(0.5), triple(-1)];
      const rotate = { axis: triple(-1), angle: 6 * random() };
      const undo = [
        { translate: translate.map((x) => -x) },
        { rotate: { ...rotate, angle: -rotate.angle } },
        { scale: scale.map((x) => 1000 / x) },
      ];
      const quarter = without(cube(), at(0, 0), at(1, 0), at(2, 0));
      const inFile = moved(triangles(quarter), (point) => {
        const coefficients = Float64Array.of(...point, ...Array(9).fill(0));
        const speck = { patches: [{ degreeU: 1, degreeV: 1, coefficients }], groups: [] };
        return [...undo.reduce(transform, speck).patches[0].coefficients.subarray(0, 3)];
      });
      const { surface } = parseMesh(binaryStl(inFile), {
        format: 'stl',
        unit: 'mm',
        symmetry: ['x', 'y'],
        plane: {},
        placement: [{ scale }, { rotate }, { translate }],
      });
      expect(volumeFromOrigin(surface)).toBeCloseTo(1, 5);
      const coordinates = surface.patches.flatMap((patch) => [
        ...evaluateGrid(patch, [-1, 1], [-1, 1]).points,
      ]);
      for (const x of coordinates) expect(Math.abs(x) < 1e-14 || Math.abs(x - 1) < 1e-5).toBe(true);
    }
  });

  it.each([0.003, -0.003])('moves a rim that is off by %f only when asked to', (offset) => {
    const mesh = without(cube([offset, 0, 0]), at(0, offset));
    const { code, message } = refusal(() => meshFromArrays({ ...mesh, symmetry: ['x'] }));
    expect(code).toBe(offset > 0 ? 'OPEN_SURFACE' : 'CROSSES_SYMMETRY_PLANE');
    expect(message).toMatch(/"weld: 0.005"/);
    const read = meshFromArrays({ ...mesh, symmetry: ['x'], weld: 0.005 });
    expectOpenMeasures(read, { area: 5 + 4 * offset, volume: 1 + offset });
    expect(repairsOf(read)).toEqual({ 'snapped-rims': 4 });
  });

  it('refuses a mesh on both sides, a hole, a fin in the plane and a slanted ground', () => {
    const symmetry = ['x'];
    const across = refusal(() => meshFromArrays({ ...cube([-0.25, 0, 0]), symmetry }));
    expect(across).toMatchObject({ code: 'CROSSES_SYMMETRY_PLANE' });
    expect(across.message).toMatch(/x = 0.*\(0.75, .*\(-0.25, /);
    expect(across.defects).toHaveLength(5);

    const half = without(cube(), at(0, 0));
    const hole = refusal(() => meshFromArrays({ ...without(half, at(0, 1)), symmetry }));
    expect(hole.code).toBe('OPEN_SURFACE');
    expect(pointIn(hole.message)[0]).toBe(1);
    expect(hole.defects).toHaveLength(4);

    const fin = moved(square(1, 0), ([z, y]) => [0, y, z]);
    expect(refusal(() => meshFromArrays({ ...together(half, fin), symmetry })).code).toBe(
      'OPEN_SURFACE',
    );
    expect(() => meshFromArrays({ ...half, symmetry, plane: { normal: [1, 0, 1] } })).toThrow(
      /x = 0 does not map the plane/,
    );
  });

  it('tells a body inside an open one from one in its hollow', () => {
    const big = without(cube([0, 0, 0], 4), at(0, 0), at(1, 0));
    for (const inner of [cube([1, 1, 1]), without(cube([0, 0, 1]), at(0, 0), at(1, 0))]) {
      const mesh = { ...together(big, inner), symmetry: ['x', 'y'] };
      expect(refusal(() => meshFromArrays(mesh)).code).toBe('NESTED_BODIES');
    }
    const halfRing = without(ring(8, 6), ([, y]) => y < 1e-9);
    const plug = without(cube([-0.25, 0, -0.25], 0.5), at(1, 0));
    expect(meshFromArrays({ ...together(halfRing, plug), symmetry: ['y'] }).bodies).toBe(2);
  });
});

describe('the ground', () => {
  it.each([0, -0.75, -0.999])('closes a box whose opening is at z = %f', (z) => {
    const open = without(cube([5, 5, z]), at(2, z));
    for (const mesh of [open, reversed(open)]) {
      const read = meshFromArrays({ ...mesh, ...ground });
      expect(read.volume).toBeCloseTo(1 + z, 12);
      const front = cutSurface(read.surface, { point: [0, 0, 0], normal: [0, 0, 1] });
      expect(volumeFromOrigin(front)).toBeCloseTo(1 + z, 12);
    }
  });

  it.each([1, -1])('turns flush parts towards the fluid at %i z', (sign) => {
    const mesh = together(square(0, 0), reversed(square(1, 1)), triangles(square(3, 0, 1, 1e-7)));
    const read = meshFromArrays({ ...mesh, plane: { normal: [0, 0, sign] } });
    expect(read).toMatchObject({ area: expect.closeTo(3, 12), volume: 0, bodies: 3 });
    for (const patch of read.surface.patches) {
      const { point, normal } = evaluatePatch(patch, 0.3, 0.2);
      expect([Math.abs(point[2]), normal[2]]).toEqual([0, sign]);
    }
  });

  it('takes a flush skirt beside a raised part, and refuses a recess', () => {
    const skirted = (z) =>
      reversed(together(without(cube([0, 0, z]), at(2, 0)), square(1, 0), square(0, -1)));
    const { surface } = meshFromArrays({ ...skirted(0), ...ground });
    expect([area(surface), volumeFromOrigin(surface)]).toEqual([
      expect.closeTo(7),
      expect.closeTo(1),
    ]);
    const flush = surface.patches.filter((patch) => bounds(patch).max[2] === 0);
    expect(flush.map((patch) => evaluatePatch(patch, 0, 0).normal[2])).toEqual([1, 1]);
    const { message } = refusal(() => meshFromArrays({ ...skirted(-1), ...ground }));
    expect(message).toMatch(/recess/);
    expect(pointIn(message)[2]).toBe(-1);
  });

  it('does not close an opening above it', () => {
    const { message } = refusal(() =>
      meshFromArrays({ ...without(cube([0, 0, -0.5]), at(1, 1)), ...ground }),
    );
    expect(message).toMatch(/No plane closes this opening/);
  });
});

describe('the refusal of an open mesh', () => {
  it.each([
    [without(cube(), at(1, 0)), {}, /"symmetry: \[y\]".*normal: \[0, 1, 0\]/],
    [without(cube(), at(0, 0), at(2, 0)), {}, /"symmetry: \[x, z\]"\. Otherwise/],
    [without(cube(), at(0, 0), at(2, 0)), { symmetry: ['z'] }, /"symmetry: \[x, z\]"/],
    [
      without(cube(), at(2, 1)),
      { unit: 'cm' },
      /job "plane: \{ point: \[0, 0, 0.01\], normal: \[0, 0, -1\], boundary: hard \}"/,
    ],
    [
      without(cube([0, 0, 2]), at(0, 0), at(2, 2)),
      {},
      /"symmetry: \[x\]" and "plane: \{ point: \[0, 0, 2\]/,
    ],
    [
      without(cube(), at(0, 1)),
      {
        placement: [{ translate: [-1, 0, 0] }, { rotate: { axis: [0, 0, 1], angle: Math.PI / 2 } }],
      },
      /"symmetry: \[y\]"/,
    ],
    [together(without(cube(), at(0, 0)), cube([-3, 0, 0])), {}, /Fill the holes/],
    [without(cube(), at(2, 0), at(2, 1)), {}, /Fill the holes/],
  ])('gives the line that closes it, case %#', (mesh, options, advice) => {
    expect(refusal(() => meshFromArrays({ ...mesh, ...options })).message).toMatch(advice);
  });

  it('sees through the rounding of separate faces', () => {
    const random = createRandom(3);
    const half = separated(triangles(without(cube(), at(0, 0))));
    const rough = moved(half, (point) => point.map((x) => x + 4e-7 * (random() - 0.5)));
    expect(refusal(() => meshFromArrays(rough)).message).toMatch(/"symmetry: \[x\]"/);
    expect(meshFromArrays({ ...rough, symmetry: ['x'] }).volume).toBeCloseTo(1, 5);
  });
});

describe('bodies that are placed apart', () => {
  const to = (surface, ...translate) => transform(surface, { translate });
  const ball = (radius, ...center) => sphere({ radius, center });
  const half = (surface) => cutSurface(surface, { point: [0, 0, 0], normal: [1, 0, 0] });
  const block = box({ size: [2, 2, 2] });
  const patch = rectangle({ size: [1, 1] });
  const verdict = (surfaces, planes) => {
    try {
      checkBodiesApart(surfaces, planes);
      return 'apart';
    } catch (error) {
      return error.code;
    }
  };
  const [CROSS, NESTED] = ['INTERSECTING_SURFACE', 'NESTED_BODIES'];

  it.each([
    ['one crosses the image of the other', [ball(1, 2, 0, 0), ball(1, -2, 1.9, 0)], CROSS],
    ['one is clear of it', [ball(1, 2, 0, 0), ball(1, -2, 1.5, 1.5)], 'apart'],
    ['one lies in it', [ball(1, 2, 0, 0), ball(0.2, -2, 0, 0)], NESTED],
    ['a half lies in a half', [half(block), half(ball(0.1, 0, 0, 0))], NESTED],
    ['a half lies beside a half', [half(ball(1, 0, 0, 0)), half(ball(0.1, 0, 0.9, 0.9))], 'apart'],
  ])('under symmetry: %s', (_, surfaces, expected) => {
    expect(verdict(surfaces, { symmetry: ['x'] })).toBe(expected);
  });

  it.each([
    ['two cross only behind it', [ball(1, 0, 0, -0.8), ball(1, 1.5, 0, -0.8)], 'apart'],
    ['two cross in front', [ball(1, 0, 0, -0.3), ball(1, 1.5, 0, -0.3)], CROSS],
    ['flush parts share an edge', [patch, to(patch, 1, 0.3, 0)], 'apart'],
    ['flush parts overlap', [patch, to(patch, 0.99, 0.3, 0)], CROSS],
    ['a disc lies in a larger part', [disc({ radius: 0.01 }), patch], CROSS],
    ['a disc touches a part', [to(disc({ radius: 1 }), 1.5, 0, 0), patch], 'apart'],
    ['a block stands beside a part', [to(block, 1.5, 0, 1), patch], 'apart'],
    ['a block stands partly on it', [to(block, 1.4, 0, 1), patch], CROSS],
    ['a block covers it', [to(block, 0, 0, 1), patch], NESTED],
    ['a block floats above it', [to(block, 0, 0, 1.01), patch], 'apart'],
  ])('on the ground: %s', (_, surfaces, expected) => {
    expect(verdict(surfaces, ground)).toBe(expected);
  });
});
