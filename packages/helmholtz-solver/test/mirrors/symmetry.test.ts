import { cutSurface, disc, sphere, transform } from '@scatterwave/geometry-patches';
import { mieSphere, relativeError } from '@scatterwave/test-fixtures';
import { describe, expect, it } from 'vitest';
import {
  createInterpolation,
  createSolver,
  createSweep,
  estimateProblem,
  loadSolution,
  planeWave,
  pointSources,
} from '../../src/index.js';
import { boxAt, DIRECTION, DIRECTIONS, HARD_GROUND, RHO_C, shell, withSolver } from '../support.js';

const NORMALS = { x: [1, 0, 0], y: [0, 1, 0], z: [0, 0, 1] };
const oneSide = (surface, symmetry, side = 1) =>
  symmetry.reduce(
    (rest, axis) =>
      cutSurface(rest, { point: [0, 0, 0], normal: NORMALS[axis].map((x) => side * x) }),
    surface,
  );
const ballIn = (symmetry, boundary, side = 1) => ({
  symmetry,
  bodies: [{ surface: oneSide(sphere({ radius: 1 }), symmetry, side), boundary }],
});
const POINTS = shell(1.1);

describe('a sphere given as one side', () => {
  it.each([
    [['x'], 'hard', 4, DIRECTION, 'native'],
    [['x'], 'soft', 4, [0, 0.6, 0.8], 'native'],
    [['x', 'y'], 'hard', 4, [0, 0, 1], 'native'],
    [['x', 'y'], 'hard', 1e-3, [0, 0, 1], 'native'],
    [['y', 'x'], 'hard', 1e-3, DIRECTION, 'native'],
    [['x', 'y', 'z'], 'hard', 9, DIRECTION, 'native'],
    [['x', 'y', 'z'], 'soft', 4, [0, 0.6, 0.8], 'native'],
    [['x', 'z'], 'hard', 2, [0, 0.6, 0.8], 'ts'],
  ])(
    'of %j, %s, gives the series at k = %f under the wave %j (%s)',
    async (symmetry, boundary, wavenumber, direction, backend) => {
      const series = mieSphere({ wavenumber, boundary, incident: { planeWave: direction } });
      const options = {
        ...ballIn(symmetry, boundary, -1),
        wavenumber,
        tolerance: 1e-4,
        backend: backend === 'ts' ? 'ts' : 'auto',
      };
      await withSolver(options, async (solver) => {
        const solved = await solver.solve(planeWave(direction), { outputs: { points: POINTS } });
        expect(solved.converged).toBe(true);
        const solution = await loadSolution(solved.save());
        expect(
          relativeError(await solution.farField(DIRECTIONS), series.farField(DIRECTIONS)),
        ).toBeLessThan(1e-4);
        expect(
          relativeError((await solution.field(POINTS)).total, series.total(POINTS)),
        ).toBeLessThan(1e-4);
        expect((await solution.assess({ points: POINTS })).converged).toBe(true);
        const { points, pressure } = await solution.surfaceField();
        if (boundary === 'hard')
          expect(relativeError(pressure, series.total(points))).toBeLessThan(1e-3);
        expect([...(await solution.field(shell(0.9))).inside].every(Boolean)).toBe(true);
        const extinction = (4 * Math.PI * series.farField(direction)[1]) / wavenumber;
        expect(
          Math.abs((await solution.power()).scatteringCrossSection / extinction - 1),
        ).toBeLessThan(3e-4);
        if (wavenumber === 4) expect((await solver.check(solved)).difference).toBeLessThan(1e-4);
      });
    },
  );

  it('solves only the parts of an excitation that are not zero', async () => {
    const [left, right] = [
      [-0.9, 0, 0.6],
      [0.9, 0, 0.6],
    ];
    const seriesOf = (pointSource) =>
      mieSphere({ wavenumber: 3, boundary: 'hard', incident: { pointSource } }).farField(
        DIRECTIONS,
      );
    const [fromLeft, fromRight] = [left, right].map(seriesOf);
    const unknowns = await withSolver(
      { ...ballIn(['x', 'y'], 'hard'), wavenumber: 3 },
      async (solver) => {
        const counts = [];
        for (const other of [1, -1, 0.5]) {
          const solution = await solver.solve(
            pointSources([left, right], { amplitudes: [1, 0, other, 0] }),
          );
          const expected = fromLeft.map((x, i) => x + other * fromRight[i]);
          expect(relativeError(await solution.farField(DIRECTIONS), expected)).toBeLessThan(1e-3);
          counts.push(solution.unknowns);
        }
        return counts;
      },
    );
    expect(Math.max(unknowns[0], unknowns[1])).toBeLessThan(0.7 * unknowns[2]);
  });

  it('mirrors a velocity function from the side that was given', async () => {
    const velocity = (points) =>
      Float64Array.from({ length: (2 * points.length) / 3 }, (_, i) =>
        Number(i % 2 === 0 && points[1.5 * i] <= 0),
      );
    await withSolver(
      { ...ballIn(['x'], { velocity }, -1), wavenumber: 1, tolerance: 1e-4 },
      async (solver) => {
        const silent = { evaluate: (points) => new Float64Array((2 * points.length) / 3) };
        for (const incident of [undefined, silent]) {
          const far = await (await solver.solve(incident)).farField([1, 0, 0]);
          expect(Math.abs(Math.hypot(...far) / (RHO_C / Math.SQRT2) - 1)).toBeLessThan(1e-4);
        }
      },
    );
  });

  it('gives the echo from every direction, with fewer solves', async () => {
    const right = mieSphere({
      wavenumber: 3,
      boundary: 'hard',
      incident: { planeWave: [0, 0, 1] },
    }).farField([0, 0, -1]);
    const echoesOf = (options) =>
      withSolver({ ...options, wavenumber: 3 }, (solver) => solver.monostatic(DIRECTIONS));
    const [part, whole] = [
      await echoesOf(ballIn(['x', 'y', 'z'], 'hard')),
      await echoesOf(ballIn([], 'hard')),
    ];
    expect(
      relativeError(
        part.farField,
        part.farField.map((_, i) => right[i % 2]),
      ),
    ).toBeLessThan(1e-3);
    expect(part.solves).toBeLessThan(0.6 * whole.solves);
  });

  it.each([[[0, 0, 1]], [DIRECTION]])(
    'resumes from a checkpoint under the wave %j',
    async (direction) => {
      const options = { ...ballIn(['x', 'y'], 'hard'), wavenumber: 5 };
      const checkpoints = [];
      await withSolver(options, (solver) =>
        solver.solve(planeWave(direction), {
          checkpointSeconds: 0,
          onCheckpoint: (bytes) => checkpoints.push(bytes),
        }),
      );
      const solution = await withSolver(options, (solver) =>
        solver.solve(planeWave(direction), { resume: checkpoints.at(-2) }),
      );
      const series = mieSphere({
        wavenumber: 5,
        boundary: 'hard',
        incident: { planeWave: direction },
      });
      expect(
        relativeError(await solution.farField(DIRECTIONS), series.farField(DIRECTIONS)),
      ).toBeLessThan(1e-3);
    },
  );

  it('is interpolated over a sweep', async () => {
    const problem = { ...ballIn(['x', 'y'], 'hard'), tolerance: 1e-2, threads: 1 };
    const wavenumbers = Array.from({ length: 41 }, (_, i) => 1 + i / 20);
    const incident = planeWave([0.6, 0, 0.8]);
    const outputs = { farField: DIRECTIONS };
    const [sweep, plan] = [
      createSweep(problem),
      createInterpolation(problem, { wavenumbers, incidents: [incident], outputs }),
    ];
    for (let asked = await plan.next(); asked.length > 0; asked = await plan.next()) {
      for (const index of asked) {
        const solver = await sweep.solverAt(wavenumbers[index]);
        await plan.add(index, [await plan.sample(await solver.solve(incident, { outputs }))]);
        solver.dispose();
      }
    }
    const runs = await Promise.all(wavenumbers.map((_, index) => plan.at(index)));
    expect(runs.filter(({ interpolated }) => interpolated).length).toBeGreaterThan(20);
    for (const [index, { farField }] of runs.entries()) {
      const series = mieSphere({
        wavenumber: wavenumbers[index],
        boundary: 'hard',
        incident: { planeWave: incident.direction },
      });
      expect(relativeError(farField, series.farField(DIRECTIONS))).toBeLessThan(1e-2);
    }
  });

  it('is sized for the fields that are foreseen', async () => {
    const sizeFor = async (direction) =>
      (
        await estimateProblem({
          ...ballIn(['x', 'y'], 'hard'),
          wavenumber: 20,
          incidents: [planeWave(direction)],
        })
      ).unknowns;
    expect(await sizeFor(DIRECTION)).toBe(4 * (await sizeFor([0, 0, 1])));
  });
});

