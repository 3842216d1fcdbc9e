import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  applyTensor,
  chebyshevCoefficients,
  chebyshevNodes,
  chebyshevValues,
  coefficientMatrix,
  differentiateChebyshev,
  differentiationMatrix,
  evaluateChebyshev,
  evaluateTensor,
  gaussLegendre,
  interpolationMatrix,
  lobattoNodes,
  tensorCoefficients,
} from '../src/index.js';

const invalid = expect.objectContaining({ code: 'INVALID_ARGUMENT' });
const times = (matrix, vector) => applyTensor([matrix], [vector.length], vector);
function expectClose(actual, expected, tolerance) {
  expect(actual.length).toBe(expected.length);
  const worst = actual.reduce((most, x, k) => Math.max(most, Math.abs(x - expected[k])), 0);
  expect(worst).toBeLessThan(tolerance);
}

describe('series', () => {
  const exponential = chebyshevCoefficients(chebyshevNodes(20).map(Math.exp));

  it('of exp have the modified Bessel values I_0(1), 2 I_1(1)', () => {
    expect(exponential[0]).toBeCloseTo(1.2660658777520084, 14);
    expect(exponential[1]).toBeCloseTo(2 * 0.565159103992485, 14);
  });

  it('evaluate and differentiate', () => {
    const points = [-1, -0.3, 0.77, 1];
    const exact = points.map(Math.exp);
    const at = (series) => points.map((x) => evaluateChebyshev(series, x));
    expectClose(at(exponential), exact, 1e-14);
    expectClose(at(differentiateChebyshev(exponential)), exact, 1e-12);
    expect([...differentiateChebyshev([3])]).toEqual([0]);
  });

  it('go to values and back', () => {
    const numbers = fc.array(fc.double({ min: -1, max: 1, noNaN: true }), {
      minLength: 1,
      maxLength: 40,
    });
    fc.assert(
      fc.property(numbers, (a) => expectClose(chebyshevCoefficients(chebyshevValues(a)), a, 1e-14)),
      { seed: 1 },
    );
  });

  it('come from values at any nodes', () => {
    const nodes = [0.9, -1, 0.2, 0.5];
    const cubes = nodes.map((x) => x ** 3);
    expectClose(times(coefficientMatrix(nodes), cubes), [0, 0.75, 0, 0.25], 1e-14);
  });
});

describe('barycentric interpolation', () => {
  it('moves values between node sets, shared nodes included', () => {
    const [from, to] = [gaussLegendre(19).nodes, lobattoNodes(7)];
    expectClose(times(interpolationMatrix(from, to), from.map(Math.sin)), to.map(Math.sin), 1e-14);
  });

  it('differentiates', () => {
    const nodes = lobattoNodes(18);
    const slopes = times(differentiationMatrix(nodes), nodes.map(Math.sin));
    expectClose(slopes, nodes.map(Math.cos), 1e-12);
  });

  it('does not overflow with thousands of nodes or next to a node', () => {
    const nodes = chebyshevNodes(3001);
    const runge = (x) => 1 / (1 + 400 * x * x);
    for (const x of [0.123, 5e-324]) {
      expectClose(times(interpolationMatrix(nodes, [x]), nodes.map(runge)), [runge(x)], 1e-13);
    }
  });

  it.each([[[]], [[0, 1, 0]], [[0, Number.NaN]]])('refuses the nodes %j', (nodes) => {
    expect(() => interpolationMatrix(nodes, [0])).toThrow(invalid);
  });
});

describe('tensors', () => {
  it('interpolate a complex function of three variables', () => {
    const f = (x, y, z) => [Math.cos(x + 2 * y - z), Math.sin(x + 2 * y - z)];
    const shape = [15, 19, 16];
    const [xs, ys, zs] = shape.map((n) => [...chebyshevNodes(n)]);
    const values = zs.flatMap((z) => ys.flatMap((y) => xs.flatMap((x) => f(x, y, z))));
    const series = tensorCoefficients(values, shape, 2);
    expectClose(evaluateTensor(series, shape, [0.3, -0.8, 1], 2), f(0.3, -0.8, 1), 1e-14);
  });

  it('refuse sizes that do not match', () => {
    expect(() => tensorCoefficients([1, 2, 3], [2, 2])).toThrow(invalid);
    expect(() => evaluateTensor([1, 2, 3, 4], [2, 2], [0])).toThrow(invalid);
    expect(() => applyTensor([new Float64Array(3)], [2], [1, 2])).toThrow(invalid);
  });
});
