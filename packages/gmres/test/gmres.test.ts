import { randomComplex, relativeError } from '@scatterwave/test-fixtures';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { gmres, gmresBytes, gmresMany, weightedInnerProduct } from '../src/index.js';
import { dense, diagonal, firstUnitVector, shiftedRandom, trueResidual } from './operators.js';

describe('convergence', () => {
  test('the true residual meets the tolerance and is the one reported', async () => {
    const cases = fc.record({
      size: fc.integer({ min: 1, max: 40 }),
      seed: fc.nat(),
      restart: fc.integer({ min: 3, max: 50 }),
      tolerance: fc.constantFrom(1e-3, 1e-6, 1e-7, 1e-12),
      basisPrecision: fc.constantFrom('single', 'double'),
      scale: fc.constantFrom(1e-60, 1, 1e60),
    });
    const holds = async ({ size, seed, scale, ...options }) => {
      const operator = shiftedRandom(size, seed);
      const b = randomComplex(size, seed + 1).map((value) => scale * value);
      const result = await gmres(operator, b, options);
      const residual = trueResidual(operator, result.solution, b);
      expect(result.reason).toBe('converged');
      expect(residual).toBeLessThanOrEqual(options.tolerance);
      expect(Math.abs(result.residual - residual)).toBeLessThan(options.tolerance / 2);
      expect(result.history).toHaveLength(result.iterations + 1);
    };
    await fc.assert(fc.asyncProperty(cases, holds), { seed: 1, numRuns: 200 });
  });

  test('m distinct eigenvalues take m iterations and m applications', async () => {
    const operator = dense(30, (i, j) => (i === j ? [1 + (i % 5), i % 5] : [0, 0]));
    const result = await gmres(operator, randomComplex(30, 1), { tolerance: 1e-12 });
    expect([result.iterations, operator.calls]).toEqual([5, 5]);
  });

  test.each(['single', 'double'])('a condition number of 1e6, %s basis', async (basisPrecision) => {
    const operator = diagonal(60, (i) => 10 ** (-i / 10));
    const b = randomComplex(60, 2);
    const result = await gmres(operator, b, { tolerance: 1e-9, basisPrecision });
    expect(result.converged).toBe(true);
    expect(trueResidual(operator, result.solution, b)).toBeLessThan(1e-9);
  });

  test('an exact right preconditioner takes one iteration', async () => {
    const [operator, preconditioner] = [
      diagonal(50, (i) => i + 1),
      diagonal(50, (i) => 1 / (i + 1)),
    ];
    const b = randomComplex(50, 3);
    const result = await gmres(operator, b, { preconditioner });
    expect(result.iterations).toBe(1);
    expect(trueResidual(operator, result.solution, b)).toBeLessThan(1e-14);
  });

  test('products may lose accuracy as their weight falls', async () => {
    const [matrix, b] = [shiftedRandom(40, 1), randomComplex(40, 2)];
    const weights = [];
    const apply = (x, weight) => {
      const noise = randomComplex(40, weights.push(weight));
      return matrix.apply(x).map((value, i) => value * (1 + (1e-9 / weight) * noise[i]));
    };
    const initialGuess = b.map((value) => value / 3);
    const { solution, history } = await gmres({ size: 40, apply }, b, {
      tolerance: 1e-8,
      initialGuess,
    });
    expect(relativeError(weights, [1, ...history.slice(0, -1)])).toBeLessThan(1e-15);
    expect(trueResidual(matrix, solution, b)).toBeLessThan(2e-8);
  });

  test('a weighted inner product sets the norm', async () => {
    const weights = new Float64Array(30).map((_, i) => 1 + i ** 2);
    const weigh = (x) => x.map((value, i) => value * Math.sqrt(weights[i >> 1]));
    const [operator, b] = [shiftedRandom(30, 4), randomComplex(30, 5)];
    const innerProduct = weightedInnerProduct(weights);
    const { solution, residual } = await gmres(operator, b, { innerProduct, tolerance: 1e-2 });
    expect(relativeError(weigh(operator.apply(solution)), weigh(b))).toBeCloseTo(residual, 13);
  });

  test('an inner product of your own, even a late one, gives the steps of the built-in one', async () => {
    const weights = new Float64Array(30).map((_, i) => 1 + i);
    const [operator, b] = [shiftedRandom(30, 6), randomComplex(30, 7)];
    const builtIn = weightedInnerProduct(weights);
    const ours = await gmres(operator, b, { innerProduct: builtIn });
    const innerProduct = async (u, v) => {
      const sum = { re: 0, im: 0 };
      for (const [i, weight] of weights.entries()) {
        sum.re += weight * (u[2 * i] * v[2 * i] + u[2 * i + 1] * v[2 * i + 1]);
        sum.im += weight * (u[2 * i] * v[2 * i + 1] - u[2 * i + 1] * v[2 * i]);
      }
      return sum;
    };
    const yours = await gmres(operator, b, { innerProduct });
    expect(ours.iterations).toBeGreaterThan(8);
    expect(relativeError(yours.history.map(Math.log), ours.history.map(Math.log))).toBeLessThan(
      1e-9,
    );
    expect(relativeError(yours.solution, ours.solution)).toBeLessThan(1e-12);
  });

  test('a single-precision basis stays orthogonal enough near a resonance', async () => {
    const operator = diagonal(300, (i) => (i < 5 ? 10 ** (-i - 2) : 1 + i / 300));
    const b = new Float64Array(600).map((_, i) => Math.sin(i * i + 1));
    const result = await gmres(operator, b, { basisPrecision: 'single' });
    expect(trueResidual(operator, result.solution, b)).toBeLessThan(1e-6);
    // Modified Gram-Schmidt, one vector at a time, takes 72; classical within each block takes 95.
    expect(result.iterations).toBeLessThan(80);
  });

  test('an operator may work in place, and the inputs stay as they were', async () => {
    const matrix = shiftedRandom(20, 6);
    const inPlace = (x) => {
      x.set(matrix.apply(x));
      return x;
    };
    const [b, initialGuess] = [randomComplex(20, 7), randomComplex(20, 8)];
    const { solution } = await gmres({ size: 20, apply: inPlace }, b, { initialGuess });
    expect(trueResidual(matrix, solution, b)).toBeLessThan(1e-6);
    expect([b, initialGuess]).toEqual([randomComplex(20, 7), randomComplex(20, 8)]);
  });

  test.each([0, 3])('a zero right-hand side of size %i has the solution zero', async (size) => {
    const zero = new Float64Array(2 * size);
    const result = await gmres(
      diagonal(size, () => 1),
      zero,
      { initialGuess: zero.map(() => 1) },
    );
    expect(result).toMatchObject({ solution: zero, converged: true, iterations: 0 });
  });
});

