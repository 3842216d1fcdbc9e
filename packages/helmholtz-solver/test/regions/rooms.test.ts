import { box, cutSurface, revolution, sphere, transform } from '@scatterwave/geometry-patches';
import { relativeError } from '@scatterwave/test-fixtures';
import { describe, expect, it } from 'vitest';
import {
  createSolver,
  loadSolution,
  planeWave,
  pointSources,
  transmissionLoss,
} from '../../src/index.js';
import { ball, boxAt, HARD_GROUND, RHO_C, shell, withSolver } from '../support.js';

const pairOf = ({ re, im }) => [re, im];
const cube = {
  surface: boxAt([1, 1, 1], [0.5, 0, 0]),
  interior: true,
  boundary: 'hard',
  groups: { 'x-': { velocity: 1 } },
};
const inCube = (k, x) => [0, (RHO_C * Math.cos(k * (1 - x))) / Math.sin(k)];
const CUBE_POINTS = [
  [0.3, 0.1, -0.2],
  [0.9, -0.45, 0.4],
  [0, 0.2, 0.1],
  [1, 0.5, 0.5],
  [0.55, 0, 0],
];
const half = (body, normal) => ({
  ...body,
  surface: cutSurface(body.surface, { point: [0, 0, 0], normal }),
});

describe('a cube with one wall that moves', () => {
  it.each([
    [1e-6, 1e-6, {}],
    [1e-3, 1e-3, {}],
    [1, 1e-6, {}],
    [5, 1e-6, {}],
    [3.1, 1e-3, {}],
    [1e-4, 1e-3, { symmetry: ['y'], bodies: [half(cube, [0, 1, 0])] }],
    [8, 1e-3, { symmetry: ['y'], bodies: [half(cube, [0, -1, 0])] }],
    [2, 1e-2, { backend: 'ts' }],
  ])('gives its closed form at k = %f, to %f (%#)', async (wavenumber, tolerance, more) => {
    await withSolver({ bodies: [cube], wavenumber, tolerance, ...more }, async (solver) => {
      const solved = await solver.solve(undefined, {
        outputs: { points: CUBE_POINTS, groups: true },
      });
      expect(solved.converged).toBe(true);
      const solution = await loadSolution(solved.save());
      const { total, inside } = await solution.field(CUBE_POINTS);
      expect([...inside]).toEqual([0, 0, 0, 0, 0]);
      expect(
        relativeError(
          total,
          CUBE_POINTS.flatMap(([x]) => inCube(wavenumber, x)),
        ),
      ).toBeLessThan(tolerance);
      expect([
        ...(
          await solution.field([
            [1.01, 0, 0],
            [9, 9, 9],
          ])
        ).inside,
      ]).toEqual([1, 1]);
      const moving = (await solution.groups()).find(({ name }) => name === 'x-');
      expect(relativeError(pairOf(moving.pressure), inCube(wavenumber, 0))).toBeLessThan(tolerance);
      expect(
        relativeError([moving.area, ...pairOf(moving.volumeVelocity)], [1, 1, 0]),
      ).toBeLessThan(1e-9);
      if (tolerance === 1e-3)
        expect((await solver.check(solved)).difference).toBeLessThan(tolerance);
    });
  });

  it('has no answer on a resonance, unless a wall absorbs', async () => {
    const solveWith = (groups) =>
      withSolver({ bodies: [{ ...cube, groups }], wavenumber: Math.PI }, (solver) =>
        solver.solve(),
      );
    await expect(solveWith(cube.groups)).rejects.toMatchObject({ code: 'RESONANCE' });
    const solution = await solveWith({ ...cube.groups, 'x+': { impedance: RHO_C } });
    const { total } = await solution.field([0.5, 0.1, 0.2]);
    expect(relativeError(total, [0, RHO_C])).toBeLessThan(1e-3);
  });
});

describe('a spherical room with a source at its centre', () => {
  it.each([
    ['hard', 1e-4],
    ['hard', 3],
    ['soft', 1e-3],
    ['soft', 4],
  ])('has the right field with a %s wall at k = %f', async (boundary, k) => {
    const room = { ...ball(boundary), interior: true };
    const points = shell(0.7, 10);
    const solution = await withSolver(
      { bodies: [room], wavenumber: k, tolerance: 1e-4 },
      (solver) => solver.solve(pointSources([[0, 0, 0]]), { outputs: { points } }),
    );
    // (cos kr + b sin kr) / r. The hard wall's denominator, k cos k - sin k, is taken by its series where it cancels.
    const slope = k < 0.01 ? (-(k ** 3) / 3) * (1 - k ** 2 / 10) : k * Math.cos(k) - Math.sin(k);
    const b = boundary === 'soft' ? -1 / Math.tan(k) : (k * Math.sin(k) + Math.cos(k)) / slope;
    const right = (Math.cos(0.7 * k) + b * Math.sin(0.7 * k)) / 0.7;
    expect(solution.converged).toBe(true);
    const { total } = await solution.field(points);
    expect(
      relativeError(
        total,
        total.map((_, i) => (i % 2 === 0 ? right : 0)),
      ),
    ).toBeLessThan(1e-4);
  });

  it.each([0.01, 5])('has the right field around a pulsating ball at k = %f', async (k) => {
    const bodies = [ball({ velocity: 1 }, [0, 0, 0], 0.5), { ...ball('hard'), interior: true }];
    const solution = await withSolver({ bodies, wavenumber: k, tolerance: 1e-4 }, (solver) =>
      solver.solve(),
    );
    const shape = (r) => (k * Math.cos(k * (r - 1)) + Math.sin(k * (r - 1))) / r;
    const slope = (-k * k * Math.sin(-k / 2) + k * Math.cos(k / 2) - shape(0.5)) / 0.5;
    const { total, inside } = await solution.field([
      [0, 0.8, 0],
      [0, 0.2, 0],
      [0, 2, 0],
    ]);
    expect([...inside]).toEqual([0, 1, 1]);
    expect(relativeError(total.subarray(0, 2), [0, (k * RHO_C * shape(0.8)) / slope])).toBeLessThan(
      1e-4,
    );
  });
});

