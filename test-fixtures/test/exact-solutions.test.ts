import { describe, expect, test } from 'vitest';
import {
  createRandom,
  directionGrid,
  fibonacciDirections,
  maxRelativeError,
  mieSphere,
  oscillatingSphere,
  pointSourceField,
  pulsatingSphere,
  relativeError,
  sphereQuadrature,
  sphericalBesselJ,
  sphericalBesselY,
  targetStrength,
} from '../src/index.js';

const center = [0.2, -0.1, 0.3];
const radius = 0.7;
const normals = fibonacciDirections(30);
const shell = (r) => normals.map((value, i) => center[i % 3] + r * value);
const times = (values, re, im) =>
  values.map((value, i) => re * value + (i % 2 ? im * values[i - 1] : -im * values[i + 1]));
const length = (values) => Math.hypot(...values);

function radialDerivative(field, k) {
  const step = Math.min(radius / 10, 1 / k) * 1e-4;
  const [outer, inner] = [field(shell(radius + step)), field(shell(radius - step))];
  return outer.map((value, i) => (value - inner[i]) / (2 * step));
}

describe('spherical Bessel functions', () => {
  test.each([1e-3, 0.5, Math.PI, 4.493409457909064, 50, 500])('the Wronskian holds at %f', (x) => {
    const order = Math.ceil(x + 10 * Math.cbrt(x)) + 25;
    const [j, y] = [sphericalBesselJ(order, x), sphericalBesselY(order, x)];
    for (let n = 1; n <= order; n++) {
      expect((j[n] * y[n - 1] - j[n - 1] * y[n]) * x * x).toBeCloseTo(1, 11);
    }
    expect(j.reduce((sum, value, n) => sum + (2 * n + 1) * value ** 2, 0)).toBeCloseTo(1, 11);
  });

  test('order 2 has its closed form', () => {
    const [x, sin, cos] = [1.3, Math.sin(1.3), Math.cos(1.3)];
    expect(sphericalBesselJ(2, x)[2]).toBeCloseTo(((3 / x ** 2 - 1) * sin - (3 * cos) / x) / x, 14);
    expect(sphericalBesselY(2, x)[2]).toBeCloseTo(((1 - 3 / x ** 2) * cos - (3 * sin) / x) / x, 14);
  });
});

describe.each([1e-3, 1, Math.PI, 2.0815759778181, 50, 500])('the sphere at ka = %f', (ka) => {
  const wavenumber = ka / radius;
  const sphere = { radius, center, wavenumber };

  describe.each([{ planeWave: [1, 2, -2] }, { pointSource: [0.2, 0.7, 0.4] }])('%j', (incident) => {
    test('soft: the total field vanishes on the surface', () => {
      const field = mieSphere({ ...sphere, boundary: 'soft', incident });
      const surface = shell(radius);
      expect(length(field.total(surface)) / length(field.scattered(surface))).toBeLessThan(1e-11);
    });

    test.each([
      ['hard', 0, 0],
      [{ admittance: { re: 0.6, im: -0.3 } }, 0.6, -0.3],
    ])('%j: the boundary condition holds', (boundary, re, im) => {
      const field = mieSphere({ ...sphere, boundary, incident });
      const lining = times(field.total(shell(radius)), -wavenumber * im, wavenumber * re);
      const defect = radialDerivative(field.total, wavenumber).map((v, i) => v + lining[i]);
      const size = length(radialDerivative(field.scattered, wavenumber));
      expect(length(defect) / size).toBeLessThan(1e-6);
    });

    test('the far field is the limit of the near field', () => {
      const field = mieSphere({ ...sphere, boundary: 'hard', incident });
      const r = 1e6 * Math.max(wavenumber, 1 / wavenumber);
      const near = field.scattered(normals.map((value) => r * value));
      const far = times(near, r * Math.cos(wavenumber * r), -r * Math.sin(wavenumber * r));
      // At ka = 500 the phase kr = 5e11 is itself rounded to 1e-4.
      expect(relativeError(far, field.farField(normals))).toBeLessThan(ka > 100 ? 1e-3 : 1e-5);
    });
  });

  test('a pulsating sphere is a point source', () => {
    const source = pointSourceField({ positions: center, strengths: [2, -1], wavenumber });
    const [re, im] = source.normalDerivative(shell(radius), normals);
    const field = pulsatingSphere({ ...sphere, normalDerivative: { re, im } });
    expect(relativeError(field.scattered(shell(2)), source.value(shell(2)))).toBeLessThan(1e-11);
    expect(relativeError(field.farField(normals), source.farField(normals))).toBeLessThan(1e-11);
  });

  test('an oscillating sphere has the normal derivative asked for', () => {
    const field = oscillatingSphere({
      ...sphere,
      normalDerivative: { re: 0, im: 2 },
      axis: [0, 3, 0],
    });
    const wanted = new Float64Array(60).map((_, i) => (i % 2) * 2 * normals[3 * (i >> 1) + 1]);
    expect(relativeError(radialDerivative(field.scattered, wavenumber), wanted)).toBeLessThan(1e-6);
  });
});

