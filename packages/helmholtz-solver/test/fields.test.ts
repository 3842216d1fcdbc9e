import { box, revolution, sphere, transform } from '@scatterwave/geometry-patches';
import { mieSphere, pointSourceField, relativeError } from '@scatterwave/test-fixtures';
import { describe, expect, it } from 'vitest';
import { loadSolution, planeWave, pointSources, soundPressureLevel } from '../src/index.js';
import {
  ball,
  codes,
  DIRECTION,
  DIRECTIONS,
  forwardExtinction,
  RHO_C,
  radiate,
  shell,
  solve,
  withSolver,
} from './support.js';

const series = (boundary, wavenumber) =>
  mieSphere({ wavenumber, boundary, incident: { planeWave: DIRECTION } });
const sum = (a, b, sign = 1) => a.map((x, i) => x + sign * b[i]);

describe('the near field', () => {
  it.each(['soft', 'hard'])(
    'holds on a %s surface, at its nodes and corners too',
    async (boundary) => {
      // An odd order puts a node at the middle of each face.
      const discretization = { order: 11, patchSize: 1 };
      const solution = await solve({
        bodies: [ball(boundary)],
        wavenumber: 2,
        tolerance: 1e-5,
        discretization,
      });
      const corner = Math.sqrt(1 / 3);
      const points = Float64Array.of(
        0,
        0,
        1,
        0,
        0,
        1 + 1e-9,
        0,
        1 + 1e-7,
        0,
        -1.0001,
        0,
        0,
        corner,
        corner,
        corner,
        ...shell(1, 5),
      );
      const { scattered, inside } = await solution.field(points);
      expect([...inside]).not.toContain(1);
      expect(relativeError(scattered, series(boundary, 2).scattered(points))).toBeLessThan(1e-5);
    },
  );

  it.each(['soft', 'hard'])('knows its error on a %s sphere', async (boundary) => {
    const solution = await solve({ bodies: [ball(boundary)], wavenumber: 5 });
    // More points than are sampled, and some of them inside.
    for (const points of [shell(1, 200), Float64Array.from([...shell(1.2, 5000), ...shell(0.5)])]) {
      const { scattered, inside, errorEstimate, warnings } = await solution.field(points);
      const count = inside.length - inside.reduce((a, b) => a + b);
      const exact = series(boundary, 5).scattered(points.subarray(0, 3 * count));
      const error = relativeError(scattered.subarray(0, 2 * count), exact);
      expect(errorEstimate).toBeGreaterThan(error / 2);
      expect(errorEstimate).toBeLessThan(Math.max(10 * error, 1.01 * solution.errorEstimate));
      expect(warnings).toEqual([]);
    }
  });

  it('warns where it misses the tolerance beside an edge, also once saved', async () => {
    const solved = await solve({
      bodies: [{ surface: box({ size: [1, 1, 0.02] }), boundary: 'soft' }],
      wavenumber: 2,
      tolerance: 1e-2,
    });
    const solution = await loadSolution(solved.save(), { threads: 1 });
    const line = (y) => Array.from({ length: 20 }, (_, i) => [0.05 * i - 0.475, y, 0.01]);
    const { total, errorEstimate, warnings } = await solution.field(line(0.5 + 1e-7));
    // The total pressure is zero right beside a soft wall, where the scattered one has modulus 1.
    const error = Math.hypot(...total) / Math.sqrt(20);
    expect(error).toBeGreaterThan(1e-2);
    expect(errorEstimate / error).toBeGreaterThan(1 / 3);
    expect(errorEstimate / error).toBeLessThan(3);
    expect(codes({ warnings })).toEqual(['FIELD_TOLERANCE_NOT_REACHED']);
    expect(solution.converged).toBe(true);
    expect((await solution.field(line(1))).warnings).toEqual([]);
  });

  it('marks the points inside', async () => {
    const solution = await solve({ bodies: [ball('soft')], wavenumber: 1 });
    const { inside, total, scattered } = await solution.field([
      [0, 0, 0],
      [0, 0.999999, 0],
      [0, 0, 3],
    ]);
    expect([...inside]).toEqual([1, 1, 0]);
    expect([...total.subarray(0, 4), ...scattered.subarray(0, 4)].every(Number.isNaN)).toBe(true);
    expect(
      relativeError(total.subarray(4), series('soft', 1).total(Float64Array.of(0, 0, 3))),
    ).toBeLessThan(1e-3);
    expect(await solution.scattered([])).toHaveLength(0);
  });

  it('vanishes on the faces and the re-entrant edge of a soft step', async () => {
    const surface = revolution({
      profile: [
        [0, 0],
        [1, 0],
        [1, 0.5],
        [0.5, 0.5],
        [0.5, 1],
        [0, 1],
      ],
    });
    const solution = await solve({
      bodies: [{ surface, boundary: 'soft' }],
      wavenumber: 1,
      tolerance: 1e-2,
    });
    const points = [
      [0.3, 0.4, 0.5],
      [0, 0.75, 0.5],
      [0, 0, 1],
    ];
    // `field` knows the answer on a soft wall, so the layers are read through `scattered`.
    const phases = points.map((point) => point.reduce((sum, x, i) => sum + x * DIRECTION[i], 0));
    const total = sum(
      await solution.scattered(points),
      phases.flatMap((x) => [Math.cos(x), Math.sin(x)]),
    );
    expect(Math.max(...total.map(Math.abs))).toBeLessThan(0.05);
  });
});

