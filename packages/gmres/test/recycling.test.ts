import { randomComplex, relativeError } from '@scatterwave/test-fixtures';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { gmres, gmresBytes, gmresMany, recycledSpace, weightedInnerProduct } from '../src/index.js';
import { dense, diagonal, shiftedRandom, trueResidual } from './operators.js';

const OUTLIERS = [1e-4, 1e-3, 3e-3, 1e-2];

/** Triangular and not normal. Its eigenvalues are the outliers, and a disc of radius 0.3 around 1. */
function resonant(size, outliers = OUTLIERS) {
  const apply = (x) =>
    x.map((value, i) => {
      const j = i >> 1;
      const [modulus, angle] = [outliers[j] ?? 0.3 * Math.sqrt(j / size), 2.4 * j];
      const re = +(j >= outliers.length) + modulus * Math.cos(angle);
      const im = modulus * Math.sin(angle);
      const coupled = j < outliers.length ? 0.1 * x[i + 2 * outliers.length] : 0;
      return re * value + im * (i % 2 ? x[i - 1] : -x[i + 1]) + coupled;
    });
  return { size, apply };
}

/** Logs the weight of each product, and gives it the relative error `errorAt(weight)`. */
function observed(matrix, errorAt = (_weight) => 0) {
  const weights = [];
  const apply = (x, weight) => {
    const noise = randomComplex(matrix.size, 1000 + weights.push(weight));
    return matrix.apply(x).map((value, i) => value * (1 + errorAt(weight) * noise[i]));
  };
  return { size: matrix.size, apply, weights };
}

const size = 200;
const [first, second] = [randomComplex(size, 1), randomComplex(size, 2)];

async function trained(operator, options = {}, maxVectors = 200) {
  const recycle = recycledSpace({ maxVectors });
  await gmres(operator, randomComplex(operator.size, 1), { ...options, recycle });
  return recycle;
}

