import { cutSurface, cylinder, ellipsoid, sphere } from '@scatterwave/geometry-patches';
import { layeredSphere, mieSphere, relativeError } from '@scatterwave/test-fixtures';
import { describe, expect, it } from 'vitest';
import { createSolver, loadSolution, planeWave, pointSources } from '../../src/index.js';
import {
  ball,
  DIRECTION,
  DIRECTIONS,
  forwardExtinction,
  HARD_GROUND,
  shell,
  withSolver,
} from '../support.js';

const WATER = { soundSpeed: 1500, density: 1000 };
const FILLS = {
  water: WATER,
  air: { soundSpeed: 343, density: 1.21 },
  flesh: { soundSpeed: 1570, density: 1070 },
  bone: { soundSpeed: 2800, density: 1850 },
  weak: { soundSpeed: 1503, density: 1002 },
  soft: 'soft',
  hard: 'hard',
};
const boundaryOf = (fill) => (typeof fill === 'string' ? fill : { fluid: fill });
const layersOf = (names) =>
  names.map((name, i) => ({ radius: [1, 0.8, 0.5][i], fill: FILLS[name] }));
const pointsIn = (radii) => Float64Array.from(radii.flatMap((radius) => [...shell(radius, 6)]));
const solveFor = (options, incident, outputs = {}) =>
  withSolver({ medium: WATER, ...options }, (solver) => solver.solve(incident, { outputs }));

