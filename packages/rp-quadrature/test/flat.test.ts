import { bilinearQuad, evaluatePatch, flatTriangle } from '@scatterwave/geometry-patches';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { createGrid } from '../src/index.js';
import {
  cross,
  describeBackends,
  dot,
  largestDifference,
  minus,
  potentials,
  sample,
  step,
} from './helpers.js';

const unit = (a) => a.map((x) => x / Math.hypot(...a));

/**
 * Laplace's single and double layer of the density 1 + slope·y on a flat polygon, from integrals
 * over its sides. `onPlane` asks for the principal value.
 */
function polygonPotentials(corners, slope, x, onPlane) {
  const normal = unit(cross(minus(corners[1], corners[0]), minus(corners[2], corners[0])));
  const height = onPlane ? 0 : dot(minus(x, corners[0]), normal);
  const atFoot = 1 + dot(slope, step(x, normal, -height));
  let [angle, logs, slopeSingle, slopeDouble] = [0, 0, 0, 0];
  corners.forEach((start, i) => {
    const end = corners[(i + 1) % corners.length];
    const along = unit(minus(end, start));
    const outward = cross(along, normal);
    const offset = dot(minus(start, x), outward);
    const [from, to] = [start, end].map((corner) => dot(minus(corner, x), along));
    const across = Math.hypot(offset, height) + 1e-100;
    const [near, far] = [from, to].map((length) => Math.hypot(length, across));
    const log = Math.asinh(to / across) - Math.asinh(from / across);
    angle += Math.atan2(offset * to, across ** 2 + Math.abs(height) * far);
    angle -= Math.atan2(offset * from, across ** 2 + Math.abs(height) * near);
    logs += offset * log;
    slopeSingle += (dot(slope, outward) * (across ** 2 * log + to * far - from * near)) / 2;
    slopeDouble -= dot(slope, outward) * height * log;
  });
  return [
    (atFoot * (logs - Math.abs(height) * angle) + slopeSingle) / (4 * Math.PI),
    (atFoot * Math.sign(height) * angle + slopeDouble) / (4 * Math.PI),
  ];
}

const tilted = ([x, y]) => [0.3 + 0.6 * x - 0.48 * y, 0.8 * x + 0.36 * y - 0.2, 0.1 + 0.8 * y];

const SHAPES = {
  'a square': [0, 0, 1, 0, 1, 1, 0, 1],
  'a kite with an almost straight corner': [0, 0, 1, 0, 0.52, 0.52, 0, 1],
  'a 1000:1 strip': [0, 0, 1, 0, 1, 1e-3, 0, 1e-3],
  'a 1:1000 strip': [0, 0, 1e-3, 0, 1e-3, 1, 0, 1],
  'a skewed strip': [0, 0, 0.7, 0, 1, 2e-3, 0.3, 1e-3],
  'a triangle': [0, 0, 1, 0, 0.3, 0.8],
  'a needle': [0, 0, 1e-3, 0, 0, 1],
  'a sliver collapsed at its wide angle': [0, 0, 1, 0, 0.4, 1e-3],
  'a sliver collapsed at a sharp angle': [1, 0, 0.4, 1e-3, 0, 0],
};

const parameter = fc.oneof(
  fc.integer({ min: -999, max: 999 }).map((i) => i / 1000),
  fc.constantFrom(-1, 1, -0.9999, 0.99999),
);
const component = fc.integer({ min: -100, max: 100 }).map((i) => i / 100 + 0.003);
const placement = fc.record({
  u: parameter,
  v: parameter,
  direction: fc.tuple(component, component, component),
  distance: fc.constantFrom(0, 1e-6, 1e-4, 1e-3, 0.01, 0.1, 0.3, 1, 3),
});

