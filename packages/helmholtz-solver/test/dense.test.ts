import { box, sphere } from '@scatterwave/geometry-patches';
import { randomComplex, relativeError } from '@scatterwave/test-fixtures';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { createMatrix } from '../src/dense/backend.js';
import { selectDenseBackend } from '../src/dense/select-backend.js';
import { Equation } from '../src/equation/equation.js';
import { createModels, tune } from '../src/equation/model.js';
import { galerkinMatrix } from '../src/preconditioner/galerkin.js';
import { modeCount, prolong, restrict } from '../src/preconditioner/mode-space.js';
import { spaceFor } from '../src/preconditioner/plan.js';
import { firstAttempt } from '../src/solve/attempt.js';

const hasNative =
  (await selectDenseBackend({})).name === 'native' ||
  Boolean(process.env.SCATTERWAVE_REQUIRE_NATIVE);

/** The matrix or its adjoint times a vector that is laid out as a column. */
function times({ size, entries }, x, adjoint = false) {
  const y = new Float64Array(2 * size);
  for (let i = 0; i < size; i++) {
    for (let j = 0; j < size; j++) {
      const at = adjoint ? 2 * size * i + j : 2 * size * j + i;
      const [re, im] = [entries[at], adjoint ? -entries[at + size] : entries[at + size]];
      y[i] += re * x[j] - im * x[size + j];
      y[size + i] += re * x[size + j] + im * x[j];
    }
  }
  return y;
}

/** Its diagonal is zero, so it cannot do without pivots. */
function randomMatrix(size) {
  const entries = new Float32Array(randomComplex(size * size, size));
  for (let i = 0; i < size; i++) entries[2 * size * i + i] = entries[(2 * i + 1) * size + i] = 0;
  return { size, entries };
}

/** Soft, lined and hard parts, inner points, both formulations and a soft mirror. */
async function mixedEquation(engine) {
  const slab = box({ size: [1, 0.8, 0.7] });
  const patches = slab.patches.map((patch, i) => ({ ...patch, group: Math.min(i, 2) }));
  const groups = [0, 1, 2].map((id) => ({ id, name: `part ${id}` }));
  const options = {
    bodies: [
      {
        surface: { patches, groups },
        boundary: 'hard',
        groups: { 'part 0': 'soft', 'part 1': { impedance: [300, 200] } },
      },
      { surface: sphere({ radius: 0.3, center: [0.9, 0, 0] }), boundary: 'soft' },
    ],
    plane: { point: [0, 0, -0.4], normal: [0, 0, 1], boundary: 'soft' },
    discretization: { order: 5, patchSize: 2 },
    acceleration: { method: 'direct' },
    tolerance: 1e-2,
  };
  const model = tune(createModels({ ...options, ...engine }).even, 5);
  return Equation.create(model, (await firstAttempt(model, {})).fine, {});
}

describe.each(['ts', 'baseline', 'avx2', 'avx512'])('dense matrices (%s)', (name) => {
  const engine = { backend: name === 'ts' ? 'ts' : 'native', threads: 1 };
  const test = it.skipIf(name !== 'ts' && !hasNative);
  beforeAll(() => void (name !== 'ts' && vi.stubEnv('SCATTERWAVE_SIMD', name)));
  afterAll(() => void vi.unstubAllEnvs());

  test.each([32, 96, 288])('solves with %i unknowns, and with the adjoint', async (size) => {
    const backend = await selectDenseBackend(engine);
    const factors = await backend.factorise(randomMatrix(size));
    const given = randomComplex(3 * size, 1);
    for (const adjoint of [false, true]) {
      const vectors = given.slice();
      await backend.substitute(factors, vectors, { adjoint });
      for (const start of [0, 2 * size, 4 * size]) {
        const product = times(randomMatrix(size), vectors.subarray(start), adjoint);
        expect(relativeError(product, given.subarray(start, start + 2 * size))).toBeLessThan(3e-4);
      }
    }
  });

  test('gives the same bits on any number of threads', async () => {
    const factorsOn = async (threads) =>
      (await selectDenseBackend({ ...engine, threads })).factorise(randomMatrix(288));
    const [one, three] = [await factorsOn(1), await factorsOn(3)];
    expect(one.matrix.entries.every((x, i) => x === three.matrix.entries[i])).toBe(true);
  });

  test('shows a singular matrix, and stops on an abort', async () => {
    const backend = await selectDenseBackend(engine);
    const { matrix } = await backend.factorise(createMatrix(40));
    expect(matrix.entries.every(Number.isFinite)).toBe(false);
    const controller = new AbortController();
    const running = backend.factorise(randomMatrix(288), controller.signal);
    controller.abort(new Error('enough'));
    await expect(running).rejects.toThrow('enough');
  });

  test.each(['direct', 'surface'])('projects the operator on %s modes', async (kind) => {
    const equation = await mixedEquation(engine);
    const space = await spaceFor(equation, { kind, modes: 120 });
    const matrix = await galerkinMatrix(equation, space, await selectDenseBackend(engine));
    const coefficients = randomComplex(matrix.size, 2).map((value, i) =>
      i % matrix.size < modeCount(space) ? value : 0,
    );
    const x = new Float64Array(2 * equation.grid.size);
    prolong(space, coefficients, x);
    const [expected, back] = [0, 1].map(() => new Float64Array(2 * matrix.size));
    restrict(space, x, back);
    restrict(space, (await equation.multiply([x], 1))[0], expected);
    equation.potential.dispose();
    expect(relativeError(back, coefficients)).toBeLessThan(1e-6);
    expect(relativeError(times(matrix, coefficients), expected)).toBeLessThan(1e-5);
  });
});