test('small and large spheres have their limiting backscatter', () => {
  const back = (wavenumber, boundary) =>
    mieSphere({ wavenumber, boundary, incident: { planeWave: [0, 0, 1] } }).farField([0, 0, -1]);
  expect(back(1e-3, 'soft')[0]).toBeCloseTo(-1, 5);
  expect(back(1e-3, 'hard')[0] / 1e-6).toBeCloseTo(-5 / 6, 5);
  expect(targetStrength(back(500, 'soft'))[0]).toBeCloseTo(20 * Math.log10(0.5), 3);
});

test('the optical theorem holds, and a lining with Re β > 0 absorbs', () => {
  const { directions, weights } = sphereQuadrature(25);
  const absorbed = (boundary) => {
    const field = mieSphere({ wavenumber: 7, boundary, incident: { planeWave: [1, 0, 0] } });
    const power = field
      .farField(directions)
      .reduce((sum, f, i) => sum + weights[i >> 1] * f * f, 0);
    return ((4 * Math.PI) / 7) * field.farField([1, 0, 0])[1] - power;
  };
  expect(absorbed('soft')).toBeCloseTo(0, 10);
  expect(absorbed('hard')).toBeCloseTo(0, 10);
  expect(absorbed({ admittance: { re: 1, im: 0 } })).toBeGreaterThan(2);
});

test('the gradient of point sources matches differences', () => {
  const field = pointSourceField({ positions: [0, 0, 0, 0.1, 0.2, 0], wavenumber: 3 });
  const [ahead, behind] = [field.value([1, 1 + 1e-6, 2]), field.value([1, 1 - 1e-6, 2])];
  const difference = ahead.map((value, i) => (value - behind[i]) / 2e-6);
  expect(relativeError(field.gradient([1, 1, 2]).slice(2, 4), difference)).toBeLessThan(1e-8);
});

test('the direction grid runs from pole to pole', () => {
  const grid = directionGrid(3, 5);
  expect(relativeError([grid[2], ...grid.slice(18, 21), grid[44]], [1, 0, 1, 0, -1])).toBeLessThan(
    1e-15,
  );
});

test('error norms measure, and let no NaN or short array pass', () => {
  expect(relativeError([3, 5], [3, 4])).toBeCloseTo(0.2, 15);
  expect(maxRelativeError([3, 4, 1, 1], [3, 4, 1, 0])).toBeCloseTo(0.2, 15);
  expect(relativeError([NaN, 4], [3, 4])).toBeNaN();
  expect(maxRelativeError([NaN, 4], [3, 4])).toBeNaN();
  expect(() => relativeError([1], [1, 2])).toThrow('Cannot compare');
});

test('random numbers repeat by seed and are uniform', () => {
  const draw = (seed) => Array.from({ length: 1e4 }, createRandom(seed));
  expect(draw(1)).toEqual(draw(1));
  expect(draw(1)[0]).not.toBe(draw(2)[0]);
  expect(draw(0).reduce((sum, value) => sum + value ** 2) / 1e4).toBeCloseTo(1 / 3, 1);
});