describeBackends('closed forms on flat patches', (run) => {
  it.each(Object.keys(SHAPES))('holds each tolerance on and around %s', async (name) => {
    const corners = SHAPES[name].flatMap((x, i, all) => (i % 2 ? [] : [tilted([x, all[i + 1]])]));
    const patch = corners.length === 3 ? flatTriangle(...corners) : bilinearQuad(...corners);
    const slope = minus(tilted([0.4, -0.3]), tilted([0, 0]));
    const places = fc.sample(placement, { numRuns: 60, seed: 7 });
    const around = Float64Array.from(
      places.flatMap(({ u, v, direction, distance }) =>
        step(evaluatePatch(patch, u, v).point, direction, distance),
      ),
    );
    for (const [tolerance, order] of [
      [1e-2, [2, 3]],
      [1e-4, [5, 4]],
      [1e-6, 4],
      [1e-9, 6],
    ]) {
      const grid = createGrid([patch], { order });
      const density = sample(grid.points, (y) => 1 + dot(slope, y));
      const densities = [{ singleLayer: density }, { doubleLayer: density }];
      const width = Math.sqrt(grid.weights.reduce((sum, weight) => sum + weight));
      for (const targets of [grid.points, around]) {
        const actual = await potentials({
          grid,
          wavenumber: 0,
          tolerance,
          targets,
          densities,
          ...run,
        });
        const onPlane = (i) => targets === grid.points || places[i].distance === 0;
        [width, 2].forEach((size, layer) => {
          const exact = sample(
            targets,
            (x, i) => polygonPotentials(corners, slope, x, onPlane(i))[layer],
          );
          expect(largestDifference(actual[layer], exact)).toBeLessThan(tolerance * size);
        });
      }
    }
  });

  it.each(Object.keys(SHAPES))(
    'holds at low orders where the rules change, on %s',
    async (name) => {
      const corners = SHAPES[name].flatMap((x, i, all) => (i % 2 ? [] : [tilted([x, all[i + 1]])]));
      const patch = corners.length === 3 ? flatTriangle(...corners) : bilinearQuad(...corners);
      const places = fc.sample(placement, { numRuns: 300, seed: 11 });
      // From 0.02 to 2 sides away.
      const targets = Float64Array.from(
        places.flatMap(({ u, v, direction }, i) =>
          step(
            evaluatePatch(patch, u, v).point,
            unit(direction),
            0.02 * 100 ** (i / places.length),
          ),
        ),
      );
      for (const [tolerance, order] of [
        [1e-2, 1],
        [1e-3, [1, 2]],
        [1e-4, 2],
        [1e-7, 3],
      ]) {
        const grid = createGrid([patch], { order });
        const density = sample(grid.points, () => 1);
        const densities = [{ singleLayer: density }, { doubleLayer: density }];
        const width = Math.sqrt(grid.weights.reduce((sum, weight) => sum + weight));
        const options = { grid, wavenumber: 0, tolerance, targets, densities, ...run };
        const actual = await potentials(options);
        [width, 1].forEach((size, layer) => {
          const exact = sample(
            targets,
            (x) => polygonPotentials(corners, [0, 0, 0], x, false)[layer],
          );
          expect(largestDifference(actual[layer], exact)).toBeLessThan(tolerance * size);
        });
      }
    },
  );

  it('cancels the huge plain weight of a target just above a node', async () => {
    const corners = [tilted([0, 0]), tilted([1, 0]), tilted([0, 1])];
    const grid = createGrid([flatTriangle(...corners)], { order: 3 });
    const targets = grid.points.map((x, i) => x + 1e-5 * grid.normals[i]);
    const densities = [{ doubleLayer: sample(grid.points, () => 1) }];
    const options = { grid, wavenumber: 0, tolerance: 1e-4, targets, densities, ...run };
    const exact = sample(targets, (x) => polygonPotentials(corners, [0, 0, 0], x, false)[1]);
    expect(largestDifference((await potentials(options))[0], exact)).toBeLessThan(1e-4);
  });
});
