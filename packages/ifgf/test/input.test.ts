import { describe, expect, it } from 'vitest';
import { createFarFieldPlan, createPlan, directSum } from '../src/index.js';
import { fastest } from './setting.js';

const sources = Float64Array.of(0, 0, 0, 1, 0, 0);
const charges = Float64Array.of(1, 0, 0, 1);
const good = { sources, wavenumber: 1, backend: fastest };
const refusal = (message) => ({
  code: 'INVALID_ARGUMENT',
  message: expect.stringContaining(message),
});

describe('bad input', () => {
  it.each([
    [{ sources: [0, 0, 0] }, 'sources is of type Array'],
    [{ sources: new Float32Array(3) }, 'Float64Array'],
    [{ sources: new Float64Array(4) }, 'sources has 4 numbers'],
    [{ targets: Float64Array.of(0, Number.NaN, 0) }, 'targets[1] is NaN'],
    [{ targets: Float64Array.of(0, 0, 1e200) }, 'targets[2] is 1e+200'],
    [{ normals: Float64Array.of(0, 0, 1) }, 'one normal per source'],
    [{ normals: Float64Array.of(0, 0, 1, 0, 2, 0) }, 'Vector 1 of normals has length 2'],
    [{ targetNormals: Float64Array.of(0, 0, 1) }, 'one normal per target'],
    [{ wavenumber: undefined }, 'wavenumber is undefined'],
    [{ wavenumber: { re: 1 } }, 'im: undefined'],
    [{ wavenumber: { re: 1, im: -1 } }, 'wavenumber.im is -1'],
    [{ wavenumber: 1e18 }, 'Check the units'],
    [{ backend: 'gpu' }, 'backend is "gpu"'],
    [{ threads: 0 }, 'threads is 0'],
    [{ signal: true }, 'AbortSignal'],
    [{ target: sources }, 'no "target"'],
  ])('%o is refused by plans and direct sums', async (change, message) => {
    await expect(createPlan({ ...good, ...change })).rejects.toMatchObject(refusal(message));
    await expect(directSum({ ...good, charges, ...change })).rejects.toMatchObject(
      refusal(message),
    );
  });

  it.each([0.1, 1e-11, 0, Number.NaN, '1e-3'])('the tolerance %s is refused', async (tolerance) => {
    await expect(createPlan({ ...good, tolerance })).rejects.toMatchObject(
      refusal('1e-10 to 1e-2'),
    );
  });

  it('a tolerance that the rounding of phases rules out is refused', async () => {
    const options = { ...good, wavenumber: 1e7, tolerance: 1e-10 };
    await expect(createPlan(options)).rejects.toMatchObject(refusal('loosen the tolerance'));
  });

  it.each([
    [{}, 'nothing to sum'],
    [charges, 'Pass an object'],
    [{ charge: charges }, 'no "charge"'],
    [{ charges: new Float64Array(2) }, 'Pass 4'],
    [{ charges: Float64Array.of(0, 0, Number.POSITIVE_INFINITY, 0) }, 'charges[2] is Infinity'],
    [{ dipoles: charges }, 'need normals'],
    [{ charges, gradient: 'yes' }, 'true or false'],
    [{ charges, normalDerivative: true }, 'Pass targetNormals'],
    [{ charges, normalDerivative: true, gradient: true }, 'only one'],
  ])('the density %o is refused, and the plan still works', async (density, message) => {
    const plan = await createPlan(good);
    await expect(plan.apply(density)).rejects.toMatchObject(refusal(message));
    const { potential } = await plan.apply({ charges });
    expect(potential[2]).toBeCloseTo(Math.cos(1) / (4 * Math.PI), 6);
  });

  it('a far field needs unit directions and a real wavenumber', async () => {
    const directions = Float64Array.of(0, 0, 1);
    const plan = (change) => createFarFieldPlan({ ...good, directions, ...change });
    await expect(plan({ directions: sources })).rejects.toMatchObject(refusal('length 0'));
    await expect(plan({ wavenumber: { re: 1, im: 1 } })).rejects.toMatchObject(refusal('real'));
  });
});
