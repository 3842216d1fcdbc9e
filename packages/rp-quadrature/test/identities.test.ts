import {
  box,
  cylinder,
  ellipsoid,
  evaluatePatch,
  gradeTowardsCreases,
  mergeSurfaces,
  revolution,
  sphere,
  torus,
  transform,
} from '@scatterwave/geometry-patches';
import { createRandom, sphericalBesselJ, sphericalBesselY } from '@scatterwave/test-fixtures';
import { describe, expect, it } from 'vitest';
import { createCorrection, createGrid } from '../src/index.js';
import {
  add,
  describeBackends,
  dot,
  faceted,
  fastest,
  largestDifference,
  plainSum,
  potentials,
  sample,
  split,
  step,
  times,
} from './helpers.js';

/** Green's identity: S[∂u/∂n] - D[u] is u inside, u/2 on the surface and 0 outside. */
function planeWave(grid, wavenumber) {
  const direction = [0.48, 0.6, 0.64];
  const at = (points) =>
    sample(points, (x) => [Math.cos, Math.sin].map((f) => f(wavenumber * dot(direction, x))));
  const values = at(grid.points);
  const singleLayer = times(values, (i) => [
    0,
    wavenumber * dot(direction, grid.normals.subarray(3 * i, 3 * i + 3)),
  ]);
  return { at, densities: [{ singleLayer, doubleLayer: values.map((value) => -value) }] };
}

/** The largest error of Green's identity, on the surface and at these signed distances from it. */
async function identityError(options, distances) {
  const { grid, wavenumber } = options;
  const random = createRandom(3);
  const heights = Array.from({ length: 60 }, (_, i) => distances[i % distances.length]);
  const targets = Float64Array.from(
    heights.flatMap((height) => {
      const patch = grid.patches[Math.floor(random() * grid.patches.length)];
      const { point, normal } = evaluatePatch(patch, 1.8 * random() - 0.9, 1.8 * random() - 0.9);
      return step(point, normal, height);
    }),
  );
  const { at, densities } = planeWave(grid, wavenumber);
  const [actual] = await potentials({ ...options, targets, densities });
  const exact = times(at(targets), (i) => [(1 - Math.sign(heights[i])) / 2, 0]);
  return largestDifference(actual, exact);
}

async function errorAtNodes(options) {
  const { at, densities } = planeWave(options.grid, options.wavenumber);
  const [actual] = await potentials({ ...options, densities });
  return largestDifference(
    actual,
    times(at(options.grid.points), () => [0.5, 0]),
  );
}

const ball = sphere({ radius: 1 });
const CLOSE = [0, 1e-6, -1e-6, 1e-3, -1e-3, 0.03, -0.03];

describeBackends('identities on closed surfaces', (run) => {
  it('gives the eigenvalue of a spherical harmonic under a stored combined operator', async () => {
    const [wavenumber, coupling, tolerance] = [1.5, 2, 1e-5];
    const grid = createGrid(ball.patches, { order: 10 });
    const density = sample(grid.points, ([x, y, z]) => [x * y, 3 * z * z - 1]);
    const [j, y] = [sphericalBesselJ(3, wavenumber), sphericalBesselY(3, wavenumber)];
    const slope = (2 / wavenumber) * j[2] - j[3];
    // On the unit sphere S = i k j h and D = i k² j' h - 1/2.
    const [re, im] = [coupling * wavenumber * j[2], wavenumber ** 2 * slope];
    const exact = times(density, () => [re * j[2] - im * y[2] - 0.5, re * y[2] + im * j[2]]);

    const singleLayer = { re: 0, im: -coupling };
    const options = { grid, wavenumber, tolerance, singleLayer, doubleLayer: 1, ...run };
    const correction = await createCorrection(options);
    const plain = plainSum(grid, wavenumber, grid.points, {
      singleLayer: times(density, () => [0, -coupling]),
      doubleLayer: density,
    });
    const actual = add(plain, await correction.apply(density));
    expect(largestDifference(actual, exact)).toBeLessThan(2 * tolerance);
  });

  it.each([
    [1e-2, 6],
    [1e-4, 9],
    [1e-7, 14],
    [1e-10, 20],
  ])('meets tolerance %d on a sphere and 1e-6 from it', async (tolerance, order) => {
    const grid = createGrid(ball.patches, { order });
    const error = await identityError({ grid, wavenumber: 1, tolerance, ...run }, CLOSE);
    expect(error).toBeLessThan(tolerance);
  });

  it('takes an order for each patch and direction, on Chebyshev nodes too', async () => {
    const order = (_, index) => [7 + (index % 3), 17 - 2 * index];
    for (const nodes of ['gauss', 'chebyshev']) {
      const grid = createGrid(box({ size: [1, 0.8, 0.6] }).patches, { order, nodes });
      const error = await errorAtNodes({ grid, wavenumber: 1, tolerance: 1e-6, ...run });
      expect(error).toBeLessThan(1e-6);
    }
  });

  it('converges with the parameters of the rectangular-polar rule', async () => {
    const grid = createGrid(box({ size: [1, 1, 1] }).patches, {
      order: [4, 5],
      nodes: 'chebyshev',
    });
    const errors = [];
    for (const points of [11, 24, 60]) {
      const rule = { name: 'rectangular-polar', points, grading: 4, proximity: 1 };
      errors.push(await errorAtNodes({ grid, wavenumber: 0.2, tolerance: 1e-6, rule, ...run }));
    }
    expect(errors[1]).toBeLessThan(errors[0] / 10);
    expect(errors[2]).toBeLessThan(errors[1] / 10);
    expect(errors[2]).toBeLessThan(1e-5);
  });
});