describe('reasons for stopping', () => {
  const cyclicShift = dense(10, (i, j) => [+(i === (j + 1) % 10), 0]);

  test('a cyclic shift stagnates when restarted, and converges when not', async () => {
    const b = firstUnitVector(10);
    expect(await gmres(cyclicShift, b, { restart: 5 })).toMatchObject({
      reason: 'stagnation',
      converged: false,
      residual: 1,
    });
    expect(await gmres(cyclicShift, b)).toMatchObject({ reason: 'converged', iterations: 10 });
  });

  test('a tolerance below rounding is not claimed', async () => {
    const result = await gmres(shiftedRandom(30, 1), randomComplex(30, 2), { tolerance: 1e-19 });
    expect(result.reason).toBe('stagnation');
    expect(result.residual).toBeLessThan(1e-14);
  });

  test('a singular system breaks down at its least-squares residual', async () => {
    const result = await gmres(
      diagonal(4, (i) => i),
      new Float64Array(8).fill(1),
    );
    expect(result.reason).toBe('breakdown');
    expect(result.residual).toBeCloseTo(0.5, 10);
  });

  test('the iteration limit returns the last iterate', async () => {
    const [operator, b] = [shiftedRandom(30, 1), randomComplex(30, 2)];
    const result = await gmres(operator, b, { maxIterations: 5, restart: 2 });
    expect(result).toMatchObject({ reason: 'max-iterations', iterations: 5 });
    expect(trueResidual(operator, result.solution, b)).toBeCloseTo(result.residual, 13);
  });

  test('a timer can abort a synchronous operator', async () => {
    const size = 20_000;
    const signal = AbortSignal.timeout(1);
    const solving = gmres(
      diagonal(size, (i) => (i + 1) ** 2),
      randomComplex(size, 1),
      { signal },
    );
    await expect(solving).rejects.toMatchObject({ name: 'TimeoutError' });
  });
});

