import { createRandom } from '@scatterwave/test-fixtures';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { meshFromArrays } from '../src/index.js';
import { expectMeasures, pointIn, refusal, repairsOf } from './helpers.js';
import {
  closedGrid,
  cube,
  moved,
  prism,
  ring,
  separated,
  skew,
  together,
  triangles,
} from './solids.js';

const unitCube = { area: 6, volume: 1 };

describe('repair', () => {
  it('welds equal vertices, and those that rounding has parted', () => {
    const random = createRandom(1);
    const soup = separated(triangles(cube()));
    expect(repairsOf(meshFromArrays(soup))).toEqual({ 'welded-vertices': 28 });
    const mesh = meshFromArrays(moved(soup, (point) => point.map((x) => x + 1e-6 * random())));
    expect(repairsOf(mesh)).toEqual({ 'welded-vertices': 28 });
    expectMeasures(mesh, unitCube, 3e-6);
  });

  it('leaves the smallest details of a closed mesh alone', () => {
    const mesh = meshFromArrays(
      prism(
        [
          [0, 0],
          [1, 0],
          [1, 1 - 3e-6],
          [1 - 3e-6, 1],
          [0, 1],
        ],
        1,
      ),
    );
    expect(mesh.repairs).toEqual([]);
    expect(1 - mesh.volume).toBeCloseTo(4.5e-12, 14);
  });

  it.each([1e-12, 1e-8, 9e-7, 1.1e-6, 2e-6, 1e-5])('copes with a corner cut off at %s', (cut) => {
    const { vertices, faces } = cube();
    // Vertex 0 gives way to a tiny triangle, and the faces around it become needles.
    const beside = { 1: 8, 3: 9, 4: 10 };
    const trimmed = faces.map((face) =>
      face.flatMap((v, k) => (v === 0 ? [beside[face.at(k - 1)], beside[face[(k + 1) % 4]]] : v)),
    );
    const corner = [
      [cut, 0, 0],
      [0, cut, 0],
      [0, 0, cut],
    ];
    const mesh = meshFromArrays(
      moved(
        triangles({ vertices: [...vertices, ...corner], faces: [...trimmed, [8, 10, 9]] }),
        skew,
      ),
    );
    expectMeasures(mesh, unitCube, 1e-5);
  });

  it('drops doubled and empty faces', () => {
    const { vertices, faces } = triangles(cube());
    const extra = [faces[3], faces[5].toReversed(), [0, 0, 1], [2, 2, 2], [0, 8, 6]];
    const mesh = meshFromArrays({
      vertices: [...vertices, [0.5, 0.5, 0.5]],
      faces: [...faces, ...extra],
    });
    expect(repairsOf(mesh)).toEqual({ 'duplicate-faces': 2, 'zero-area-faces': 3 });
    expect(mesh.elements).toBe(12);
    expectMeasures(mesh, unitCube);
  });

  it.each([false, true])('accepts a T-junction (filled by a line-shaped face: %s)', (isFilled) => {
    const { vertices, faces } = cube();
    const split = [[4, 8, 7], [8, 5, 6, 7].toReversed(), ...(isFilled ? [[4, 5, 8]] : [])];
    const mesh = meshFromArrays(
      moved({ vertices: [...vertices, [0.3, 0, 1]], faces: faces.toSpliced(1, 1, ...split) }, skew),
    );
    expect(repairsOf(mesh)).toEqual({
      'unmatched-edges': 3,
      'flipped-faces': 1,
      ...(isFilled && { 'zero-area-faces': 1 }),
    });
    expectMeasures(mesh, unitCube);
  });

  it('restores any shuffled, flipped and doubled mesh, at any scale and place', () => {
    const solids = [ring(9, 5), cube([-0.4, -0.4, -0.4], 0.8)].map((solid) => triangles(solid));
    const clean = together(...solids);
    const expected = { area: 0, volume: 0 };
    // Each solid's volume is the sum of the signed tetrahedra from the origin to its triangles.
    for (const { vertices, faces } of solids) {
      let volume = 0;
      for (const face of faces) {
        const [a, b, c] = face.map((vertex) => vertices[vertex]);
        const normal = [0, 1, 2].map((i) => {
          const [j, k] = [(i + 1) % 3, (i + 2) % 3];
          return (b[j] - a[j]) * (c[k] - a[k]) - (b[k] - a[k]) * (c[j] - a[j]);
        });
        expected.area += Math.hypot(...normal) / 2;
        volume += normal.reduce((sum, n, i) => sum + n * a[i], 0) / 6;
      }
      expected.volume += Math.abs(volume);
    }
    const choice = fc.record({
      seed: fc.nat(),
      exponent: fc.integer({ min: -9, max: 9 }),
      shift: fc.constantFrom(0, 1e4),
    });
    fc.assert(
      fc.property(choice, ({ seed, exponent, shift }) => {
        const random = createRandom(seed);
        const scale = 10 ** exponent;
        const faces = clean.faces
          .flatMap((face) => (random() < 0.1 ? [face, face] : [face]))
          .map((face) => ({ face: random() < 0.5 ? face.toReversed() : face, rank: random() }))
          .sort((a, b) => a.rank - b.rank)
          .map(({ face }) => face);
        const mesh = meshFromArrays(
          separated(moved({ ...clean, faces }, (p) => skew(p).map((x) => scale * (x + shift)))),
        );
        expect(mesh).toMatchObject({ bodies: 2, elements: clean.faces.length });
        expectMeasures(
          mesh,
          { area: expected.area * scale ** 2, volume: expected.volume * scale ** 3 },
          1e-7,
        );
      }),
      { seed: 3, numRuns: 40 },
    );
  });

  it('joins triangles of one plane and group into quadrilaterals, and no others', () => {
    const flat = triangles(cube());
    expect(meshFromArrays(moved(flat, skew)).surface.patches).toHaveLength(6);
    expect(
      meshFromArrays({ ...flat, groups: flat.faces.map((_, i) => Number(i === 0)) }).surface
        .patches,
    ).toHaveLength(7);
    const bent = moved(flat, (point, i) => (i === 6 ? [1, 1, 1.0001] : point));
    expect(meshFromArrays(bent).surface.patches).toHaveLength(7);
  });
});

