import { type Complex, complex, divide } from './complex.js';

/** j_n(x) / j_{n-1}(x) at index n, for n from 1 to `order`. The recurrence is stable downwards. */
export function besselRatios(order: number, x: number): Float64Array {
  const ratios = new Float64Array(order + 1);
  let ratio = 0;
  for (let n = Math.ceil(Math.max(order, x) + 12 * Math.cbrt(x) + 30); n >= 1; n--) {
    // At a zero of j_{n-1}, any tiny denominator gives the same products of ratios.
    ratio = x / (2 * n + 1 - x * ratio || Number.EPSILON);
    if (n <= order) ratios[n] = ratio;
  }
  return ratios;
}

/** h_n(x) / h_{n-1}(x) at index n, for n from 0 to `order`, where h = j + i y. Stable upwards. */
export function hankelRatios(order: number, x: number): Complex[] {
  const ratios = [complex(0, -1)];
  for (let n = 1; n <= order; n++) {
    const inverse = divide(complex(1), ratios[n - 1]);
    ratios.push(complex((2 * n - 1) / x - inverse.re, -inverse.im));
  }
  return ratios;
}

/** The spherical Bessel functions j_0(x) to j_order(x), for x ≥ 0. */
export function sphericalBesselJ(order: number, x: number): Float64Array {
  const ratios = besselRatios(order + 1, x);
  const values = new Float64Array(order + 2);
  values[0] = x === 0 ? 1 : Math.sin(x) / x;
  // Near a zero of j_0 its ratio to j_1 has no correct digits.
  values[1] = Math.abs(ratios[1]) > 1 ? (values[0] - Math.cos(x)) / x : values[0] * ratios[1];
  for (let n = 2; n <= order; n++) values[n] = values[n - 1] * ratios[n];
  return values.slice(0, order + 1);
}

/** The spherical Bessel functions y_0(x) to y_order(x), for x > 0; -Infinity past overflow. */
export function sphericalBesselY(order: number, x: number): Float64Array {
  const values = new Float64Array(order + 1);
  let previous = Math.sin(x) / x;
  values[0] = -Math.cos(x) / x;
  for (let n = 1; n <= order; n++) {
    const last = values[n - 1];
    values[n] = Number.isFinite(last) ? ((2 * n - 1) / x) * last - previous : last;
    previous = last;
  }
  return values;
}
