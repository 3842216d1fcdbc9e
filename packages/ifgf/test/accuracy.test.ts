import {
  CLOUD_KINDS,
  cubedSphere,
  randomCloud,
  randomComplex,
  relativeError,
} from '@scatterwave/test-fixtures';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { createPlan, directSum } from '../src/index.js';
import { errorOf, fastest, hasNative, measure, onEveryBackend, problemOn } from './setting.js';

const shifted = (points, scale, offset) => points.map((value) => scale * value + offset);

/** Random points on a piece of a sphere, 2 across, tilted so that every coordinate rounds. */
function dish(radius, count, seed) {
  const { points, normals } = randomCloud('cube', count, seed);
  const tilt = (x, y, z) =>
    [x + 2 * y + 2 * z, 2 * x + y - 2 * z, 2 * y - 2 * x - z].map((v) => v / 3);
  for (let i = 0; i < points.length; i += 3) {
    const [x, y] = [points[i] / radius, points[i + 1] / radius];
    const z = Math.sqrt(1 - x * x - y * y);
    normals.set(tilt(x, y, z), i);
    points.set(tilt(radius * x, radius * y, radius * (z - 1)), i);
  }
  return { points, normals };
}

onEveryBackend('a plan', (backend) => {
  const { geometry, charges, dipoles } = problemOn('sphere', 9000, 3);

  it.each([
    ['charges', { charges }, {}],
    ['charges and dipoles', { charges, dipoles }, {}],
    ['gradients', { charges, dipoles, gradient: true }, {}],
    [
      'normal derivatives',
      { charges, dipoles, normalDerivative: true },
      { targetNormals: geometry.normals },
    ],
    ['static dipoles', { dipoles }, { wavenumber: 0 }],
    ['a damped wave', { charges, dipoles, gradient: true }, { wavenumber: { re: 9, im: 1.5 } }],
    ['a negative wavenumber', { charges, dipoles }, { wavenumber: -9 }],
  ])('sums %s in one pass', async (_, density, change) => {
    const result = await measure({ ...geometry, ...change }, density, { backend, tolerance: 1e-2 });
    expect(result.levels).toBeGreaterThan(1);
    expect(result.passes).toBe(1);
    expect(result.error).toBeLessThan(1e-2);
  });

  it.each([1e-4, 1e-7])('meets %s where cones are fed by children', async (tolerance) => {
    const targets = randomCloud('cube', 12000, 5).points.map((v, i) => v + (i % 3 ? 0 : 60));
    const wide = { ...problemOn('line', 3000, 30), targets };
    const result = await measure(
      { ...wide.geometry, targets },
      { charges: wide.charges, dipoles: wide.dipoles },
      { backend, tolerance },
    );
    expect(result.levels).toBeGreaterThan(1);
    expect(result.passes).toBeLessThan(3);
    expect(result.error).toBeLessThan(tolerance);
  });

  it('joins cones and translations, with every kind of derivative', async () => {
    // Two crowds, too many wavelengths apart for a translation, and a few stray points between them.
    const crowds = problemOn('cube', 4000, 0);
    const place = (value, i) => (i % 300 < 3 ? value : 0.02 * value + (i % 6 < 3 ? 1 : -1));
    const [sources, targetNormals] = [crowds.geometry.sources.map(place), crowds.geometry.normals];
    const points = { ...crowds.geometry, sources, targetNormals, wavenumber: 300 };
    // Charges alone, since the closest dipoles would drown the far ones' field.
    for (const slopes of [{}, { gradient: true }, { normalDerivative: true }]) {
      const result = await measure(
        points,
        { charges: crowds.charges, ...slopes },
        { backend, tolerance: 1e-4 },
      );
      expect(result.levels).toBeGreaterThan(1);
      expect(result.passes).toBe(1);
      expect(result.error).toBeLessThan(1e-4);
    }
  });

  it.each([
    [{ re: 0, im: 0 }, 1e-9, 1000],
    [{ re: 20, im: 3 }, 1e-6, 1000],
    [{ re: 100, im: 0 }, 1e-3, 35000],
  ])(
    'carries a field between distant crowds at k = %o to %s',
    async (wavenumber, tolerance, count) => {
      // The field passes through every level, up and down. One source widens the octree to hold both crowds.
      const crowd = problemOn('cube', count, 0);
      const corner = (offsets) => crowd.geometry.sources.map((v, i) => 0.05 * v + offsets[i % 3]);
      const [sources, targets] = [corner([0, 0, 0]), corner([2, -1.2, 0.7])];
      sources.set([2, 0.5, 0]);
      const { normals } = crowd.geometry;
      const points = { sources, normals, targets, targetNormals: normals, wavenumber };
      const density = { charges: crowd.charges, dipoles: crowd.dipoles, normalDerivative: true };
      const result = await measure(points, density, { backend, tolerance });
      expect(result.field.errorEstimate).toBeGreaterThan(0);
      // A crowd that lies all in a corner of its boxes is worse off than the orders allow for.
      expect(result.passes).toBeLessThan(3);
      expect(result.error).toBeLessThan(tolerance);
    },
  );

  it('gives each of many densities its own field', async () => {
    const line = problemOn('line', 5000, 3).geometry;
    const densities = Array.from({ length: 13 }, (_, i) => ({
      charges:
        i === 3 ? undefined : randomComplex(5000, i).map((value) => value * 10 ** (9 * i - 50)),
      dipoles: i % 3 ? undefined : randomComplex(5000, 20 + i),
      gradient: i === 5,
    }));
    const plan = await createPlan({ ...line, backend });
    const fields = await plan.applyMany(densities);
    expect(plan.info.levels).toBeGreaterThan(1);
    for (const [i, field] of fields.entries()) {
      expect('gradient' in field).toBe(i === 5);
      expect(await errorOf(field, line, densities[i])).toBeLessThan(1e-3);
    }
  });

  it.each([0, 1, 2].flatMap((m) => [0, 1, 2].map((n) => [m, n])))(
    'sums %i sources at %i targets',
    async (m, n) => {
      const few = problemOn('cube', m, 1);
      const points = { ...few.geometry, targets: problemOn('cube', n, 1).geometry.sources };
      const density = { charges: few.charges, dipoles: few.dipoles, gradient: true };
      const { field, error } = await measure(points, density, { backend });
      expect([field.potential.length, field.gradient.length]).toEqual([2 * n, 6 * n]);
      expect(error).toBeLessThan(1e-3);
    },
  );
});

