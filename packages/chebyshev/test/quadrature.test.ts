import { describe, expect, it } from 'vitest';
import { chebyshevNodes, fejer, gaussLegendre, legendreBasis, lobattoNodes } from '../src/index.js';

const integrate = ({ nodes, weights }, f) => nodes.reduce((s, x, k) => s + weights[k] * f(x), 0);
const chebyshev = (degree) => (x) => Math.cos(degree * Math.acos(x));
const chebyshevIntegral = (degree) => (degree % 2 ? 0 : 2 / (1 - degree * degree));

describe('nodes', () => {
  it.each([2, 5, 16])('are the roots and the extrema of a Chebyshev polynomial (%i)', (n) => {
    for (const x of chebyshevNodes(n)) expect(chebyshev(n)(x)).toBeCloseTo(0, 13);
    for (const x of lobattoNodes(n)) expect(Math.abs(chebyshev(n - 1)(x))).toBeCloseTo(1, 13);
  });

  it.each([2, 7, 40])('ascend and are exactly symmetric (%i)', (n) => {
    for (const nodes of [chebyshevNodes(n), lobattoNodes(n), gaussLegendre(n).nodes]) {
      for (let k = 0; k < n; k++) expect(nodes[k] + nodes[n - 1 - k]).toBe(0);
      for (let k = 1; k < n; k++) expect(nodes[k]).toBeGreaterThan(nodes[k - 1]);
    }
  });

  it.each([0, -1, 2.5, Number.NaN, 1e12])('refuse the count %d', (n) => {
    for (const make of [chebyshevNodes, lobattoNodes, fejer, gaussLegendre]) {
      expect(() => make(n)).toThrow(expect.objectContaining({ code: 'INVALID_ARGUMENT' }));
    }
  });
});

describe('rules', () => {
  it.each([1, 2, 3, 8, 33, 200])('with %i nodes are exact up to their degree', (n) => {
    const [gauss, first] = [gaussLegendre(n), fejer(n)];
    for (let degree = 0; degree < 2 * n; degree++) {
      const exact = chebyshevIntegral(degree);
      expect(integrate(gauss, chebyshev(degree))).toBeCloseTo(exact, 13);
      if (degree < n) expect(integrate(first, chebyshev(degree))).toBeCloseTo(exact, 13);
    }
  });

  it('match the closed form of the three-point Gauss rule', () => {
    const { nodes, weights } = gaussLegendre(3);
    expect(nodes[2]).toBeCloseTo(Math.sqrt(3 / 5), 15);
    expect(weights[1]).toBeCloseTo(8 / 9, 15);
  });

  it('integrate an oscillation with thousands of nodes', () => {
    const value = integrate(gaussLegendre(2001), (x) => Math.cos(1000 * x));
    expect(value).toBeCloseTo(Math.sin(1000) / 500, 13);
  });

  it('show the Legendre polynomials to be orthogonal', () => {
    const p = new Float64Array(6);
    for (let i = 0; i < 6; i++) {
      for (let j = 0; j < 6; j++) {
        const product = integrate(fejer(12), (x) => {
          legendreBasis(x, 6, p);
          return p[i] * p[j];
        });
        expect(product).toBeCloseTo(i === j ? 2 / (2 * i + 1) : 0, 14);
      }
    }
  });
});
