import {
  mieSphere,
  oscillatingSphere,
  pointSourceField,
  pulsatingSphere,
  relativeError,
} from '@scatterwave/test-fixtures';
import { describe, expect, it } from 'vitest';
import {
  combinedField,
  dualSurface,
  planeWave,
  pointSources,
  targetStrength,
} from '../src/index.js';
import { ball, DIRECTION, DIRECTIONS, RHO_C, radiate, shell, solve } from './support.js';

const NEUMANN_RESONANCE = 2.081575977818;
const DIRICHLET_RESONANCE = 4.493409457909;

// ρc / Z = 0.5 + 0.25i
const BOUNDARIES = {
  soft: ['soft', 'soft'],
  hard: ['hard', 'hard'],
  lined: [{ impedance: [1.6 * RHO_C, -0.8 * RHO_C] }, { admittance: { re: 0.5, im: 0.25 } }],
};

async function expectExact(solution, exact, tolerance) {
  const error = relativeError(await solution.farField(DIRECTIONS), exact.farField(DIRECTIONS));
  expect(error).toBeLessThan(tolerance);
  expect(solution.converged).toBe(true);
  expect(solution.warnings).toEqual([]);
  for (const points of [shell(1.000001), shell(1.7)]) {
    expect(relativeError(await solution.scattered(points), exact.scattered(points))).toBeLessThan(
      tolerance,
    );
  }
  return error;
}

describe('a sphere under a plane wave, against its series', () => {
  it.each([
    ['soft', 0.0314, 1e-3],
    ['soft', 0.0314, 1e-8],
    ['soft', NEUMANN_RESONANCE, 1e-6],
    ['soft', DIRICHLET_RESONANCE, 1e-4],
    ['soft', 4 * Math.PI, 1e-3],
    ['hard', 1e-6, 1e-3],
    ['hard', 0.00314, 1e-6],
    ['hard', NEUMANN_RESONANCE, 1e-4],
    ['hard', Math.PI, 1e-4],
    ['hard', DIRICHLET_RESONANCE, 1e-3],
    ['lined', 0.00314, 1e-4],
    ['lined', DIRICHLET_RESONANCE, 1e-4],
  ])('%s at ka = %f to %f', async (name, wavenumber, tolerance) => {
    const [boundary, series] = BOUNDARIES[name];
    const solution = await solve({ bodies: [ball(boundary)], wavenumber, tolerance });
    const exact = mieSphere({ wavenumber, boundary: series, incident: { planeWave: DIRECTION } });
    const error = await expectExact(solution, exact, tolerance);
    expect(Math.abs(Math.log10(solution.errorEstimate / error))).toBeLessThan(1);
    expect(solution.iterations).toBeLessThan(16);
    expect(solution.residualHistory).toHaveLength(solution.iterations + 1);
  });

  // With no head start, the count shows the equation itself, here at the interior resonances.
  it.each([
    ['soft', NEUMANN_RESONANCE],
    ['hard', Math.PI],
    ['hard', DIRICHLET_RESONANCE],
    ['hard', 3 * Math.PI],
  ])('%s at ka = %f takes few iterations from zero', async (boundary, wavenumber) => {
    const options = { wavenumber, tolerance: 1e-4, discretization: { refine: false } };
    expect((await solve({ ...options, bodies: [ball(boundary)] })).iterations).toBeLessThan(16);
  });

  it.each([
    ['another coupling', { formulation: combinedField({ coupling: 7 }) }],
    ['the dual-surface equation', { formulation: dualSurface() }],
    ['the unaccelerated sum', { acceleration: { method: 'direct' } }],
    ['the TypeScript backend', { backend: 'ts' }],
    [
      "the paper's discretisation",
      {
        discretization: { nodes: 'chebyshev', order: 8, patchSize: 0.5 },
        quadrature: { rule: { name: 'rectangular-polar', points: 30 } },
      },
    ],
  ])('soft, with %s', async (_, options) => {
    const solution = await solve({ bodies: [ball('soft')], wavenumber: Math.PI, ...options });
    const exact = mieSphere({
      wavenumber: Math.PI,
      boundary: 'soft',
      incident: { planeWave: DIRECTION },
    });
    expect(
      relativeError(await solution.farField(DIRECTIONS), exact.farField(DIRECTIONS)),
    ).toBeLessThan(1e-3);
  });

  it.each(['soft', 'hard'])('%s, at a thousandth of the size', async (boundary) => {
    const [large, small] = [
      await solve({ bodies: [ball(boundary)], wavenumber: 4 }),
      await solve({ bodies: [ball(boundary, [0, 0, 0], 1e-3)], wavenumber: 4000 }),
    ];
    expect([small.unknowns, small.iterations]).toEqual([large.unknowns, large.iterations]);
    const scaled = (await small.farField(DIRECTIONS)).map((x) => 1000 * x);
    expect(relativeError(scaled, await large.farField(DIRECTIONS))).toBeLessThan(1e-4);
  });

  it('far from the origin', async () => {
    const center = [3e5, -2e5, 1e5];
    const solution = await solve({ bodies: [ball('hard', center)], wavenumber: 2 });
    const exact = mieSphere({
      center,
      wavenumber: 2,
      boundary: 'hard',
      incident: { planeWave: DIRECTION },
    });
    expect(
      relativeError(await solution.farField(DIRECTIONS), exact.farField(DIRECTIONS)),
    ).toBeLessThan(1e-3);
  });

  // Jech et al., J. Acoust. Soc. Am. 138, 3742 (2015): radius 0.01 m, 1477.3 m/s, 38 kHz.
  it.each([
    ['soft', -45.0],
    ['hard', -49.09],
  ])('%s, has the published target strength', async (boundary, published) => {
    const options = {
      bodies: [ball(boundary, [0, 0, 0], 0.01)],
      wavenumber: (2 * Math.PI * 38e3) / 1477.3,
    };
    const solution = await solve(options, planeWave([0, 0, 1]));
    expect(targetStrength(await solution.farField([0, 0, -1]))[0]).toBeCloseTo(published, 1);
  });
});