describe('concentric spheres', () => {
  it('have a series that gives the hard sphere for a very heavy fluid', () => {
    const layers = [{ radius: 1, fill: { soundSpeed: 1500, density: 1e15 } }];
    const heavy = layeredSphere({ medium: WATER, wavenumber: 2, layers, direction: DIRECTION });
    const hard = mieSphere({ wavenumber: 2, boundary: 'hard', incident: { planeWave: DIRECTION } });
    expect(relativeError(heavy.farField(DIRECTIONS), hard.farField(DIRECTIONS))).toBeLessThan(
      1e-10,
    );
    expect(relativeError(heavy.total(shell(2)), hard.total(shell(2)))).toBeLessThan(1e-6);
  });

  it.each([
    ['water', ['bone'], 1, 1e-6],
    ['water', ['air'], 0.3, 1e-3],
    ['air', ['water'], 1, 1e-3],
    ['water', ['weak'], 1, 1e-3],
    ['water', ['bone'], 0.001, 1e-3],
    ['air', ['water'], 0.001, 1e-3],
    ['water', ['flesh', 'soft'], 1, 1e-3],
    ['water', ['bone', 'air'], 0.01, 1e-3],
    ['water', ['bone', 'flesh', 'hard'], 1, 1e-3],
  ])(
    'in %s, of %j, %f wavelengths across, give their series to %f',
    async (outside, names, wavelengths, tolerance) => {
      const [medium, layers, wavenumber] = [FILLS[outside], layersOf(names), Math.PI * wavelengths];
      const series = layeredSphere({ medium, wavenumber, layers, direction: DIRECTION });
      const bodies = layers
        .toReversed()
        .map(({ radius, fill }) => ball(boundaryOf(fill), undefined, radius));
      const points = pointsIn([1.2, 1, 0.9]);
      const solved = await solveFor(
        { medium, bodies, wavenumber, tolerance },
        planeWave(DIRECTION),
        { points },
      );
      expect(solved.converged).toBe(true);
      const solution = await loadSolution(solved.save());
      expect(
        relativeError(await solution.farField(DIRECTIONS), series.farField(DIRECTIONS)),
      ).toBeLessThan(tolerance);
      const { total, scattered, inside } = await solution.field(points);
      expect(relativeError(total, series.total(points))).toBeLessThan(tolerance);
      expect(inside.join('')).toBe('000000000000111111');
      expect(scattered.map(Number.isNaN).join('')).toBe('0'.repeat(24) + '1'.repeat(12));
      expect((await solution.power()).absorptionCrossSection).toBeCloseTo(0, 12);
    },
  );

  it.each([
    [
      'as a quarter',
      { symmetry: ['x', 'y'] },
      [
        [1, 0, 0],
        [0, 1, 0],
      ],
      [0.6, 0, 0.8],
    ],
    ['half sunk in hard ground', { plane: HARD_GROUND }, [], [0.6, 0, -0.8]],
    ['on the TypeScript backend', { backend: 'ts' }, [], DIRECTION],
  ])('give their series %s', async (_, options, normals, direction) => {
    const layers = layersOf(['bone', 'flesh']);
    const bodies = layers.map(({ radius, fill }) => ({
      surface: normals.reduce(
        (rest, normal) => cutSurface(rest, { point: [0, 0, 0], normal }),
        sphere({ radius }),
      ),
      boundary: boundaryOf(fill),
    }));
    const points = [-0.2, -0.1, 0.3, 0.5, -0.5, 0.55, -1, 1, 1];
    const solution = await solveFor(
      { ...options, bodies, wavenumber: 2, tolerance: 1e-3 },
      planeWave(direction),
      { points },
    );
    const waves = options.plane ? [direction, [0.6, 0, 0.8]] : [direction];
    const right = (read) =>
      waves
        .map((wave) =>
          read(layeredSphere({ medium: WATER, wavenumber: 2, layers, direction: wave })),
        )
        .reduce((sum, part) => sum.map((x, i) => x + part[i]));
    expect(
      relativeError(
        (await solution.field(points)).total,
        right((one) => one.total(points)),
      ),
    ).toBeLessThan(1e-3);
    const surface = await solution.surfaceField();
    expect(
      relativeError(
        surface.pressure,
        right((one) => one.total(surface.points)),
      ),
    ).toBeLessThan(5e-3);
    const areas = (await solution.groups()).map(({ area }) => area * waves.length);
    expect(relativeError(areas, [4 * Math.PI, 0.64 * 4 * Math.PI])).toBeLessThan(1e-4);
  });

  it('resume from a checkpoint, pass their check and give their echo', async () => {
    const options = { medium: WATER, bodies: [ball({ fluid: FILLS.bone })], wavenumber: 3 };
    const series = layeredSphere({
      medium: WATER,
      wavenumber: 3,
      layers: layersOf(['bone']),
      direction: [0, 0, 1],
    });
    const checkpoints = [];
    const onCheckpoint = (bytes) => checkpoints.push(bytes);
    await withSolver(options, (solver) =>
      solver.solve(planeWave([0, 0, 1]), { checkpointSeconds: 0, onCheckpoint }),
    );
    await withSolver(options, async (solver) => {
      const solution = await solver.solve(planeWave([0, 0, 1]), { resume: checkpoints.at(-3) });
      expect(
        relativeError(await solution.farField(DIRECTIONS), series.farField(DIRECTIONS)),
      ).toBeLessThan(1e-3);
      expect((await solver.check(solution)).difference).toBeLessThan(1e-3);
      expect(
        relativeError((await solver.monostatic([1, 2, 3])).farField, series.farField([0, 0, -1])),
      ).toBeLessThan(1e-3);
    });
  });
});

// The cans' values are from a dense solve along the profile, by a separate program.
it.each([
  [
    'a can of air',
    cylinder({ radius: 0.3, length: 1 }),
    'air',
    3,
    [-0.55766, 0.375473, 0.202944, -0.055038],
  ],
  [
    'a can of bone',
    cylinder({ radius: 0.3, length: 1 }),
    'bone',
    3,
    [-0.0570555, 0.0161727, 0.0017669, 0.0143153],
  ],
  [
    'a bubble near its resonance',
    sphere({ radius: 0.01 }),
    'air',
    (2 * Math.PI * 330) / 1500,
    [-0.283699, 0.586108],
  ],
])('%s has the right far field', async (_, surface, fill, wavenumber, right) => {
  const farField = [0, 0, 1, 0, 0, -1].slice(-1.5 * right.length);
  const bodies = [{ surface, boundary: { fluid: FILLS[fill] } }];
  const solution = await solveFor({ bodies, wavenumber }, planeWave([0, 0, 1]), { farField });
  expect(solution.converged).toBe(true);
  expect(relativeError(await solution.farField(farField), right)).toBeLessThan(1e-3);
});

