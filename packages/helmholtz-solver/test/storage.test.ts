import { readFileSync } from 'node:fs';
import { mieSphere, pointSourceField, relativeError } from '@scatterwave/test-fixtures';
import { describe, expect, it } from 'vitest';
import { loadSolution, planeWave } from '../src/index.js';
import { ball, DIRECTION, DIRECTIONS, RHO_C, shell, solve, withSolver } from './support.js';

describe('a saved solution', () => {
  const plane = { point: [0, 0, -3], normal: [0, 0, 1], boundary: 'soft' };
  const options = { bodies: [ball({ impedance: 20 * RHO_C })], plane, wavenumber: 0.3 };

  it('gives the same fields and figures', async () => {
    const solution = await solve(options);
    const padded = Buffer.concat([Buffer.of(0), solution.save()]);
    const loaded = await loadSolution(padded.subarray(1), { threads: 1 });
    expect(JSON.stringify(loaded)).toBe(JSON.stringify(solution));
    expect(await loaded.farField(DIRECTIONS)).toEqual(await solution.farField(DIRECTIONS));
    expect(await loaded.field(shell(1.1))).toEqual(await solution.field(shell(1.1)));
    expect(await loaded.power()).toEqual(await solution.power());
    expect(await loaded.surfaceField()).toEqual(await solution.surfaceField());
  });

  it('in format 1 still opens', async () => {
    // A hard unit sphere at k = 0.5 and tolerance 0.01, under a plane wave along z.
    const bytes = readFileSync(new URL('saved/format-1.bin', import.meta.url));
    const solution = await loadSolution(bytes);
    const exact = mieSphere({
      wavenumber: 0.5,
      boundary: 'hard',
      incident: { planeWave: [0, 0, 1] },
    });
    expect(
      relativeError(await solution.farField(DIRECTIONS), exact.farField(DIRECTIONS)),
    ).toBeLessThan(1e-2);
    expect(
      relativeError((await solution.field(shell(1.05))).total, exact.total(shell(1.05))),
    ).toBeLessThan(1e-2);
    const { points, pressure } = await solution.surfaceField();
    const onSphere = points.map(
      (x, i) => x / Math.hypot(...points.subarray(i - (i % 3), i - (i % 3) + 3)),
    );
    expect(relativeError(pressure, exact.total(onSphere))).toBeLessThan(1e-2);
    expect(solution.converged).toBe(true);
  });

  it('needs its custom field back for the total field only', async () => {
    const incident = { evaluate: (points) => new Float64Array((2 * points.length) / 3).fill(1) };
    const solution = await solve({ bodies: [ball('soft')], wavenumber: 0.1 }, incident);
    const [bare, whole] = [
      await loadSolution(solution.save()),
      await loadSolution(solution.save(), { incident }),
    ];
    expect(await bare.scattered([0, 0, 2])).toEqual(await solution.scattered([0, 0, 2]));
    await expect(bare.field([0, 0, 2])).rejects.toThrow(/custom incident field/);
    expect(await whole.field([0, 0, 2])).toEqual(await solution.field([0, 0, 2]));
  });

  it('is refused when it is damaged, cut short, foreign or too new', async () => {
    const bytes = (await solve(options)).save();
    const flip = (at) => bytes.map((byte, i) => (i === at ? byte ^ 2 : byte));
    for (const [bad, reason] of [
      [flip(bytes.length - 100), /damaged/],
      [bytes.subarray(0, 1000), /cut short/],
      [new Uint8Array(100), /not written by Scatterwave/],
      [flip(8), /version 3/],
    ]) {
      await expect(loadSolution(bad)).rejects.toMatchObject({
        code: 'INVALID_DATA',
        message: expect.stringMatching(reason),
      });
    }
  });
});

describe('checkpoints', () => {
  const options = { bodies: [ball('soft')], wavenumber: 2 };
  // The close source makes the solver refine, so that some checkpoints are of another mesh.
  const close = pointSourceField({ positions: Float64Array.of(0.3, 0, 1.1), wavenumber: 2 });
  const fields = [planeWave(DIRECTION), { evaluate: close.value }];
  const record = (saved) => ({ checkpointSeconds: 0, onCheckpoint: (bytes) => saved.push(bytes) });

  it('resume a batch from its start, middle and end', async () => {
    const saved = [];
    const whole = await withSolver(options, (solver) => solver.solveMany(fields, record(saved)));
    for (const resume of [saved[0], saved[saved.length >> 1], saved.at(-1)]) {
      const progress = [];
      const resumed = await withSolver(options, (solver) =>
        solver.solveMany(fields, { resume, ...record(progress) }),
      );
      for (const [i, solution] of resumed.entries()) {
        expect(solution.converged).toBe(true);
        expect(
          relativeError(await solution.farField(DIRECTIONS), await whole[i].farField(DIRECTIONS)),
        ).toBeLessThan(1e-3);
      }
      if (resume === saved.at(-1)) expect(progress.length).toBeLessThan(3);
    }
  });

  it('in format 1 still resume', async () => {
    // From the second step of this solve, under a plane wave along z.
    const resume = readFileSync(new URL('saved/checkpoint-1.bin', import.meta.url));
    const solution = await withSolver(options, (solver) =>
      solver.solve(planeWave([0, 0, 1]), { resume }),
    );
    const exact = mieSphere({
      wavenumber: 2,
      boundary: 'soft',
      incident: { planeWave: [0, 0, 1] },
    });
    expect(
      relativeError(await solution.farField(DIRECTIONS), exact.farField(DIRECTIONS)),
    ).toBeLessThan(1e-3);
  });

  it('resume a monostatic sweep after its first batch', async () => {
    const saved = [];
    const directions = shell(1, 100);
    const loose = { ...options, wavenumber: 1, tolerance: 1e-2 };
    const whole = await withSolver(loose, (solver) => solver.monostatic(directions, record(saved)));
    expect(whole.solves).toBeGreaterThan(16);
    const resumed = await withSolver(loose, (solver) =>
      solver.monostatic(directions, { resume: saved.at(-1) }),
    );
    expect(relativeError(resumed.farField, whole.farField)).toBeLessThan(2e-3);
  });

  it('refuse another problem, another excitation and a saved solution', async () => {
    const saved = [];
    const solution = await withSolver(options, (solver) => solver.solve(fields[0], record(saved)));
    const resume = (changes, field, bytes = saved[0]) =>
      withSolver({ ...options, ...changes }, (solver) => solver.solve(field, { resume: bytes }));
    const mismatch = { code: 'CHECKPOINT_MISMATCH' };
    await expect(resume({ bodies: [ball('hard')] }, fields[0])).rejects.toMatchObject(mismatch);
    await expect(resume({ tolerance: 2e-3 }, fields[0])).rejects.toMatchObject(mismatch);
    await expect(resume({}, planeWave([1, 0, 0]))).rejects.toMatchObject(mismatch);
    await expect(resume({}, fields[0], solution.save())).rejects.toMatchObject({
      code: 'INVALID_DATA',
    });
  });
});
