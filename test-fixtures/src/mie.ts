// Exact fields outside a sphere, as series Σ c_n P_n(cos θ) h_n(kr) / h_n(ka). Only ratios and
// products of Bessel functions are formed, which neither overflow nor underflow at high order.
import { besselRatios, hankelRatios } from './bessel.js';
import {
  add,
  type Complex,
  complex,
  divide,
  dot,
  magnitude,
  multiply,
  type Point,
  phasor,
  sample,
  scale,
  subtract,
  unit,
} from './complex.js';

/** A sphere, by default of radius 1 at the origin, in a medium of real wavenumber k > 0. */
export interface Sphere {
  radius?: number;
  center?: Point;
  wavenumber: number;
}

/** An outgoing field. Arguments are x, y, z triples, and results re, im pairs. */
export interface OutgoingField {
  /** f in u ~ f exp(ikr) / r, with r measured from the origin. */
  farField(directions: ArrayLike<number>): Float64Array;
  /** The field at points on or outside the sphere. */
  scattered(points: ArrayLike<number>): Float64Array;
}

/** `admittance` is β = ρc / Z in ∂u/∂n + ikβu = 0; Re β > 0 absorbs. */
export type SphereBoundary = 'soft' | 'hard' | { admittance: Complex };

/** A plane wave of amplitude 1 along a direction, or a source exp(ikr) / r at a point. */
export type SphereIncident = { planeWave: Point } | { pointSource: Point };

const hankel0 = (x: number) => scale(phasor(x - Math.PI / 2), 1 / x);

/** Σ c_n P_n(t) */
export function legendreSum(coefficients: Complex[], t: number): Complex {
  let [re, im, previous, current] = [0, 0, 0, 1];
  for (let n = 0; n < coefficients.length; n++) {
    re += coefficients[n].re * current;
    im += coefficients[n].im * current;
    const next = ((2 * n + 1) * t * current - n * previous) / (n + 1);
    previous = current;
    current = next;
  }
  return complex(re, im);
}

/** h_n(kr) / h_n(ka) for n from 0 to `order`; with r infinite, its coefficient of exp(ikr) / r. */
function radialFactors(order: number, k: number, radius: number, r: number): Complex[] {
  const inner = hankelRatios(order, k * radius);
  const outer = hankelRatios(order, k * r);
  const first = r === Infinity ? complex(0, -1 / k) : hankel0(k * r);
  const factors = [divide(first, hankel0(k * radius))];
  for (let n = 1; n <= order; n++) {
    factors.push(multiply(factors[n - 1], divide(outer[n], inner[n])));
  }
  return factors;
}

/** The outgoing field whose value on the sphere is Σ c_n P_n(axis · normal). */
function outgoingField(sphere: Sphere, axis: Point, coefficients: Complex[]): OutgoingField {
  const { radius = 1, center = [0, 0, 0], wavenumber: k } = sphere;
  const at = (r: number) =>
    radialFactors(coefficients.length - 1, k, radius, r).map((factor, n) =>
      multiply(factor, coefficients[n]),
    );
  const far = at(Infinity);
  return {
    farField: (directions) =>
      sample(directions, (direction) => {
        const d = unit(direction);
        return multiply(phasor(-k * dot(d, center)), legendreSum(far, dot(d, axis)));
      }),
    scattered: (points) =>
      sample(points, (point) => {
        const offset = subtract(point, center);
        const r = Math.hypot(...offset);
        return legendreSum(at(r), dot(offset, axis) / r);
      }),
  };
}

/** h_n'(x) / h_n(x) for n from 0 to `order`. */
function hankelLogDerivatives(order: number, x: number): Complex[] {
  return hankelRatios(order + 1, x)
    .slice(1)
    .map((ratio, n) => complex(n / x - ratio.re, -ratio.im));
}