describe('a scene with a ground, twins and a flush part', () => {
  const twin = (x) => ({ surface: sphere({ radius: 0.2, center: [x, 0, 0.5] }), boundary: 'hard' });
  const block = {
    surface: boxAt([0.6, 0.5, 0.4], [0, 0.7, 0.2]),
    boundary: { impedance: [800, 200] },
  };
  const piston = {
    surface: transform(disc({ radius: 0.3 }), { translate: [0, -0.4, 0] }),
    boundary: { velocity: 1e-3 },
  };
  const cut = (body) => ({ ...body, surface: oneSide(body.surface, ['x']) });
  const points = [
    [0, 0, 1],
    [-0.5, 0.3, 0.2],
    [0.1, -0.4, 0],
    [-0.7, 0, 0.75],
  ];

  it.each([
    ['radiating', undefined, 8],
    ['under a wave in the plane of symmetry', planeWave([0, 0.6, -0.8]), 2],
    ['under a source on one side', pointSources([[-1, 0.2, 0.4]]), 8],
  ])('%s is the scene written out', async (_, incident, wavenumber) => {
    const solveWith = (more) =>
      withSolver({ plane: HARD_GROUND, wavenumber, tolerance: 1e-3, ...more }, (solver) =>
        solver.solve(incident, { outputs: { points } }),
      );
    const half = await solveWith({
      symmetry: ['x'],
      bodies: [twin(-0.7), cut(block), cut(piston)],
    });
    const whole = await solveWith({ bodies: [twin(-0.7), block, piston, twin(0.7)] });
    expect([half.converged, whole.converged]).toEqual([true, true]);
    expect(
      relativeError(await half.farField(DIRECTIONS), await whole.farField(DIRECTIONS)),
    ).toBeLessThan(1e-3);
    expect(
      relativeError((await half.field(points)).total, (await whole.field(points)).total),
    ).toBeLessThan(1e-3);
    const [own, right] = [await half.power(), await whole.power()];
    expect(
      relativeError([own.radiated, own.surface], [right.radiated, right.surface]),
    ).toBeLessThan(2e-3);
    expect(new Set((await half.surfaceField()).body)).toEqual(new Set([0, 1, 2]));
  });
});

describe('bad symmetry', () => {
  const half = ballIn(['x'], 'hard');
  it.each([
    [{ ...half, symmetry: ['y'] }, /both sides of the plane of symmetry y = 0, at \(.*\) and \(/],
    [{ ...ballIn(['x', 'y'], 'hard'), symmetry: ['x'] }, /open at \(.*no plane closes/],
    [{ ...half, plane: { ...HARD_GROUND, normal: [0.1, 0, 1] } }, /not its own image in x = 0/],
    [{ ...half, symmetry: ['x', 'x'] }, /symmetry/],
    [{ ...half, symmetry: 'x' }, /symmetry/],
    [{ ...half, symmetry: ['w'] }, /symmetry\[0\]/],
  ])('is refused with its place (%#)', async (options, message) => {
    await expect(createSolver({ ...options, wavenumber: 1 })).rejects.toThrow(message);
  });

  it('refuses a source inside the image of a body', async () => {
    const call = withSolver({ ...half, wavenumber: 1 }, (solver) =>
      solver.solve(pointSources([[-0.5, 0, 0]])),
    );
    await expect(call).rejects.toMatchObject({ code: 'SOURCE_INSIDE_BODY' });
  });
});
