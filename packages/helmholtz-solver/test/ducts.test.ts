import { revolution } from '@scatterwave/geometry-patches';
import { randomComplex, relativeError, solveAxisymmetric } from '@scatterwave/test-fixtures';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { Equation } from '../src/equation/equation.js';
import { iterate } from '../src/equation/iterate.js';
import { createModels, tune } from '../src/equation/model.js';
import { createSweep, estimateProblem, pointSources } from '../src/index.js';
import { Preconditioning } from '../src/preconditioner/preconditioning.js';
import { firstAttempt } from '../src/solve/attempt.js';
import { minus, squaredIntegral } from '../src/support/complex.js';
import { ball, withSolver } from './support.js';

/** A thick pipe that narrows at both ends, and so traps sound. */
const PIPE = [
  [0.25, -1],
  [0.7, -1],
  [0.7, 1],
  [0.25, 1],
  [0.5, 0.6],
  [0.5, -0.6],
];
const pipe = {
  bodies: [{ surface: revolution({ profile: PIPE, closed: true }), boundary: 'hard' }],
  tolerance: 2e-2,
  threads: 1,
};
const LIMITS = { maxIterations: 1000, restart: 500, tolerance: 1e-5 };

async function equationsOf(options, wavenumber) {
  const model = tune(createModels({ ...pipe, ...options }).even, wavenumber);
  const { fine, coarse } = await firstAttempt(model, {});
  return [await Equation.create(model, coarse, {}), await Equation.create(model, fine, {})];
}

async function residualOf(equation, x, b) {
  const [product] = await equation.multiply([x], 1);
  const size = (values) => Math.sqrt(squaredIntegral(values, equation.grid.weights));
  return size(minus(product, b)) / size(b);
}

afterEach(() => void vi.restoreAllMocks());

describe('GMRES in a pipe', () => {
  const fixed = { discretization: { order: 6, patchSize: 1.5 }, acceleration: { tolerance: 1e-4 } };

  it('takes far fewer steps at both orders, and still knows the norm of the inverse', async () => {
    const equations = await equationsOf(fixed, 14);
    const sides = equations.map(({ grid }) => randomComplex(grid.size, 1));
    const plain = [];
    for (const [i, equation] of equations.entries())
      plain.push(...(await iterate(equation, [sides[i]], { ...LIMITS, spareBytes: 0 }, {})));
    const build = vi.spyOn(Preconditioning.prototype, 'build');
    for (const [i, equation] of equations.entries()) {
      const steps = [];
      const onIteration = ({ iteration }) => steps.push(iteration);
      const [end] = await iterate(equation, [sides[i]], { ...LIMITS, onIteration }, {});
      expect(end.iterations).toBeLessThan(plain[i].iterations / 2);
      expect(steps).toEqual(end.history.slice(1).map((_, step) => step + 1));
      // Both true residuals are mostly the noise of the fast sum.
      const usual = await residualOf(equation, plain[i].solution, sides[i]);
      expect(await residualOf(equation, end.solution, sides[i])).toBeLessThan(1.3 * usual);
      expect(end.inverseNorm).toBeGreaterThan(0.7 * plain[i].inverseNorm);
      equation.potential.dispose();
    }
    expect(build).toHaveBeenCalledTimes(1);
  });

  it('counts the steps before a restart, and keeps the matrix within the memory', async () => {
    const [equation, unused] = await equationsOf(fixed, 14);
    const sides = [1, 2].map((seed) => randomComplex(equation.grid.size, seed));
    const limits = { ...LIMITS, tolerance: 1e-9, maxIterations: 25, spareBytes: 8e6 };
    const ends = await iterate(equation, sides, limits, {});
    expect(ends.map(({ reason, iterations }) => [reason, iterations])).toEqual(
      sides.map(() => ['max-iterations', 25]),
    );
    const { bytes } = equation.model.preconditioning;
    expect(bytes).toBeGreaterThan(0);
    expect(bytes + 2 * 25 * 16 * equation.grid.size).toBeLessThan(limits.spareBytes);
    for (const one of [equation, unused]) one.potential.dispose();
  });
});