describe('difficult surfaces', () => {
  const cone = revolution({
    profile: [
      [0, 0],
      [0.5, 0],
      [0, 1],
    ],
  });
  const cube = box({ size: [1, 1, 1] });
  const twins = mergeSurfaces([ball, sphere({ radius: 1, center: [2.001, 0, 0] })]);
  it.each([
    ['a torus', torus({ majorRadius: 1, minorRadius: 0.3 }).patches, 9, 1e-4, CLOSE],
    [
      'a 4:1 spheroid',
      split(ellipsoid({ semiAxes: [1, 0.25, 0.25] }), 2),
      9,
      1e-3,
      CLOSE.slice(0, 5),
    ],
    ['a capped cylinder', cylinder({ radius: 0.5, length: 1 }).patches, 8, 1e-5, CLOSE.slice(0, 5)],
    ['a cone', cone.patches, 9, 1e-5, CLOSE.slice(0, 5)],
    ['flat facets', faceted(split(ball, 4)), 2, 1e-2, CLOSE.slice(0, 5)],
    ['a 1000:1 plate', box({ size: [1, 1, 1e-3] }).patches, 7, 1e-6, [0, 1e-6, -1e-6, 1e-3]],
    ['two spheres 0.001 apart', twins.patches, 11, 1e-5, [0, 1e-6, -1e-6, 5e-4, -0.03]],
    [
      'a cube graded 1000:1',
      gradeTowardsCreases(cube, { levels: 2, ratio: 1 / 32 }).patches,
      3,
      1e-3,
      [0, 1e-6, -1e-6],
    ],
  ])("holds Green's identity on %s", async (_, patches, order, tolerance, distances) => {
    const options = {
      grid: createGrid(patches, { order }),
      wavenumber: 0.3,
      tolerance,
      ...fastest,
    };
    expect(await errorAtNodes(options)).toBeLessThan(tolerance);
    expect(await identityError(options, distances)).toBeLessThan(tolerance);
  });

  it('gives the solid angle on faces, edges and corners, and just off them', async () => {
    const cases = [
      [[0.5, 0.1, 0.2], 1 / 2],
      [[0.5, 0.5, 0.2], 1 / 4],
      [[0.5, 0.5, 0.5], 1 / 8],
      [[0.5 - 1e-9, 0.5 - 1e-9, 0.5 - 1e-9], 1],
      [[0.5 + 1e-9, 0.5, 0.1], 0],
      [[0.5 + 1e-9, 0.5 + 1e-9, 0.5 + 1e-9], 0],
    ];
    const targets = Float64Array.from(cases.flatMap(([point]) => point));
    for (const patches of [cube.patches, faceted(cube.patches)]) {
      const grid = createGrid(patches, { order: 4 });
      const densities = [{ doubleLayer: sample(grid.points, () => -1) }];
      const options = { grid, wavenumber: 0, tolerance: 1e-6, targets, densities, ...fastest };
      const [actual] = await potentials(options);
      expect(
        largestDifference(
          actual,
          sample(targets, (_, i) => cases[i][1]),
        ),
      ).toBeLessThan(1e-6);
    }
  });

  it.each([
    ['1e-20 m across', { scale: 1e-20 }, 1e20],
    ['1e20 m across', { scale: 1e20 }, 1e-20],
    ['a million sizes from the origin', { translate: [1e6, -2e6, 5e5] }, 0],
  ])('is as accurate on a body %s', async (_, change, wavenumber) => {
    const grid = createGrid(transform(ball, change).patches, { order: 9 });
    expect(await errorAtNodes({ grid, wavenumber, tolerance: 1e-4, ...fastest })).toBeLessThan(
      1e-4,
    );
  });
});
