import {
  box,
  createSurface,
  cylinder,
  flatTriangle,
  revolution,
  torus,
} from '@scatterwave/geometry-patches';
import { pointSourceField, relativeError } from '@scatterwave/test-fixtures';
import { describe, expect, it } from 'vitest';
import { planeWave } from '../src/index.js';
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

const cube = box({ size: [1, 1, 1] });
const octahedron = createSurface(
  [0, 1, 2, 3, 4, 5, 6, 7].map((octant) => {
    const [x, y, z] = [1, 2, 4].map((bit) => (octant & bit ? -1 : 1));
    const [a, b, c] = [
      [x, 0, 0],
      [0, y, 0],
      [0, 0, z],
    ];
    return x * y * z > 0 ? flatTriangle(a, b, c) : flatTriangle(b, a, c);
  }),
);

describe('a source inside a soft body scatters minus its own field', () => {
  it.each([
    ['torus', torus({ majorRadius: 1, minorRadius: 0.4 }), [0.9, 0.3, 0.05]],
    ['octahedron', octahedron, [0.1, -0.05, 0.15]],
  ])('%s', async (_, surface, position) => {
    const source = pointSourceField({ positions: Float64Array.from(position), wavenumber: 3 });
    const solution = await solve(
      { bodies: [{ surface, boundary: 'soft' }], wavenumber: 3 },
      { evaluate: source.value },
    );
    const minus = (values) => values.map((x) => -x);
    expect(
      relativeError(await solution.farField(DIRECTIONS), minus(source.farField(DIRECTIONS))),
    ).toBeLessThan(1e-3);
    expect(
      relativeError(await solution.scattered(shell(1.6)), minus(source.value(shell(1.6)))),
    ).toBeLessThan(1e-3);
  });
});

it('finds the capacitance of the cube', async () => {
  // Helsing and Perfekt, 2013. The far field tends to minus the capacitance.
  const solution = await solve({
    bodies: [{ surface: cube, boundary: 'soft' }],
    wavenumber: 1e-6,
    tolerance: 1e-4,
  });
  const error = Math.abs((await solution.farField([0, 0, 1]))[0] / -0.66067815 - 1);
  expect(error).toBeLessThan(1e-4);
  expect(solution.errorEstimate).toBeGreaterThan(error / 10);
});

it('finds the capacitance of two spheres that nearly touch', async () => {
  // By images: 2 sinh β Σ (-1)ⁿ⁺¹ / sinh nβ, where cosh β is half the distance of the centres.
  const beta = Math.acosh(1.005);
  let capacitance = 0;
  for (let n = 1; n < 500; n++)
    capacitance += (2 * Math.sinh(beta) * (-1) ** (n + 1)) / Math.sinh(n * beta);
  const bodies = [ball('soft', [-1.005, 0, 0]), ball('soft', [1.005, 0, 0])];
  const solution = await solve({ bodies, wavenumber: 1e-6, tolerance: 1e-4 });
  expect(Math.abs((await solution.farField([0, 0, 1]))[0] / -capacitance - 1)).toBeLessThan(1e-4);
});

describe('the estimate follows the error against a tighter solve', () => {
  it.each([
    ['a hard plate', [{ surface: box({ size: [1, 1, 0.01] }), boundary: 'hard' }], 4],
    [
      'a soft cone',
      [
        {
          surface: revolution({
            profile: [
              [0, 0],
              [0.3, 0],
              [0, 1],
            ],
          }),
          boundary: 'soft',
        },
      ],
      4,
    ],
    [
      'two hard spheres with a narrow gap',
      [ball('hard', [-1.005, 0, 0]), ball('hard', [1.005, 0, 0])],
      1,
    ],
  ])('%s', async (_, bodies, wavenumber) => {
    const loose = await solve({ bodies, wavenumber, tolerance: 1e-2 });
    const tight = await solve({ bodies, wavenumber, tolerance: 5e-4 });
    const error = relativeError(await loose.farField(DIRECTIONS), await tight.farField(DIRECTIONS));
    expect(error).toBeLessThan(1e-2);
    expect(Math.abs(Math.log10(loose.errorEstimate / error))).toBeLessThan(1);
  });
});