describe('the same operator', () => {
  test('every solve of a sequence meets the tolerance, and reports its true residual', async () => {
    const cases = fc.record({
      size: fc.integer({ min: 1, max: 30 }),
      seed: fc.nat(1e6),
      restart: fc.integer({ min: 3, max: 40 }),
      maxVectors: fc.integer({ min: 1, max: 40 }),
      tolerance: fc.constantFrom(1e-2, 1e-6, 1e-11),
      basisPrecision: fc.constantFrom('single', 'double'),
      scale: fc.constantFrom(1e-60, 1, 1e60),
    });
    const holds = async ({ size, seed, scale, maxVectors, ...options }) => {
      const operator = shiftedRandom(size, seed);
      const weights = new Float64Array(size).map((_, i) => 1 + i);
      const weigh = (x) => x.map((value, i) => value * Math.sqrt(weights[i >> 1]));
      const random = (k) => randomComplex(size, seed + k).map((value) => scale * value);
      let recycle = recycledSpace({ maxVectors });
      for (const [round, k] of [1, 1, 3, 5].entries()) {
        if (round === 3) recycle = await recycle.carry();
        const bs = [random(k), random(k + 1)];
        const results = await gmresMany(operator, bs, {
          ...options,
          recycle,
          preconditioner: diagonal(size, (i) => 1 + i / size),
          innerProduct: weightedInnerProduct(weights),
          initialGuesses: [undefined, random(9)],
        });
        for (const [i, result] of results.entries()) {
          const residual = relativeError(weigh(operator.apply(result.solution)), weigh(bs[i]));
          expect(result.reason).toBe('converged');
          expect(residual).toBeLessThanOrEqual(options.tolerance);
          expect(Math.abs(result.residual - residual)).toBeLessThan(options.tolerance / 2);
          expect(result.history).toHaveLength(result.iterations + 1);
        }
        expect(recycle.vectors).toBeLessThanOrEqual(maxVectors);
      }
    };
    await fc.assert(fc.asyncProperty(cases, holds), { seed: 1, numRuns: 60 });
  });

  test('filling a space changes nothing in the solve, and costs no product', async () => {
    const [operator, recycle] = [observed(resonant(size)), recycledSpace()];
    const result = await gmres(operator, first, { recycle });
    expect(result).toEqual(await gmres(resonant(size), first));
    expect([operator.weights.length, recycle.vectors]).toEqual(Array(2).fill(result.iterations));
  });

  test.each([
    ['double', 200],
    ['single', 200],
    ['double', 4],
    ['single', 6],
  ])('outliers are paid for once: %s, %i vectors', async (basisPrecision, maxVectors) => {
    const [operator, options] = [resonant(size), { basisPrecision, tolerance: 1e-4 }];
    const recycle = await trained(operator, options, maxVectors);
    const { solution, iterations } = await gmres(operator, second, { ...options, recycle });
    expect(trueResidual(operator, solution, second)).toBeLessThan(1e-4);
    // The disc alone gains a factor of 0.3 a step, which is 8 steps.
    expect(iterations).toBeLessThanOrEqual(10);
    expect((await gmres(operator, second, options)).iterations).toBeGreaterThan(25);
  });

  test('a space that overflows by little stays full and exact', async () => {
    const operator = resonant(size);
    const recycle = await trained(operator, { tolerance: 1e-8 }, 36);
    expect(recycle.vectors).toBe(36);
    const { iterations } = await gmres(operator, second, { recycle, tolerance: 1e-3 });
    expect([iterations <= 7, recycle.vectors]).toEqual([true, 36]);
  });

  test('restarts keep the outliers, where plain GMRES stalls', async () => {
    const [operator, options] = [resonant(size), { restart: 12, maxIterations: 120 }];
    expect((await gmres(operator, first, options)).converged).toBe(false);
    const recycle = recycledSpace({ maxVectors: 6 });
    const { solution } = await gmres(operator, first, { ...options, recycle });
    expect(trueResidual(operator, solution, first)).toBeLessThan(1e-6);
  });

  test('the norm of the inverse includes what only the recycled space has seen', async () => {
    const operator = diagonal(size, (i) => (i === 0 ? 1e-4 : 1 + i / size));
    const blind = second.slice().fill(0, 0, 2);
    expect((await gmres(operator, blind)).inverseNorm).toBeLessThan(1);
    const space = await trained(operator);
    for (const recycle of [await space.carry(), space]) {
      const { inverseNorm } = await gmres(operator, blind, { recycle });
      expect(inverseNorm / 1e4).toBeCloseTo(1, 2);
    }
  });

  test('the norm of the inverse can be asked for in mid-solve', async () => {
    const operator = diagonal(size, (i) => (i === 0 ? 1e-4 : 1 + i / size));
    const seen = [];
    const onIteration = ({ inverseNorm }) => seen.push(inverseNorm());
    await gmres(operator, second, { tolerance: 1e-8, onIteration });
    expect(seen[0]).toBeLessThan(2);
    expect(seen.at(-1) / 1e4).toBeCloseTo(1, 1);
  });

  test('iterates include the recycled part, and the tolerance can be tightened', async () => {
    const [operator, preconditioner] = [resonant(size), diagonal(size, (i) => 1 + i / size)];
    const recycle = await trained(operator, { preconditioner });
    const onIteration = async ({ residual, iterate, tighten }) => {
      expect(trueResidual(operator, await iterate(), second)).toBeCloseTo(residual, 10);
      if (residual <= 1e-2) tighten(1e-8);
    };
    const options = { preconditioner, recycle, onIteration, tolerance: 1e-2 };
    const { solution } = await gmres(operator, second, options);
    expect(trueResidual(operator, solution, second)).toBeLessThan(1e-8);
  });

  test('a singular system still breaks down, and a zero b leaves the space alone', async () => {
    const [operator, recycle] = [diagonal(4, (i) => i), recycledSpace()];
    for (let round = 0; round < 2; round++) {
      const result = await gmres(operator, new Float64Array(8).fill(1), { recycle });
      expect(result.converged).toBe(false);
      expect(result.residual).toBeCloseTo(0.5, 10);
    }
    const space = await trained(resonant(size));
    const { vectors } = space;
    await gmres(resonant(size), new Float64Array(2 * size), { recycle: space });
    await gmresMany(resonant(size), [], { recycle: space });
    expect(space.vectors).toBe(vectors);
  });

  test.each(['single', 'double'])(
    'the arrays of a %s solve are within the formula',
    async (basisPrecision) => {
      const arrays = new Set();
      const euclidean = weightedInnerProduct(new Float64Array(size).fill(1));
      const innerProduct = (a, b) => {
        arrays.add(a).add(b);
        return euclidean(a, b);
      };
      const recycle = recycledSpace({ maxVectors: 40 });
      const options = { basisPrecision, innerProduct, recycle, tolerance: 1e-4 };
      const { iterations } = await gmres(resonant(size, [0.1]), first, options);
      const bytes = [...arrays].reduce((sum, array) => sum + array.byteLength, 0);
      const plain = gmresBytes({ size, iterations, basisPrecision });
      const bound = gmresBytes({ size, iterations, basisPrecision, recycledVectors: iterations });
      expect([bytes > plain, bytes <= bound]).toEqual([true, true]);
    },
  );
});