describe('among several bodies', () => {
  const coarse = { wavenumber: 1, tolerance: 0.1, discretization: { order: 3 } };

  it('points are inside the body that holds them, where boxes overlap too', async () => {
    const centers = [
      [0, 0, 0],
      [1.3, 1.3, 1.3],
      [5, 0, 0],
    ];
    const bodies = centers.map((center) => ({
      surface: sphere({ radius: 1, center }),
      boundary: 'soft',
    }));
    const solution = await solve({ bodies, ...coarse });
    const points = Array.from({ length: 3000 }, (_, i) => [
      2.5 + 4 * Math.sin(i),
      0.6 + 1.8 * Math.sin(7.1 * i),
      0.6 + 1.8 * Math.sin(13.7 * i),
    ]);
    const inside = points.map((point) =>
      Number(centers.some((center) => Math.hypot(...sum(point, center, -1)) < 1)),
    );
    expect([...(await solution.pressure(points)).inside]).toEqual(inside);
  });

  it('a soft wall has no velocity just where another is too close above it', async () => {
    const small = transform(box({ size: [1, 1, 1] }), { translate: [0, 0, 1.505] });
    const bodies = [box({ size: [2, 2, 2] }), small].map((surface) => ({
      surface,
      boundary: 'soft',
    }));
    const solution = await solve({ bodies, ...coarse });
    const { points, normalVelocity } = await solution.surfaceField({ samples: 4 });
    const seen = { covered: 0, open: 0 };
    for (let i = 0; i < points.length / 3; i++) {
      const [x, y, z] = points.subarray(3 * i, 3 * i + 3);
      const fromAxis = Math.max(Math.abs(x), Math.abs(y));
      if (Math.abs(z - 1) > 1e-9 || Math.abs(fromAxis - 0.5) < 0.01) continue;
      const speed = Math.hypot(normalVelocity[2 * i], normalVelocity[2 * i + 1]);
      expect(speed > 0).toBe(fromAxis > 0.5);
      seen[fromAxis > 0.5 ? 'open' : 'covered']++;
    }
    expect(Math.min(seen.covered, seen.open)).toBeGreaterThan(0);
  });
});

describe('the surface field', () => {
  it.each([0.1, 3])('of a hard sphere at ka = %f', async (wavenumber) => {
    const solution = await solve({ bodies: [ball('hard')], wavenumber });
    const { points, pressure, normalVelocity, quads, body } = await solution.surfaceField({
      samples: 4,
    });
    expect(relativeError(pressure, series('hard', wavenumber).total(points))).toBeLessThan(3e-3);
    expect(RHO_C * Math.max(...normalVelocity.map(Math.abs))).toBeLessThan(1e-12);
    expect([quads.length / 4, body.length]).toEqual([
      (9 * points.length) / 48,
      (9 * points.length) / 48,
    ]);
  });

  it('of a soft sphere', async () => {
    const solution = await solve({ bodies: [ball('soft')], wavenumber: 2 });
    const { points, normalVelocity } = await solution.surfaceField({ maxPoints: 200 });
    expect(points.length).toBeLessThanOrEqual(600);
    const above = series('soft', 2).total(points.map((x) => x * (1 + 1e-5)));
    const exact = above.map((_, i) => (i % 2 ? -above[i - 1] : above[i + 1]) / (1e-5 * 2 * RHO_C));
    expect(relativeError(normalVelocity, exact)).toBeLessThan(0.05);
  });
});