describe('refusal', () => {
  it('names a hole, and lists its rim', () => {
    const { vertices, faces } = cube([10, 20, 30]);
    const error = refusal(() =>
      meshFromArrays({ vertices, faces: faces.toSpliced(1, 1), unit: 'mm' }),
    );
    expect(error.code).toBe('OPEN_SURFACE');
    expect(error.message).toMatch(/4 open edges around 1 hole/);
    expect(pointIn(error.message)[2]).toBe(31);
    expect(error.defects.map(({ shape, points }) => [shape, points[2], points[5]])).toEqual(
      Array(4).fill(['edge', 31, 31]),
    );
  });

  it('does not close a real slit, nor a hole in a small body beside a large one', () => {
    const slit = moved(separated(cube()), (point, i) => (i === 4 ? [0, 0, 1.0002] : point));
    expect(refusal(() => meshFromArrays(slit)).code).toBe('OPEN_SURFACE');
    const small = cube([2000, 0, 0], 0.001);
    expect(
      refusal(() => meshFromArrays(together(cube(), { ...small, faces: small.faces.slice(1) })))
        .code,
    ).toBe('OPEN_SURFACE');
  });

  it('names an edge of four faces, and an inner wall', () => {
    const error = refusal(() => meshFromArrays(together(cube(), cube([1, 1, 0]))));
    expect(error).toMatchObject({ code: 'NON_MANIFOLD', defects: [{ shape: 'edge' }] });
    expect(pointIn(error.message).slice(0, 2)).toEqual([1, 1]);
    expect(refusal(() => meshFromArrays(together(cube(), cube([1, 0, 0])))).message).toMatch(
      /4 non-manifold edges/,
    );
  });

  it('knows a Klein bottle', () => {
    const place = (a, b) => {
      const r = 3 + Math.cos(a / 2) * Math.sin(b) - Math.sin(a / 2) * Math.sin(2 * b);
      return [
        r * Math.cos(a),
        r * Math.sin(a),
        Math.sin(a / 2) * Math.sin(b) + Math.cos(a / 2) * Math.sin(2 * b) + 0.1 * Math.cos(b),
      ];
    };
    expect(refusal(() => meshFromArrays(triangles(closedGrid(12, 7, place, true)))).code).toBe(
      'NON_ORIENTABLE',
    );
  });

  it('knows a sheet with two sides', () => {
    const vertices = [
      [0, 0, 0],
      [1, 0, 0],
      [1, 1, 0],
      [0, 1, 0],
    ];
    const faces = [
      [0, 1, 2],
      [0, 2, 3],
      [1, 0, 3],
      [1, 3, 2],
    ];
    expect(refusal(() => meshFromArrays({ vertices, faces })).message).toMatch(/no volume/);
  });
});