it('a room absorbs the power of its source, also as a half model', async () => {
  const room = {
    surface: box({ size: [1.3, 1, 0.8] }),
    interior: true,
    boundary: 'hard',
    groups: { 'z+': { impedance: [700, 200] } },
  };
  const [source, k] = [[0.2, -0.15, 0.1], 9];
  for (const options of [
    { bodies: [room] },
    { bodies: [half(room, [1, 0, 0])], symmetry: ['x'] },
  ]) {
    const solution = await withSolver({ ...options, wavenumber: k }, (solver) =>
      solver.solve(pointSources([source]), { outputs: { groups: true } }),
    );
    const [, reaction] = await solution.scattered(source);
    const given = ((2 * Math.PI) / RHO_C) * (1 + reaction / k);
    const absorbed = -(await solution.groups()).find(({ name }) => name === 'z+').power;
    expect(Math.abs(absorbed / given - 1)).toBeLessThan(2e-3);
    expect(await solution.power()).toEqual({ radiated: 0, surface: expect.closeTo(-absorbed, 12) });
  }
});

// The values are from a dense solve along the profile, by a separate program.
it.each([
  [286, [-30.728, 45.698], 13.202],
  [1500, [0.49, 42.824], 13.799],
])(
  'an expansion chamber at %f Hz has the right outlet pressure and loss',
  async (frequency, pressure, loss) => {
    const profile = [
      [0, 0],
      [25, 0],
      [25, 100],
      [75, 100],
      [75, 400],
      [25, 400],
      [25, 500],
      [0, 500],
    ];
    const surface = transform(revolution({ profile }), { scale: 1e-3 });
    const bodies = [
      {
        surface,
        interior: true,
        boundary: 'hard',
        groups: { 0: { velocity: 1 }, 6: { impedance: RHO_C } },
      },
    ];
    const solution = await withSolver(
      { bodies, wavenumber: (2 * Math.PI * frequency) / 343 },
      (solver) => solver.solve(undefined, { outputs: { groups: true } }),
    );
    const groups = await solution.groups();
    expect(solution.converged).toBe(true);
    expect(relativeError(pairOf(groups[6].pressure), pressure)).toBeLessThan(1e-3);
    expect(Math.abs(transmissionLoss({ inlet: groups[0], outlet: groups[6] }) - loss)).toBeLessThan(
      0.01,
    );
  },
);

it('the groups of a body in the open give its pressure and its flow', async () => {
  const [pulsating, soft] = await withSolver(
    { bodies: [ball({ velocity: 1 }), ball('soft', [0, 0, 1000])], wavenumber: 1 },
    async (solver) => (await solver.solve(undefined, { outputs: { groups: true } })).groups(),
  );
  expect(
    relativeError(
      [...pairOf(pulsating.pressure), pulsating.power],
      [RHO_C / 2, -RHO_C / 2, Math.PI * RHO_C],
    ),
  ).toBeLessThan(2e-3);
  expect([soft.body, soft.power, ...pairOf(soft.pressure)]).toEqual([1, 0, 0, 0]);
  // The monopole of a soft ball takes 4π / (ρc k²) of flow for each pascal, at ka = 1.
  const flow = (4 * Math.PI) / (1000 * Math.SQRT2);
  expect(Math.abs(Math.hypot(...pairOf(soft.volumeVelocity)) / flow - 1)).toBeLessThan(0.05);
});

describe('what has no answer', () => {
  const options = { bodies: [cube], wavenumber: 1, tolerance: 1e-2 };
  it.each([
    [(solver) => solver.solve(undefined, { outputs: { farField: [0, 0, 1] } }), /no far field/],
    [async (solver) => (await solver.solve()).farField([0, 0, 1]), /no far field/],
    [(solver) => solver.monostatic([0, 0, 1]), /no far field/],
    [(solver) => solver.solve(planeWave([1, 0, 0])), /No wave comes into a room/],
    [(solver) => solver.solve(pointSources([[3, 0, 0]])), /\(3, 0, 0\) is outside bodies\[0\]/],
  ])('is refused (%#)', (call, message) =>
    expect(withSolver(options, call)).rejects.toThrow(message),
  );

  it.each([
    [{ bodies: [cube, ball('hard', [5, 0, 0])] }, /of bodies\[1\] is outside or on bodies\[0\]/],
    [{ bodies: [cube, ball('hard', [1, 0, 0], 0.2)] }, /side or on/],
    [{ bodies: [cube, { ...cube, surface: sphere({ radius: 9 }), groups: {} }] }, /both interior/],
    [{ plane: { ...HARD_GROUND, point: [0, 0, -0.5] } }, /leave the plane out/],
    [{ bodies: [{ ...cube, interior: 'yes' }] }, /interior/],
  ])('cannot be set up (%#)', (more, message) =>
    expect(createSolver({ ...options, ...more })).rejects.toThrow(message),
  );
});