describe('a point source close to a sphere', () => {
  it.each([
    ['soft', 1.1],
    ['hard', 1.02],
  ])('%s, at %f radii', async (boundary, distance) => {
    const position = DIRECTION.map((x) => distance * x);
    const solution = await solve(
      { bodies: [ball(boundary)], wavenumber: 2 },
      pointSources([position]),
    );
    await expectExact(
      solution,
      mieSphere({ wavenumber: 2, boundary, incident: { pointSource: position } }),
      1e-3,
    );
  });

  it('is found by refinement when it is a custom field', async () => {
    const position = DIRECTION.map((x) => 1.05 * x);
    const source = pointSourceField({ positions: Float64Array.from(position), wavenumber: 2 });
    const solution = await solve(
      { bodies: [ball('hard')], wavenumber: 2 },
      { evaluate: source.value },
    );
    await expectExact(
      solution,
      mieSphere({ wavenumber: 2, boundary: 'hard', incident: { pointSource: position } }),
      1e-3,
    );
  });
});

describe('a vibrating sphere', () => {
  const velocity = 0.01;
  const normalDerivative = (wavenumber) => ({ re: 0, im: wavenumber * RHO_C * velocity });

  it.each([0.00314, Math.PI])('pulsates at ka = %f', async (wavenumber) => {
    const solution = await radiate({ bodies: [ball({ velocity })], wavenumber, tolerance: 1e-5 });
    await expectExact(
      solution,
      pulsatingSphere({ wavenumber, normalDerivative: normalDerivative(wavenumber) }),
      1e-5,
    );
    const power = (2 * Math.PI * RHO_C * velocity ** 2 * wavenumber ** 2) / (1 + wavenumber ** 2);
    const { radiated, scatteringCrossSection } = await solution.power();
    expect(radiated / power).toBeCloseTo(1, 4);
    expect(scatteringCrossSection).toBeUndefined();
  });

  it.each([0.00314, DIRICHLET_RESONANCE])('oscillates at ka = %f', async (wavenumber) => {
    const alongZ = (_, normals) =>
      new Float64Array((2 * normals.length) / 3).map((_, i) =>
        i % 2 ? 0 : velocity * normals[1.5 * i + 2],
      );
    const solution = await radiate({
      bodies: [ball({ velocity: alongZ })],
      wavenumber,
      tolerance: 1e-4,
    });
    const exact = oscillatingSphere({
      wavenumber,
      normalDerivative: normalDerivative(wavenumber),
      axis: [0, 0, 1],
    });
    await expectExact(solution, exact, 1e-4);
  });
});
