// The series for concentric fluid spheres about the origin, under a plane wave of amplitude 1.
import { sphericalBesselJ, sphericalBesselY } from './bessel.js';
import {
  add,
  type Complex,
  complex,
  divide,
  dot,
  multiply,
  type Point,
  phasor,
  sample,
  scale,
  unit,
} from './complex.js';
import { legendreSum } from './mie.js';

export interface Fluid {
  readonly soundSpeed: number;
  readonly density: number;
}

/** What fills a sphere, down to the next one. Only the innermost may be a wall. */
export interface Layer {
  readonly radius: number;
  readonly fill: Fluid | 'soft' | 'hard';
}

export interface LayeredSphere {
  readonly medium: Fluid;
  /** In the medium. */
  readonly wavenumber: number;
  /** From the outside in. */
  readonly layers: readonly Layer[];
  readonly direction: Point;
}

/** j, y and their derivatives over the density, at degree n and radius r. */
function radial(n: number, k: number, { density }: Fluid, r: number) {
  const [j, y] = [sphericalBesselJ, sphericalBesselY].map((bessel) => bessel(n + 1, k * r));
  const slope = (f: Float64Array) => ((n / r) * f[n] - k * f[n + 1]) / density;
  return { j: j[n], y: y[n], dj: slope(j), dy: slope(y) };
}

export function layeredSphere({ medium, wavenumber, layers, direction }: LayeredSphere) {
  const axis = unit(direction);
  const fluids = [
    medium,
    ...layers.flatMap(({ fill }) => (typeof fill === 'string' ? [] : [fill])),
  ];
  const ks = fluids.map(({ soundSpeed }) => (wavenumber * medium.soundSpeed) / soundSpeed);
  const size = wavenumber * layers[0].radius;

  /** For each fluid, the real factors of j and y, and the complex one that all share. */
  const modes = Array.from({ length: Math.ceil(size + 6 * Math.cbrt(size) + 8) }, (_, n) => {
    const factors: [number, number][] = [];
    factors[layers.length] = [1, 0];
    for (let i = layers.length - 1; i >= 0; i--) {
      const { radius, fill } = layers[i];
      let [pressure, slope] = fill === 'soft' ? [0, 1] : [1, 0];
      if (typeof fill !== 'string') {
        const [{ j, y, dj, dy }, [a, b]] = [radial(n, ks[i + 1], fill, radius), factors[i + 1]];
        [pressure, slope] = [a * j + (b && b * y), a * dj + (b && b * dy)];
      }
      const { j, y, dj, dy } = radial(n, ks[i], fluids[i], radius);
      const wronskian = j * dy - y * dj;
      factors[i] = [
        (pressure * dy - slope * y) / wronskian,
        (slope * j - pressure * dj) / wronskian,
      ];
    }
    // Outside, a j + b y = (a + ib) j - ib h, and the wave has (2n + 1) iⁿ j.
    const shared = divide(scale(phasor((n * Math.PI) / 2), 2 * n + 1), complex(...factors[0]));
    return { factors, shared, outgoing: multiply(shared, complex(0, -factors[0][1])) };
  });

  const sumAt = (point: Point, term: (n: number) => Complex) =>
    legendreSum(
      modes.map((_, n) => term(n)),
      dot(unit(point), axis),
    );
  const scatteredAt = (point: Point) =>
    sumAt(point, (n) => {
      const { j, y } = radial(n, wavenumber, medium, Math.hypot(...point));
      return multiply(modes[n].outgoing, complex(j, y));
    });
  return {
    farField: (directions: ArrayLike<number>) =>
      sample(directions, (towards) =>
        sumAt(towards, (n) =>
          scale(multiply(modes[n].outgoing, phasor((-(n + 1) * Math.PI) / 2)), 1 / wavenumber),
        ),
      ),
    scattered: (points: ArrayLike<number>) => sample(points, scatteredAt),
    /** In any of the fluids, off the origin. */
    total: (points: ArrayLike<number>) =>
      sample(points, (point) => {
        const r = Math.hypot(...point);
        const i = layers.filter(({ radius }) => r < radius).length;
        if (i === 0) return add(scatteredAt(point), phasor(wavenumber * dot(axis, point)));
        return sumAt(point, (n) => {
          const [{ j, y }, [a, b]] = [radial(n, ks[i], fluids[i], r), modes[n].factors[i]];
          return scale(modes[n].shared, a * j + (b && b * y));
        });
      }),
  };
}
