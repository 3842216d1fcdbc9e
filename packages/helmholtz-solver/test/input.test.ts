import {
  box,
  createSurface,
  flipPatch,
  mergeSurfaces,
  sphere,
  transform,
} from '@scatterwave/geometry-patches';
import { describe, expect, it } from 'vitest';
import {
  combinedField,
  createSolver,
  estimateProblem,
  planeWave,
  pointSources,
} from '../src/index.js';
import { ball, codes, DIRECTION, solve, withSolver } from './support.js';

const base = { bodies: [ball('soft')], wavenumber: 1 };
const refusal = (code, pattern) => ({ code, message: expect.stringMatching(pattern) });
const insideOut = createSurface(sphere({ radius: 1 }).patches.map(flipPatch));
const without = (...faces) =>
  createSurface(box({ size: [1, 1, 1] }).patches.filter((_, i) => !faces.includes(i)));
const ground = { point: [0, 0, -0.5], normal: [0, 0, 1], boundary: 'hard' };

describe('createSolver refuses', () => {
  it.each([
    [{ wavenumber: -1 }, /wavenumber is -1/],
    [{ wavenumber: Number.NaN }, /wavenumber is NaN/],
    [{ tolerance: 1e-15 }, /tolerance is 1e-15/],
    [{ tolerence: 1e-3 }, /unknown key "tolerence"/],
    [{ gmres: { restarts: 5 } }, /unknown key "restarts"/],
    [{ discretization: { order: 2.5 } }, /discretization.order is 2.5/],
    [{ backend: 'gpu' }, /backend is "gpu"/],
    [{ medium: { density: 0 } }, /medium.density is 0/],
    [{ bodies: 'ball' }, /bodies is "ball"/],
    [{ bodies: [null] }, /bodies\[0\] is null/],
    [{ bodies: [{ boundary: 'soft' }] }, /surface is undefined/],
    [{ bodies: [ball(undefined)] }, /boundary is undefined/],
    [{ bodies: [ball({ impedance: [1, Number.NaN] })] }, /impedance is \[1, NaN\]/],
    [{ bodies: [{ surface: insideOut, boundary: 'soft' }] }, /normals point into the fluid/],
    [{ bodies: [{ surface: without(0), boundary: 'soft' }] }, /not closed/],
    [{ bodies: [{ surface: without(0, 1), boundary: 'soft' }] }, /not closed/],
    [{ bodies: [ball('hard')], formulation: combinedField() }, /for soft bodies/],
    [
      { bodies: [ball('soft'), ball('soft', [1.5, 0, 0])] },
      /of bodies\[0\] is inside or on bodies\[1\]/,
    ],
    [{ bodies: [ball('soft'), ball('soft', [0, 0, 0], 0.1)] }, /of bodies\[1\] is inside/],
    [{ bodies: [ball('soft'), ball('soft')] }, /inside or on/],
    [{ plane: { ...ground, normal: [0, 0, 0] } }, /plane.normal/],
  ])('case %#', async (changes, pattern) => {
    await expect(createSolver({ ...base, ...changes })).rejects.toMatchObject(
      refusal('INVALID_ARGUMENT', pattern),
    );
  });

  const cubeAt = (x, side = 1) =>
    transform(box({ size: [side, side, side] }), { translate: [x, 0, 0] });

  it.each([
    ['the same part twice', [base.bodies[0].surface, base.bodies[0].surface]],
    ['a part inside another', [sphere({ radius: 1 }), cubeAt(0, 0.5)]],
    ['parts that cross', [sphere({ radius: 1 }), cubeAt(1, 0.1)]],
    ['parts face to face', [cubeAt(0), cubeAt(0.75, 0.5)]],
    ['a part that is inside out', [cubeAt(9, 3), insideOut]],
  ])('a surface merged from %s', async (_, parts) => {
    const bodies = [{ surface: mergeSurfaces(parts), boundary: 'hard' }];
    await expect(createSolver({ ...base, bodies })).rejects.toMatchObject(
      refusal('INVALID_ARGUMENT', /overlaps itself.* at \(/),
    );
  });

  it.each([
    ['parts a hair apart', [cubeAt(0), cubeAt(1.0001)]],
    ['a shell and its cavity', [cubeAt(0, 3), insideOut]],
  ])('nothing in a surface merged from %s', async (_, parts) => {
    const bodies = [{ surface: mergeSurfaces(parts), boundary: 'hard' }];
    expect((await estimateProblem({ ...base, bodies })).unknowns).toBeGreaterThan(0);
  });

  it('a group that the surface lacks', async () => {
    const bodies = [
      {
        surface: box({ size: [1, 1, 1] }),
        boundary: 'hard',
        name: 'crate',
        groups: { lid: 'soft' },
      },
    ];
    await expect(createSolver({ ...base, bodies })).rejects.toMatchObject(
      refusal('UNKNOWN_GROUP', /crate has no group "lid".*"z\+"/),
    );
  });

  it('a body behind the plane', async () => {
    for (const call of [createSolver, estimateProblem]) {
      await expect(call({ ...base, plane: { ...ground, point: [0, 0, 2] } })).rejects.toMatchObject(
        refusal('BODY_CROSSES_PLANE', /wholly behind the plane/),
      );
    }
  });

  it.each([
    { wavenumber: 1e7 },
    { wavenumber: 30, memoryLimit: 1e7 },
    { discretization: { patchSize: 1e-7 } },
  ])('what cannot fit: %o', async (changes) => {
    await expect(createSolver({ ...base, ...changes })).rejects.toMatchObject(
      refusal('TOO_LARGE', /unknowns and .* the limit is/),
    );
  });
});

describe('a solver', () => {
  it('refuses bad excitations and points, and goes on working', async () => {
    await withSolver(base, async (solver) => {
      const invalid = (pattern) => refusal('INVALID_ARGUMENT', pattern);
      await expect(solver.solve()).rejects.toMatchObject(invalid(/nothing makes sound/));
      await expect(solver.solve([0, 0, 1])).rejects.toMatchObject(invalid(/planeWave/));
      await expect(solver.solve({ evaluate: () => new Float64Array(2) })).rejects.toMatchObject(
        invalid(/re, im pairs/),
      );
      const notFinite = {
        evaluate: (points) => new Float64Array((2 * points.length) / 3).fill(Number.NaN),
      };
      await expect(solver.solve(notFinite)).rejects.toMatchObject(invalid(/is NaN/));
      await expect(
        solver.solve(
          pointSources([
            [0, 0, 5],
            [0, 0.5, 0],
          ]),
        ),
      ).rejects.toMatchObject(
        refusal('SOURCE_INSIDE_BODY', /source 1 at \(0, 0.5, 0\) is inside bodies\[0\]/),
      );
      expect(() => planeWave([0, 0, 0])).toThrow(/non-zero length/);

      const solution = await solver.solve(planeWave(DIRECTION));
      await expect(solution.farField([1, 0])).rejects.toMatchObject(invalid(/triples/));
      await expect(solution.scattered([0, Number.NaN, 3])).rejects.toMatchObject(
        invalid(/points\[1\] is NaN/),
      );
      expect(solution.converged).toBe(true);
    });
  });

  it('rejects with the reason of an abort, and can solve afterwards', async () => {
    await withSolver(base, async (solver) => {
      const controller = new AbortController();
      const options = { signal: controller.signal, onProgress: () => controller.abort('enough') };
      await expect(solver.solve(planeWave(DIRECTION), options)).rejects.toBe('enough');
      expect((await solver.solve(planeWave(DIRECTION))).converged).toBe(true);
    });
  });

  it('can be disposed of in mid-solve, and leaves its solutions usable', async () => {
    const solver = await createSolver(base);
    const solution = await solver.solve(planeWave(DIRECTION));
    const running = solver.solve(planeWave(DIRECTION), { onProgress: () => solver.dispose() });
    const waiting = solver.solve(planeWave(DIRECTION));
    await expect(running).rejects.toMatchObject({ code: 'DISPOSED' });
    await expect(waiting).rejects.toMatchObject({ code: 'DISPOSED' });
    expect((await solution.scattered([0, 0, 2])).every(Number.isFinite)).toBe(true);
  });

  it('reports its stages and the size that was estimated', async () => {
    const stages = new Set();
    const onProgress = ({ stage, fraction }) => stages.add(fraction >= 0 && fraction <= 1 && stage);
    const estimate = await estimateProblem(base);
    await withSolver({ ...base, onProgress }, async (solver) => {
      expect(solver.info).toMatchObject(estimate);
      await (await solver.solve(planeWave(DIRECTION), { onProgress })).scattered([0, 0, 2], {
        onProgress,
      });
    });
    expect(estimate.wavelengths).toBeCloseTo(1 / Math.PI, 2);
    expect([...stages]).toEqual(
      expect.arrayContaining(['discretize', 'quadrature', 'solve', 'estimate', 'field']),
    );
    expect(stages).not.toContain(false);
  });

  it('solves with its two equations taking turns when memory is short', async () => {
    const { memoryBytes } = await estimateProblem({ ...base, wavenumber: 5 });
    const solution = await solve({ ...base, wavenumber: 5, memoryLimit: 0.99 * memoryBytes });
    expect(solution.converged).toBe(true);
  });

  it('warns of an impedance that adds energy, and of a GMRES cut short', async () => {
    expect(codes(await solve({ ...base, bodies: [ball({ impedance: -4000 })] }))).toEqual([
      'ACTIVE_IMPEDANCE',
    ]);
    const solution = await solve({ ...base, wavenumber: 3, gmres: { maxIterations: 2 } });
    expect([solution.converged, solution.iterations]).toEqual([false, 2]);
    expect(codes(solution)).toEqual(['SLOW_CONVERGENCE', 'TOLERANCE_NOT_REACHED']);
  });

  it('warns when the solve converges but that of its error estimate is cut short', async () => {
    const options = { ...base, wavenumber: 3, discretization: { order: 3 } };
    const free = await solve({ ...options, gmres: { tolerance: 0.3 } });
    const isCutShort = ({ message }) => /estimate may be too low/.test(message);
    expect(free.warnings.filter(isCutShort)).toEqual([]);
    const gmres = { tolerance: 0.3, maxIterations: free.iterations };
    const cut = await solve({ ...options, gmres });
    expect(cut.residual).toBe(free.residual);
    expect(cut.warnings.find(isCutShort)?.code).toBe('SLOW_CONVERGENCE');
    expect(cut.converged).toBe(false);
  });
});