describe('a body of flesh with a lined core, beside another body', () => {
  const bodies = [
    ball({ impedance: [2e6, 5e5] }, [0.2, 0, 0], 0.25),
    { surface: ellipsoid({ semiAxes: [1, 0.6, 0.5] }), boundary: { fluid: FILLS.flesh } },
    ball('hard', [0, 1.2, 0], 0.3),
  ];

  it('keeps the optical theorem', async () => {
    const solution = await solveFor({ bodies, wavenumber: 3 }, planeWave(DIRECTION));
    const { extinctionCrossSection, absorptionCrossSection } = await solution.power();
    expect(absorptionCrossSection).toBeGreaterThan(0.2 * extinctionCrossSection);
    expect(extinctionCrossSection / (await forwardExtinction(solution, DIRECTION))).toBeCloseTo(
      1,
      2,
    );
    expect([...(await solution.field([0.2, 0, 0])).total]).toEqual([NaN, NaN]);
  });

  it.each([0.01, 3])(
    'keeps reciprocity between a point inside and one outside, at k = %f',
    async (wavenumber) => {
      const [within, outside] = [
        [-0.6, 0.1, 0.1],
        [1, -1, 0.5],
      ];
      const hear = async (source, points) =>
        (
          await (
            await solveFor({ bodies, wavenumber }, pointSources([source]), { points })
          ).field(points)
        ).total;
      // A source of one amplitude moves a volume that is inverse to its fluid's density.
      const [outwards, inwards] = [await hear(within, outside), await hear(outside, within)];
      expect(
        relativeError(
          outwards.map((x) => x * 1.07),
          inwards,
        ),
      ).toBeLessThan(2e-3);
    },
  );
});

it('a body of the same fluid leaves a room as it is', async () => {
  const bodies = [{ ...ball('hard'), interior: true }, ball({ fluid: WATER }, [0.1, 0, 0], 0.5)];
  for (const k of [0.01, 3]) {
    const points = [0, 0.3, 0, 0, 0.8, 0];
    const solution = await solveFor({ bodies, wavenumber: k }, pointSources([[0, 0, 0]]), {
      points,
    });
    const b = (k * Math.sin(k) + Math.cos(k)) / (k * Math.cos(k) - Math.sin(k));
    const right = [0.3, 0.8].flatMap((r) => [(Math.cos(k * r) + b * Math.sin(k * r)) / r, 0]);
    expect(relativeError((await solution.field(points)).total, right)).toBeLessThan(1e-3);
  }
});

it.each([
  [
    [ball({ fluid: WATER }), ball('hard', [0.9, 0, 0], 0.3)],
    /of bodies\[\d\] is (in|out)side or on bodies\[\d\]/,
  ],
  [[ball({ fluid: WATER }), ball({ fluid: WATER }, [0.5, 0, 0], 0.8)], /side or on/],
  [[ball('hard'), ball({ fluid: WATER }, [0, 0, 0], 0.5)], /inside or on bodies\[0\]/],
  [[ball({ fluid: { ...WATER, density: -1 } })], /fluid\.density is -1/],
  [[ball({ fluid: WATER }, undefined, 1e-6)], /too small.*at least 3/],
  [[ball({ fluid: { density: 1 } })], /fluid\.soundSpeed/],
  [[{ ...ball({ fluid: WATER }), interior: true }], /neither interior/],
  [
    [
      {
        surface: cylinder({ radius: 1, length: 1 }),
        boundary: 'hard',
        groups: { top: { fluid: WATER } },
      },
    ],
    /fills a whole body/,
  ],
])('fluid bodies that make no sense are refused (%#)', (bodies, message) =>
  expect(createSolver({ bodies, medium: WATER, wavenumber: 1 })).rejects.toThrow(message),
);