describe('long runs', () => {
  test('an iterate taken in mid-solve has the stated residual, and resumes the solve', async () => {
    const [operator, b] = [shiftedRandom(40, 1), randomComplex(40, 2)];
    const preconditioner = diagonal(40, (i) => 1 + i / 40);
    const iterates = [];
    const onIteration = async ({ residual, iterate }) => {
      iterates.push(await iterate());
      expect(trueResidual(operator, iterates.at(-1), b)).toBeCloseTo(residual, 13);
    };
    const whole = await gmres(operator, b, { preconditioner, restart: 4, onIteration });
    const resumed = await gmres(operator, b, {
      preconditioner,
      restart: 4,
      initialGuess: iterates[7],
    });
    expect(resumed.iterations).toBe(whole.iterations - 8);
    expect(relativeError(resumed.solution, whole.solution)).toBeLessThan(1e-12);
  });

  test('a tolerance tightened on the way costs nothing, and holds for that system only', async () => {
    const [operator, b] = [shiftedRandom(40, 1), randomComplex(40, 2)];
    const onIteration = ({ system, residual, tighten }) =>
      system === 1 && residual <= 1e-3 && tighten(1e-9);
    const results = await gmresMany(operator, [b, b], { tolerance: 1e-3, onIteration });
    const [loose, tight] = results.map(({ solution }) => trueResidual(operator, solution, b));
    expect([loose > 1e-4, loose <= 1e-3, tight <= 1e-9]).toEqual([true, true, true]);
    expect(results).toEqual([
      await gmres(operator, b, { tolerance: 1e-3 }),
      await gmres(operator, b, { tolerance: 1e-9 }),
    ]);
  });

  test('progress rises to 1', async () => {
    const fractions = [];
    const onProgress = ({ fraction }) => fractions.push(fraction);
    await gmres(shiftedRandom(20, 1), randomComplex(20, 2), { onProgress });
    expect(fractions).toEqual(fractions.toSorted((a, b) => a - b));
    expect([fractions[0] < 0.5, fractions.at(-1)]).toEqual([true, 1]);
  });

  test.each(['single', 'double'])('memory in %s follows the formula', async (basisPrecision) => {
    const arrays = new Set();
    const euclidean = weightedInnerProduct(new Float64Array(40).fill(1));
    const innerProduct = (a, b) => {
      arrays.add(a).add(b);
      return euclidean(a, b);
    };
    const b = randomComplex(40, 2);
    const options = { basisPrecision, innerProduct, restart: 6 };
    await gmres(shiftedRandom(40, 1), b, options);
    arrays.delete(b);
    const bytes = [...arrays].reduce((sum, array) => sum + array.byteLength, 0);
    expect(bytes).toBe(gmresBytes({ size: 40, iterations: 6, basisPrecision }));
  });
});

test('many systems share each application and get their single results', async () => {
  const matrix = shiftedRandom(30, 1);
  const batches = [];
  const applyMany = async (xs) => {
    batches.push(xs.length);
    return xs.map((x) => matrix.apply(x));
  };
  const operator = { size: 30, applyMany, apply: async (x) => (await applyMany([x]))[0] };
  const options = { preconditioner: diagonal(30, (i) => 1 + i / 30), restart: 7 };
  const bs = [randomComplex(30, 2), new Float64Array(60), randomComplex(30, 3)];
  const initialGuesses = [undefined, undefined, randomComplex(30, 4)];
  const results = await gmresMany(operator, bs, { ...options, initialGuesses });
  const calls = [];
  for (const [i, b] of bs.entries()) {
    matrix.calls = 0;
    expect(results[i]).toEqual(
      await gmres(matrix, b, { ...options, initialGuess: initialGuesses[i] }),
    );
    calls.push(matrix.calls);
    expect(trueResidual(matrix, results[i].solution, b)).toBeLessThanOrEqual(1e-6);
  }
  expect([batches[0], batches.length]).toEqual([2, Math.max(...calls)]);
  expect(await gmresMany(operator, [])).toEqual([]);
});

describe('bad input', () => {
  const [operator, b] = [diagonal(2, () => 2), firstUnitVector(2)];
  test.each([
    [() => gmres((x) => x, b), /operator must be an object/],
    [() => gmres(operator, [1, 0, 0, 0]), /b must be a Float64Array/],
    [() => gmres(operator, b.slice(1)), /b has 3 entries/],
    [() => gmres(operator, b.with(2, NaN)), /b\[2\] is NaN/],
    [() => gmres(operator, b.with(0, 1e-200)), /scale the system up/],
    [() => gmres(operator, b, { tolerance: 0 }), /tolerance is 0/],
    [() => gmres(operator, b, { tol: 1e-3 }), /tol is not an option/],
    [() => gmres(operator, b, { restart: 0.5 }), /restart is 0.5/],
    [() => gmres(operator, b, { basisPrecision: 'half' }), /basisPrecision is half/],
    [() => gmres(operator, b, { preconditioner: diagonal(3, () => 1) }), /size is 3/],
    [() => gmres({ size: 2, apply: (x) => x.slice(2) }, b), /result has 2 entries/],
    [() => gmresMany(operator, b), /bs must be an array/],
    [() => gmresMany(operator, [b], { initialGuesses: [] }), /has 0 entries/],
    [async () => weightedInnerProduct(Float64Array.of(1, 0)), /weights\[1\] is 0/],
  ])('case %# is refused by name', async (call, message) => {
    await expect(call()).rejects.toMatchObject({
      code: 'INVALID_ARGUMENT',
      message: expect.stringMatching(message),
    });
  });

  test('a NaN from the operator is an error', async () => {
    await expect(
      gmres(
        diagonal(2, () => NaN),
        b,
      ),
    ).rejects.toMatchObject({ code: 'NOT_FINITE' });
  });
});