it('warns when a fixed discretisation misses the tolerance, and the check agrees', async () => {
  const options = {
    bodies: [{ surface: cube, boundary: 'hard' }],
    wavenumber: 5,
    tolerance: 1e-4,
    discretization: { order: 4, patchSize: 1 },
  };
  await withSolver(options, async (solver) => {
    const solution = await solver.solve(planeWave([0, 0, 1]));
    expect(solution.unknowns).toBe(6 * 16);
    expect(solution.converged).toBe(false);
    expect(codes(solution)).toEqual(['TOLERANCE_NOT_REACHED']);
    const { difference, unknowns } = await solver.check(solution);
    expect(unknowns).toBe(6 * 36);
    expect(difference).toBeGreaterThan(1e-4);
    expect(Math.abs(Math.log10(solution.errorEstimate / difference))).toBeLessThan(1);
  });
});

describe('reciprocity and the balance of energy', () => {
  const can = cylinder({ radius: 0.5, length: 1 });
  it.each([
    // The lowest Dirichlet resonance of the cube's interior.
    ['a hard cube', [{ surface: cube, boundary: 'hard' }], Math.PI * Math.sqrt(3), 1e-3],
    [
      'a can with a lined lid',
      [{ surface: can, boundary: 'hard', groups: { top: { impedance: RHO_C } } }],
      4,
      3e-3,
    ],
    [
      'a can with a soft lid',
      [{ surface: can, boundary: 'hard', groups: { top: 'soft' } }],
      2,
      1e-2,
    ],
    ['a soft and a hard sphere', [ball('soft'), ball('hard', [0, 0.5, 2.5])], 2.5, 1e-3],
  ])('%s', async (name, bodies, wavenumber, tolerance) => {
    const [a, b] = [
      [0.6, 0, -0.8],
      [0, -0.28, 0.96],
    ];
    const [first, second] = await withSolver({ bodies, wavenumber, tolerance }, (solver) =>
      solver.solveMany([planeWave(a), planeWave(b)]),
    );
    const back = (direction) => direction.map((x) => -x);
    expect(
      relativeError(await first.farField(back(b)), await second.farField(back(a))),
    ).toBeLessThan(tolerance);
    const { scatteringCrossSection, absorptionCrossSection, extinctionCrossSection } =
      await first.power();
    const expected = await forwardExtinction(first, a);
    for (const found of [scatteringCrossSection + absorptionCrossSection, extinctionCrossSection])
      expect(Math.abs(found / expected - 1)).toBeLessThan(tolerance);
    expect(absorptionCrossSection > 0.1).toBe(name.includes('lined'));
  });

  it('a box with one vibrating face radiates what flows through its surface', async () => {
    const bodies = [
      { surface: cube, boundary: 'hard', groups: { 'z+': { velocity: [0.01, 0.02] } } },
    ];
    const { radiated, surface } = await (await radiate({ bodies, wavenumber: 3 })).power();
    expect(Math.abs(radiated / surface - 1)).toBeLessThan(1e-3);
  });
});

it('settles near the resonance of a bottle, which amplifies every error', async () => {
  const profile = [
    [0, 0],
    [0.5, 0],
    [0.5, 1],
    [0.1, 1],
    [0.1, 0.8],
    [0.4, 0.8],
    [0.4, 0.1],
    [0, 0.1],
  ];
  const bodies = [{ surface: revolution({ profile }), boundary: 'hard' }];
  const solution = await solve({ bodies, wavenumber: 0.49, tolerance: 3e-2 });
  expect(solution.converged).toBe(true);
  expect(solution.unknowns).toBeLessThan(5000);
  const { scatteringCrossSection } = await solution.power();
  expect(scatteringCrossSection / (await forwardExtinction(solution, DIRECTION))).toBeCloseTo(1, 1);
});

it('says why GMRES is slow in a cavity', async () => {
  const profile = [
    [0, 0],
    [0.5, 0],
    [0.5, 1],
    [0.49, 1],
    [0.49, 0.01],
    [0, 0.01],
  ];
  const solution = await solve({
    bodies: [{ surface: revolution({ profile }), boundary: 'hard' }],
    wavenumber: 6,
    discretization: { order: 3, patchSize: 0.5 },
    gmres: { restart: 2, maxIterations: 6, tolerance: 1e-10 },
  });
  expect(solution.converged).toBe(false);
  const { message } = solution.warnings.find(({ code }) => code === 'SLOW_CONVERGENCE');
  expect(message).toMatch(/cavity.*thin walls/);
});