it('finds a sharp resonance that the modes of another mesh miss', async () => {
  const profile = [
    [0, -1],
    [1, -1],
    [1, 1],
    [0.1, 1],
    [0.1, 0.8],
    [0.8, 0.8],
    [0.8, -0.8],
    [0, -0.8],
  ];
  const bodies = [{ surface: revolution({ profile }), boundary: 'hard' }];
  const [lower, higher] = await equationsOf({ bodies, tolerance: 1e-2 }, 0.16523);
  const sides = [randomComplex(higher.grid.size, 1)];
  const [plain] = await iterate(higher, sides, { ...LIMITS, spareBytes: 0 }, {});
  const { preconditioning } = higher.model;
  await preconditioning.build(lower, { kind: 'surface', nodes: lower.grid.size, modes: 100 });
  vi.spyOn(preconditioning, 'advise').mockReturnValue(undefined);
  const [end] = await iterate(higher, sides, LIMITS, {});
  expect(preconditioning.active.inverseNorm).toBeLessThan(plain.inverseNorm / 10);
  expect(end.inverseNorm).toBeGreaterThan(0.7 * plain.inverseNorm);
  expect(end.inverseNorm).toBeLessThan(4 * plain.inverseNorm);
  for (const one of [lower, higher]) one.potential.dispose();
});

describe('a source in a pipe', () => {
  const wavenumber = 10;
  const source = pointSources([[0, 0, 0.2]]);
  const cosines = Array.from({ length: 21 }, (_, i) => i / 10 - 1);
  const directions = cosines.map((z) => [Math.sqrt(1 - z * z), 0, z]);
  const reference = solveAxisymmetric(
    {
      bodies: [{ profile: [...PIPE, PIPE[0]], walls: PIPE.map(() => 'hard') }],
      sources: [{ amplitude: { re: 1, im: 0 }, height: 0.2 }],
      wavenumber,
    },
    0,
  );
  const expected = cosines.map(reference.farField).flatMap(({ re, im }) => [re, im]);
  const errorOf = async (solution) =>
    relativeError(await solution.farField(directions), Float64Array.from(expected));
  const offAxis = pointSources([[0.3, 0.1, 0.2]]);

  it('matches the solver for bodies of revolution, also from a checkpoint', async () => {
    const build = vi.spyOn(Preconditioning.prototype, 'build');
    const checkpoints = [];
    const onCheckpoint = (bytes) => build.mock.calls.length > 0 && checkpoints.push(bytes);
    const solveWith = (options) =>
      withSolver({ ...pipe, wavenumber }, (solver) =>
        solver.solveMany([source, offAxis], { outputs: { farField: directions }, ...options }),
      );
    const [whole] = await solveWith({ onCheckpoint, checkpointSeconds: 0 });
    expect(checkpoints.length).toBeGreaterThan(1);
    const [resumed] = await solveWith({ resume: checkpoints[1] });
    for (const solution of [whole, resumed]) {
      expect(solution.converged).toBe(true);
      expect(await errorOf(solution)).toBeLessThan(pipe.tolerance);
    }
  });

  it('is preconditioned from the first step at the next frequency', async () => {
    const sweep = createSweep({ ...pipe, discretization: { order: 5, patchSize: 1 } });
    const iterations = [];
    for (const k of [wavenumber, 1.02 * wavenumber]) {
      const solver = await sweep.solverAt(k);
      iterations.push((await solver.solve(offAxis)).iterations);
      solver.dispose();
    }
    expect(iterations[1]).toBeLessThan(iterations[0] - 5);
  });
});

it('allows more memory for a pipe than for a ball, but no more than the limit', async () => {
  const perUnknown = ({ memoryBytes, unknowns }) => memoryBytes / unknowns;
  const inPipe = await estimateProblem({ ...pipe, wavenumber: 40 });
  const onBall = await estimateProblem({ ...pipe, bodies: [ball('hard')], wavenumber: 45 });
  expect(perUnknown(inPipe)).toBeGreaterThan(1.2 * perUnknown(onBall));
  const memoryLimit = 0.9 * inPipe.memoryBytes;
  const limited = await estimateProblem({ ...pipe, wavenumber: 40, memoryLimit });
  expect(limited.memoryBytes).toBeLessThanOrEqual(memoryLimit);
});