/** The incident field, and its expansion Σ a_n (2n + 1) h_n(ka) j_n(kr) P_n about the centre. */
function expandIncident(sphere: Sphere, incident: SphereIncident) {
  const { radius = 1, center = [0, 0, 0], wavenumber: k } = sphere;
  const order = Math.ceil(k * radius + 14 * Math.cbrt(k * radius) + 12);
  if ('planeWave' in incident) {
    // A plane wave is a source infinitely far upstream.
    const direction = unit(incident.planeWave);
    const value = (point: Point) => phasor(k * dot(direction, point));
    const strength = multiply(complex(0, k), value(center));
    return {
      value,
      axis: subtract([0, 0, 0], direction),
      amplitudes: radialFactors(order, k, radius, Infinity).map((a) => multiply(strength, a)),
    };
  }
  const offset = subtract(incident.pointSource, center);
  const distance = Math.hypot(...offset);
  if (!(distance > 1.0001 * radius)) throw new Error('The source must be clear of the sphere.');
  // Terms fall as (radius / distance)^n: go on to exp(-40).
  const extra = Math.ceil(40 / Math.log(distance / radius));
  return {
    value(point: Point) {
      const r = Math.hypot(...subtract(point, incident.pointSource));
      return scale(phasor(k * r), 1 / r);
    },
    axis: unit(offset),
    amplitudes: radialFactors(order + extra, k, radius, distance).map((a) =>
      multiply(complex(0, k), a),
    ),
  };
}

/** The Mie series: the field that a sphere scatters, and the total field outside it. */
export function mieSphere(
  options: Sphere & { boundary: SphereBoundary; incident: SphereIncident },
): OutgoingField & { total(points: ArrayLike<number>): Float64Array } {
  const { radius = 1, wavenumber, boundary } = options;
  const x = wavenumber * radius;
  const { value, axis, amplitudes } = expandIncident(options, options.incident);
  const jRatios = besselRatios(amplitudes.length, x);
  const hSlopes = hankelLogDerivatives(amplitudes.length, x);
  const beta = typeof boundary === 'object' ? boundary.admittance : complex(0);
  const iBeta = complex(-beta.im, beta.re);

  const coefficients = amplitudes.map((amplitude, n) => {
    const jSlope = n / x - jRatios[n + 1];
    // The Wronskian j h' - j' h = i / x² gives the product j_n h_n.
    const product = divide(complex(0, 1 / x ** 2), add(hSlopes[n], complex(-jSlope)));
    const cancelling = scale(multiply(amplitude, product), -(2 * n + 1));
    if (boundary === 'soft') return cancelling;
    return multiply(cancelling, divide(add(complex(jSlope), iBeta), add(hSlopes[n], iBeta)));
  });
  if (!coefficients.every((c) => Number.isFinite(magnitude(c)))) {
    throw new Error(`The Mie series is not finite at ka = ${x}.`);
  }
  const field = outgoingField(options, axis, coefficients);
  return {
    ...field,
    total(points) {
      const incident = sample(points, value);
      return field.scattered(points).map((part, i) => part + incident[i]);
    },
  };
}

function vibratingSphere(
  options: Sphere & { normalDerivative: Complex },
  mode: number,
  axis: Point,
): OutgoingField {
  const { radius = 1, wavenumber: k, normalDerivative } = options;
  const coefficients = hankelLogDerivatives(mode, k * radius).map((slope, n) =>
    n === mode ? divide(normalDerivative, scale(slope, k)) : complex(0),
  );
  return outgoingField(options, axis, coefficients);
}

/** The field with ∂u/∂n = `normalDerivative` (iωρv for a velocity v) all over the sphere. */
export function pulsatingSphere(options: Sphere & { normalDerivative: Complex }): OutgoingField {
  return vibratingSphere(options, 0, [0, 0, 1]);
}

/** The field with ∂u/∂n = `normalDerivative` (axis · n): a rigid sphere that moves along `axis`. */
export function oscillatingSphere(
  options: Sphere & { normalDerivative: Complex; axis: Point },
): OutgoingField {
  return vibratingSphere(options, 1, unit(options.axis));
}