describe('the tolerance', () => {
  const count = hasNative ? 12000 : 2500;

  it.each(CLOUD_KINDS)('holds on the %s', async (kind) => {
    for (const [wavelengths, tolerance] of [
      [0, 1e-3],
      [6, 1e-5],
    ]) {
      const { geometry, charges, dipoles } = problemOn(kind, count, wavelengths);
      for (const density of [{ charges }, { charges, dipoles, gradient: tolerance > 1e-4 }]) {
        expect((await measure(geometry, density, { tolerance })).error).toBeLessThan(tolerance);
      }
    }
  });

  it.skipIf(!hasNative).each([1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-8, 1e-10])(
    '%s holds in one pass',
    async (tolerance) => {
      const { geometry, charges, dipoles } = problemOn('plate', 30000, 5);
      const result = await measure(geometry, { charges, dipoles }, { tolerance });
      expect(result.levels).toBeGreaterThan(0);
      expect(result.passes).toBe(1);
      expect(result.error).toBeLessThan(tolerance);
      expect(Math.abs(Math.log(result.field.errorEstimate / result.error))).toBeLessThan(
        Math.log(3),
      );
    },
  );

  it('holds for any mix of cloud, targets, frequency and unit', async () => {
    const mixes = fc.record({
      kind: fc.constantFrom(...CLOUD_KINDS),
      sources: fc.integer({ min: 1, max: count }),
      targets: fc.integer({ min: 1, max: count }),
      spread: fc.constantFrom([1, 0], [0.01, 0.3], [3, 5], [100, 1e3]),
      wavelengths: fc.constantFrom(0, 1e-6, 0.3, 2, 11, 64),
      damping: fc.constantFrom(0, 0, 0.05),
      unit: fc.constantFrom(1, 1e-20, 3.7e15),
      digits: fc.integer({ min: 2, max: 8 }),
      useDipoles: fc.boolean(),
      gradient: fc.boolean(),
      seed: fc.nat(1e6),
    });
    const holds = async (mix) => {
      const { geometry, charges, dipoles } = problemOn(
        mix.kind,
        mix.sources,
        mix.wavelengths,
        mix.seed,
      );
      const { points } = randomCloud('cube', mix.targets, mix.seed + 3);
      const middle = mix.kind === 'remote' ? 2e6 : 0;
      const scaled = {
        normals: geometry.normals,
        sources: shifted(geometry.sources, mix.unit, 0),
        targets: shifted(points, mix.spread[0] * mix.unit, (mix.spread[1] + middle) * mix.unit),
        wavenumber: { re: geometry.wavenumber / mix.unit, im: mix.damping / mix.unit },
      };
      const density = { ...(mix.useDipoles ? { dipoles } : { charges }), gradient: mix.gradient };
      const tolerance = 10 ** -mix.digits;
      expect((await measure(scaled, density, { tolerance })).error).toBeLessThan(tolerance);
    };
    await fc.assert(fc.asyncProperty(mixes, holds), {
      seed: 1,
      numRuns: hasNative ? 60 : 12,
      endOnFailure: true,
    });
  });

  it('holds for static dipoles a million sizes away, in one pass', async () => {
    const { geometry, dipoles } = problemOn('cube', 3000, 0);
    const targets = shifted(randomCloud('cube', 3000, 9).points, 1e6, 2e6);
    const result = await measure({ ...geometry, targets }, { dipoles });
    expect(result.levels).toBeGreaterThan(0);
    expect(result.error).toBeLessThan(1e-3);
    expect(result.passes).toBeLessThan(3);
  });

  it.skipIf(!hasNative).each([2, 30])(
    'holds at every target for dipoles seen edge-on, along a dish of radius %i',
    async (radius) => {
      // Rounding at a few close pairs can hide from a sample, so every target is compared.
      const [sources, targets] = [1, 2].map((seed) => dish(radius, 6000, seed));
      const dipoles = randomComplex(6000, 2);
      for (const wavenumber of [0, 10]) {
        const { points, normals } = sources;
        const geometry = { sources: points, normals, targets: targets.points, wavenumber };
        const exact = await directSum({ ...geometry, dipoles });
        for (const tolerance of [1e-2, 3e-3, 1e-3, 3e-4, 1e-4, 3e-5]) {
          const field = await (await createPlan({ ...geometry, tolerance })).apply({ dipoles });
          const error = relativeError(field.potential, exact.potential);
          expect(error).toBeLessThan(Math.min(tolerance, 2 * field.errorEstimate));
        }
      }
    },
  );

  it.skipIf(!hasNative).each(['sphere', 'cube', 'line'])(
    'holds at 1e-10 for static gradients far from a %s, without a direct sum',
    async (kind) => {
      const { geometry, charges, dipoles } = problemOn(kind, 8000, 0);
      const targets = randomCloud('sphere', 8000, 3).points.map((value) => 100 + 3 * value);
      const density = { charges, dipoles, gradient: true };
      const result = await measure({ ...geometry, targets }, density, { tolerance: 1e-10 });
      expect(result.levels).toBeGreaterThan(0);
      expect(result.error).toBeLessThan(1e-10);
      expect(result.field.errorEstimate).toBeGreaterThan(0);
      expect(result.field.errorEstimate).toBeLessThan(1e-10);
    },
  );

  it.skipIf(!hasNative)(
    'holds at every target for gradients around two small clusters',
    async () => {
      // No near field hides the errors, and a few targets in the corners of boxes hold most of them.
      const { geometry, charges, dipoles } = problemOn('clusters', 8000, 0);
      const around = {
        ...geometry,
        targets: shifted(randomCloud('sphere', 8000, 3).points, 2.5, 0),
      };
      const density = { charges, dipoles, gradient: true };
      const exact = await directSum({ ...around, ...density });
      for (const tolerance of [1e-4, 1e-6, 1e-8, 1e-10]) {
        const field = await (await createPlan({ ...around, tolerance })).apply(density);
        expect(relativeError(field.gradient, exact.gradient)).toBeLessThan(tolerance);
      }
    },
  );

  it('holds where the terms cancel, by summing again', async () => {
    // Gauss: a uniform double layer has no field outside. What is left is the rule's own error.
    const { points, normals } = cubedSphere(24);
    const dipoles = new Float64Array((2 * points.length) / 3).map((_, i) =>
      i % 2 ? 0 : Math.max(...points.subarray(1.5 * i, 1.5 * i + 3).map(Math.abs)) ** 3,
    );
    const targets = shifted(randomCloud('sphere', 6000, 1).points, 3, 0);
    const layer = { sources: points, normals, targets, wavenumber: 0 };
    const referenceNorm = Math.hypot(
      ...(await directSum({ ...layer, charges: dipoles, backend: fastest })).potential,
    );
    expect((await measure(layer, { dipoles, referenceNorm })).passes).toBe(1);
    const result = await measure(layer, { dipoles });
    expect(result.passes).toBeGreaterThan(1);
    expect(result.error).toBeLessThan(1e-3);
  });

  it.each([30, 3000])('holds when Im k = %s leaves only the nearest sources', async (im) => {
    const { geometry, charges } = problemOn('sphere', count, 0);
    for (const targets of [undefined, shifted(geometry.sources, 0.01, 0.62)]) {
      const damped = { ...geometry, targets, wavenumber: { re: 5, im } };
      expect((await measure(damped, { charges })).error).toBeLessThan(1e-3);
    }
  });

  it('sums very close pairs exactly, so that a correction can subtract them', async () => {
    const { geometry, dipoles } = problemOn('sphere', 2000, 1);
    const points = { ...geometry, targets: geometry.sources.map((value) => value * (1 + 1e-7)) };
    const plan = await createPlan({ ...points, tolerance: 1e-2, backend: fastest });
    const exact = await directSum({ ...points, dipoles, backend: fastest });
    expect(relativeError((await plan.apply({ dipoles })).potential, exact.potential)).toBeLessThan(
      1e-11,
    );
  });
});