describe('products that are not exact', () => {
  test('relaxed products are reused, and the residual is still the true one', async () => {
    const matrix = resonant(size, [0.003, 0.01, 0.03]);
    const operator = observed(matrix, (weight) => (weight < 1 ? Math.min(1e-2, 1e-9 / weight) : 0));
    const recycle = await trained(operator, { tolerance: 1e-7 });
    const plain = operator.weights.splice(0).length;
    const { solution, residual } = await gmres(operator, second, { recycle, tolerance: 1e-7 });
    expect(trueResidual(matrix, solution, second)).toBeCloseTo(residual, 13);
    expect(residual).toBeLessThan(1e-7);
    expect(operator.weights.length).toBeLessThan(0.8 * plain);
  });

  test('noise below the tolerance does no harm', async () => {
    const matrix = resonant(size);
    const operator = observed(matrix, () => 1e-7);
    const options = { tolerance: 1e-3, basisPrecision: 'single' };
    const recycle = await trained(operator, options);
    const { solution, iterations } = await gmres(operator, second, { ...options, recycle });
    expect(trueResidual(matrix, solution, second)).toBeLessThan(1.01e-3);
    expect(iterations).toBeLessThan(10);
  });

  test('the space of another operator is found out and replaced', async () => {
    const recycle = await trained(resonant(size));
    const operator = diagonal(size, (i) => -1 - i / size);
    const result = await gmres(operator, second, { recycle });
    expect(trueResidual(operator, result.solution, second)).toBeLessThan(1e-6);
    expect(result.inverseNorm).toBeLessThanOrEqual(1);
    expect(recycle.vectors).toBe((await gmres(operator, second)).iterations);
  });
});

describe('a nearby operator', () => {
  test('only outliers are carried, and they span the eigenvectors', async () => {
    const recycle = await trained(resonant(size), { tolerance: 1e-10 });
    await gmres(resonant(size), second, { recycle });
    const outside = [];
    const map = (vector) => {
      outside.push(Math.hypot(...vector.subarray(2 * OUTLIERS.length)) / Math.hypot(...vector));
      return vector;
    };
    expect((await recycle.carry({ map })).vectors).toBe(OUTLIERS.length);
    expect(Math.max(...outside)).toBeLessThan(1e-6);
    expect((await (await trained(resonant(size, []))).carry()).vectors).toBe(0);
  });

  test('another size, scaling and inner product take one batch of products', async () => {
    const problem = (size, outliers, scale) => {
      const matrix = resonant(size, outliers);
      const unscale = diagonal(size, (i) => 1 / scale(i));
      const options = {
        preconditioner: diagonal(size, scale),
        innerProduct: weightedInnerProduct(new Float64Array(size).map((_, i) => 1 + i / size)),
      };
      return { operator: { size, apply: (x) => matrix.apply(unscale.apply(x)) }, options };
    };
    const coarse = problem(100, OUTLIERS, (i) => 1 + (i % 3));
    const shifted = OUTLIERS.map((value) => 1.5 * value);
    const fine = problem(size, shifted, (i) => 1 + (i % 5));
    const map = (vector) => Float64Array.of(...vector, ...new Float64Array(200));
    const recycle = await (await trained(coarse.operator, coarse.options)).carry({ map });
    const batches = [];
    const applyMany = (xs, weight) => {
      batches.push([xs.length, weight]);
      return xs.map(fine.operator.apply);
    };
    const options = { ...fine.options, recycle };
    const result = await gmres({ ...fine.operator, applyMany }, second, options);
    expect(batches).toEqual([[OUTLIERS.length, 1]]);
    expect(trueResidual(fine.operator, result.solution, second)).toBeLessThan(2e-6);
    const plain = await gmres(fine.operator, second, fine.options);
    expect(result.iterations).toBeLessThan(plain.iterations / 2);
  });

  test('directions that the map or the operator annihilates are left out', async () => {
    const space = await trained(resonant(size));
    const operator = dense(2, (i, j) => [+(i + j === 0), 0]);
    const b = Float64Array.of(1, 0, 0, 0);
    for (const vector of [new Float64Array(4), Float64Array.of(0, 0, 1, 0), b]) {
      const recycle = await space.carry({ map: () => vector });
      expect((await gmres(operator, b, { recycle })).solution).toEqual(b);
    }
  });
});

test.each([
  [async () => recycledSpace({ maxVectors: 0 }), /maxVectors is 0/],
  [async () => recycledSpace({ vectors: 3 }), /vectors is not an option/],
  [() => gmres(resonant(size), first, { recycle: {} }), /must come from recycledSpace/],
  [(recycle) => gmres(resonant(9), randomComplex(9, 1), { recycle }), /of 200 unknowns/],
  [(recycle) => recycle.carry((x) => x), /carry\(\{ map \}\)/],
  [(recycle) => recycle.carry({ map: (x) => x.fill(NaN) }), /map must return/],
])('bad input %# is refused by name', async (call, message) => {
  await expect(call(await trained(resonant(size)))).rejects.toMatchObject({
    code: 'INVALID_ARGUMENT',
    message: expect.stringMatching(message),
  });
});
