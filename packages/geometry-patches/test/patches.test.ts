import { describe, expect, it } from 'vitest';
import {
  area,
  bilinearQuad,
  bounds,
  createSurface,
  evaluateGrid,
  evaluatePatch,
  flatPatches,
  flatTriangle,
  flipPatch,
  patchesFromFunction,
  patchFromGrid,
  patchLengths,
  sphere,
  torus,
  transform,
  volume,
} from '../src/index.js';
import { expectRelative, forEachNode, gap, invalid } from './helpers.js';

const { PI, sin, cos, sqrt } = Math;

describe('flat patches', () => {
  const triangle = flatTriangle([1, 0, 0], [0, 1, 0], [0, 0, 1], 7);

  it('make a triangle with its normal, area and share of the volume', () => {
    expect(triangle.group).toBe(7);
    expect(evaluatePatch(triangle, -1, -1).point).toEqual([1, 0, 0]);
    expect(evaluatePatch(triangle, 0.5, 1).point).toEqual([0, 0, 1]);
    for (const v of [0, 1]) {
      expect(
        gap(
          evaluatePatch(triangle, 0.2, v).normal,
          [1, 1, 1].map((x) => x / sqrt(3)),
        ),
      ).toBeLessThan(1e-15);
    }
    expectRelative(area(triangle), sqrt(3) / 2, 1e-15);
    expectRelative(volume(triangle), 1 / 6, 1e-15);
    expectRelative(volume(flipPatch(triangle)), -1 / 6, 1e-15);
    expect(bounds(triangle)).toEqual({ min: [0, 0, 0], max: [1, 1, 1] });
  });

  it('give a needle and a sliver their normals', () => {
    for (const [b, c] of [
      [
        [1e-11, 0, 0],
        [0, 1, 0],
      ],
      [
        [1, 0, 0],
        [0.5, 1e-11, 0],
      ],
      [
        [1, 0, 0],
        [1, 1e-11, 0],
      ],
    ]) {
      const { normals } = evaluateGrid(flatTriangle([0, 0, 0], b, c), [-1, 0, 1], [-1, 0, 1]);
      for (let k = 2; k < normals.length; k += 3) expect(normals[k]).toBeCloseTo(1, 12);
    }
  });

  it('are evaluated over an earlier grid only if it has room', () => {
    const patch = flatTriangle([0, 0, 0], [2, 0, 0], [0, 4, 0]);
    const spare = evaluateGrid(patch, [-1, 1], [-1, 0]);
    expect(evaluateGrid(patch, [1], [0], spare)).toBe(spare);
    expect([...spare.points.subarray(0, 3)]).toEqual([1, 2, 0]);
    expect(evaluateGrid(patch, [-1, 0, 1], [-1, 0], spare).jacobians).toHaveLength(6);
  });

  it('measure a trapezoid', () => {
    const trapezoid = bilinearQuad([0, 0, 0], [5, 0, 0], [2, 4, 0], [0, 4, 0]);
    expect(patchLengths(trapezoid)).toEqual([5, 5]);
    expectRelative(area(trapezoid), 14, 1e-14);
  });

  it('make a tetrahedron with groups', () => {
    const surface = createSurface(
      flatPatches({
        vertices: [0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 1],
        faces: [0, 2, 1, 0, 1, 3, 0, 3, 2, 1, 2, 3],
        cornersPerFace: 3,
        groups: [1, 1, 1, 2],
      }),
      [{ id: 2, name: 'lid' }],
    );
    expectRelative(volume(surface), 1 / 6, 1e-15);
    expect(surface.groups).toEqual([{ id: 2, name: 'lid' }, { id: 1 }]);
  });
});

describe('patchFromGrid', () => {
  it('reproduces a polynomial and its tangents from any nodes', () => {
    const f = (u, v) => [u + v * v, v, u ** 3 * v];
    for (const nodesU of [
      [-1, -0.2, 0.5, 0.9],
      [0.7, 0.1, -0.4, -0.8],
    ]) {
      const points = [-1, 0, 1].flatMap((v) => nodesU.flatMap((u) => f(u, v)));
      const patch = patchFromGrid({ points, countU: 4, countV: 3, nodesU });
      const grid = evaluateGrid(patch, [0.3, 1], [-0.6, 0, 0.5]);
      const fromGrid = ['points', 'du', 'dv'].map((key) => grid[key].subarray(12));
      const { point, du, dv } = evaluatePatch(patch, 0.3, 0.5);
      [f(0.3, 0.5), [1, 0, 0.135], [1, 1, 0.027]].forEach((exact, k) => {
        expect(gap([point, du, dv][k], exact)).toBeLessThan(1e-14);
        expect(gap(fromGrid[k], exact)).toBeLessThan(1e-14);
      });
    }
  });
});