describe('a body above a plane is the body and its mirror image', () => {
  it.each([
    ['hard', 'hard', 2.5, 1],
    ['soft', 'soft', 2.5, -1],
    ['hard', 'soft', 0.2, -1],
  ])('a %s sphere and a %s plane at k = %f', async (boundary, wall, wavenumber, sign) => {
    const plane = { point: [1, 2, -0.5], normal: [0, 0, 2], boundary: wall };
    const [above, below] = [ball(boundary, [0, 0, 0.8]), ball(boundary, [0, 0, -1.8])];
    const [x, y, z] = [0.6, 0, -0.8];
    // The reflection has the phase of the wave at z = -0.5.
    const reflected = planeWave([x, y, -z], {
      amplitude: [sign * Math.cos(-z * wavenumber), sign * Math.sin(-z * wavenumber)],
    });
    const single = await solve({ bodies: [above], plane, wavenumber }, planeWave([x, y, z]));
    const pair = await withSolver(
      { bodies: [above, below], wavenumber, tolerance: 1e-4 },
      (solver) => solver.solveMany([planeWave([x, y, z]), reflected]),
    );
    const both = async (field) => sum(await field(pair[0]), await field(pair[1]));

    const farField = (solution) => solution.farField(DIRECTIONS);
    expect(relativeError(await farField(single), await both(farField))).toBeLessThan(1e-3);
    const total = async (solution) =>
      (
        await solution.field([
          [0, 0, -0.4],
          [2, 1, -0.5],
          [0, 1, 3],
        ])
      ).total;
    expect(relativeError(await total(single), await both(total))).toBeLessThan(1e-3);
    expect([...(await single.field([[5, 0, -0.6]])).inside]).toEqual([1]);
    const { scatteringCrossSection } = await single.power();
    expect(scatteringCrossSection / (await forwardExtinction(single, [x, y, z]))).toBeCloseTo(1, 1);
  });
});

describe('powers', () => {
  it.each([
    ['soft', 1e-7, 4 * Math.PI],
    ['hard', 1e-6, (7 / 9) * Math.PI * 1e-24],
  ])('of a %s sphere at k = %f follow Rayleigh', async (boundary, wavenumber, exact) => {
    const power = await (await solve({ bodies: [ball(boundary)], wavenumber })).power();
    expect(power.scatteringCrossSection / exact).toBeCloseTo(1, 3);
    expect(power.extinctionCrossSection / exact).toBeCloseTo(1, 3);
  });

  it('of a small oscillating sphere are not lost in its reactive flow', async () => {
    const velocity = (_, normals) =>
      new Float64Array((2 * normals.length) / 3).map((_, i) => (i % 2 ? 0 : normals[1.5 * i + 2]));
    const solution = await radiate({ bodies: [ball({ velocity })], wavenumber: 1e-3 });
    const { radiated, surface } = await solution.power();
    const exact = (Math.PI / 6) * RHO_C * 1e-12;
    expect(radiated / exact).toBeCloseTo(1, 3);
    expect(surface / exact).toBeCloseTo(1, 3);
  });

  it('of a pulsating sphere far from a plane are those in the open', async () => {
    const plane = { point: [0, 0, 1e5], normal: [0.1, 0.2, -1], boundary: 'soft' };
    const solution = await radiate({ bodies: [ball({ velocity: 1 })], plane, wavenumber: 1 });
    expect((await solution.power()).radiated / (Math.PI * RHO_C)).toBeCloseTo(1, 2);
  });
});