describe('patchesFromFunction', () => {
  const worstError = (patches, height) => {
    let worst = 0;
    forEachNode({ patches }, 13, ([x, y, z]) => {
      worst = Math.max(worst, Math.abs(z - height(x, y)));
    });
    return worst;
  };

  it('finds the degrees of a polynomial', () => {
    const patches = patchesFromFunction((u, v) => [u, v, u ** 5 * v * v], { group: 3 });
    expect(patches).toMatchObject([{ degreeU: 5, degreeV: 2, group: 3 }]);
  });

  it.each([1e-3, 1e-8, 1e-13])(
    'meets the tolerance %d, splitting only where it must',
    (tolerance) => {
      const height = (x, y) => 0.2 * sin(40 * x) * cos(y);
      const patches = patchesFromFunction((u, v) => [u, v, height(u, v)], { u: [0, 2], tolerance });
      expect(patches.length).toBeGreaterThan(1);
      for (const patch of patches) expect(bounds(patch).min[1]).toBeCloseTo(-1, 6);
      expect(worstError(patches, height)).toBeLessThan(2 * tolerance);
    },
  );

  it('is not fooled by a wave that vanishes on its grid', () => {
    const height = (x) => 0.01 * (cos(64 * Math.acos(Math.max(-1, Math.min(x, 1)))) - 1);
    const patches = patchesFromFunction((u, v) => [u, v, height(u)], { tolerance: 1e-9 });
    expect(worstError(patches, height)).toBeLessThan(1e-8);
  });

  it('names the place of a kink', () => {
    const roof = (u, v) => [u, v, Math.abs(u - 0.3)];
    expect(() => patchesFromFunction(roof)).toThrow(invalid(/not smooth.*0\.(2999|3000)/));
  });
});

describe('measures', () => {
  it('bound a tilted torus closely', () => {
    const ring = torus({ majorRadius: 2, minorRadius: 1 });
    const { max } = bounds(transform(ring, { rotate: { axis: [1, 0, 0], angle: 0.4 } }));
    [3, 2 * cos(0.4) + 1, 2 * sin(0.4) + 1].forEach((exact, axis) => {
      expect(max[axis]).toBeGreaterThanOrEqual(exact);
      expect(max[axis]).toBeLessThan(exact + 6e-3);
    });
  });

  it("give a sphere's patch a quarter of a great circle", () => {
    for (const length of patchLengths(sphere({ radius: 2 }).patches[3]))
      expectRelative(length, PI, 1e-3);
  });

  it('keep the volume of a small body far from the origin', () => {
    expectRelative(volume(sphere({ radius: 1e-3, center: [1e4, 0, 2e4] })), 4e-9 * (PI / 3), 1e-7);
  });
});

it.each([
  [() => flatTriangle([0, 0, 0], [1, 0, 0], [0, 1]), /corner/],
  [
    () => flatPatches({ vertices: [0, 0, 0], faces: [0, 0, 1], cornersPerFace: 3 }),
    /vertex number/,
  ],
  [() => flatPatches({ vertices: [0, 0, 0], faces: [0, 0], cornersPerFace: 3 }), /3 per face/],
  [() => patchFromGrid({ points: [0, 0, 0], countU: 2, countV: 2 }), /give 12/],
  [() => patchesFromFunction((u, v) => [u, v, sqrt(u)]), /value at .*NaN/],
  [() => patchesFromFunction((u, v) => [u, v]), /three finite/],
  [() => patchesFromFunction((u, v) => [u, v, 0], { u: [1, 1] }), /smaller first/],
  [() => createSurface([]), /at least one/],
  [() => createSurface([{ degreeU: 1, degreeV: 1, coefficients: new Float64Array(9) }]), /of 12/],
  [() => area(undefined), /surface/],
])('refuses bad input (%#)', (make, message) => {
  expect(make).toThrow(invalid(message));
});