describe('a custom field on a hard body', () => {
  const sourceAt = async (z, wavenumber) => {
    const { value } = pointSourceField({ positions: Float64Array.of(0, 0, z), wavenumber });
    return solve({ bodies: [ball('hard')], wavenumber, tolerance: 1e-2 }, { evaluate: value });
  };

  it.each([1e-9, 8])('may have its source outside, but not inside, at k = %f', async (k) => {
    const [inside, outside] = [await sourceAt(0.3, k), await sourceAt(1.2, k)];
    expect([inside.converged, codes(inside)]).toEqual([false, ['SOURCE_INSIDE_BODY']]);
    expect([outside.converged, codes(outside)]).toEqual([true, []]);
  });
});

describe('many excitations', () => {
  it('are solved together, and add up', async () => {
    const positions = [
      [0, 0, 3],
      [2, -2, 0],
    ];
    const fields = [
      pointSources([positions[0]]),
      pointSources([positions[1]]),
      pointSources(positions, { amplitudes: [1, 0, -1, 0] }),
    ];
    const solutions = await withSolver({ bodies: [ball('hard')], wavenumber: 2 }, (solver) =>
      solver.solveMany(fields),
    );
    const [a, b, both] = await Promise.all(
      solutions.map((solution) => solution.farField(DIRECTIONS)),
    );
    const exact = mieSphere({
      wavenumber: 2,
      boundary: 'hard',
      incident: { pointSource: positions[1] },
    });
    expect(relativeError(b, exact.farField(DIRECTIONS))).toBeLessThan(1e-3);
    expect(relativeError(both, sum(a, b, -1))).toBeLessThan(1e-3);
  });

  it('give nothing for a silent field', async () => {
    const solution = await solve(
      { bodies: [ball('soft')], wavenumber: 1 },
      planeWave(DIRECTION, { amplitude: 0 }),
    );
    expect([solution.converged, solution.errorEstimate]).toEqual([true, 0]);
    expect((await solution.farField([0, 0, 1])).map(Math.abs)).toEqual(new Float64Array(2));
  });
});

describe('a monostatic sweep', () => {
  const arc = (count) =>
    Array.from({ length: count }, (_, i) => [
      Math.cos((2 * Math.PI * i) / count),
      0.3,
      Math.sin((2 * Math.PI * i) / count),
    ]);

  it.each([
    [0.01, 3],
    [0.01, 200],
    [3, 200],
  ])('of a sphere off the origin at k = %f, in %i directions', async (wavenumber, count) => {
    const center = [4, -1, 2];
    const directions = arc(count);
    const result = await withSolver({ bodies: [ball('hard', center)], wavenumber }, (solver) =>
      solver.monostatic(directions),
    );
    const exact = directions.flatMap((direction) => {
      const towards = Float64Array.from(direction, (x) => x / Math.hypot(...direction));
      const incident = { planeWave: [...towards].map((x) => -x) };
      return [...mieSphere({ center, wavenumber, boundary: 'hard', incident }).farField(towards)];
    });
    expect(relativeError(result.farField, Float64Array.from(exact))).toBeLessThan(1e-3);
    expect(result.solves).toBeLessThanOrEqual(Math.min(count, 25));
    expect(result.converged).toBe(true);
  });

  it('of a bar above a plane agrees with single solves', async () => {
    const plane = { point: [0, -0.4, 0], normal: [0, 1, 0], boundary: 'hard' };
    const bodies = [{ surface: box({ size: [2, 0.4, 0.4] }), boundary: 'soft' }];
    await withSolver({ bodies, plane, wavenumber: 2, tolerance: 2e-2 }, async (solver) => {
      const directions = arc(90);
      const { farField, solves } = await solver.monostatic(directions);
      expect(solves).toBeLessThan(20);
      const single = await solver.solve(planeWave(directions[37].map((x) => -x)));
      expect(
        relativeError(farField.subarray(74, 76), await single.farField(directions[37])),
      ).toBeLessThan(1e-2);
    });
  });
});

it('gives 1 Pa rms a level of 94 dB', () => {
  expect(soundPressureLevel([1, 1])[0]).toBeCloseTo(93.979, 3);
});
