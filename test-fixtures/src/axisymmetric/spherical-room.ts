// The series for a point source on the axis inside a sphere about the origin.
import { sphericalBesselJ, sphericalBesselY } from '../bessel.js';
import { add, type Complex, complex, divide, multiply, scale } from '../complex.js';
import { legendreSum } from '../mie.js';
import type { CoaxialField } from './problem.js';

/** With the source within 0.7 of the radius, the terms beyond these are below 1e-8. */
const EXTRA_TERMS = 50;

/** What the wall adds to exp(ikR) / R. It is soft if it has no `admittance`. */
export function sphericalRoom(
  radius: number,
  k: number,
  height: number,
  admittance?: Complex,
): CoaxialField {
  const x = k * radius;
  const order = Math.ceil(x) + EXTRA_TERMS;
  const [j, y] = [sphericalBesselJ, sphericalBesselY].map((bessel) => bessel(order + 1, x));
  const atSource = sphericalBesselJ(order, k * Math.abs(height));
  const onWall = Array.from({ length: order + 1 }, (_, n) => {
    const outgoing = (values: Float64Array, slope: boolean) =>
      atSource[n] * (slope ? (n / x) * values[n] - values[n + 1] : values[n]);
    const [value, slope] = [false, true].map((wanted) =>
      complex(outgoing(j, wanted), outgoing(y, wanted)),
    );
    const strength = complex(0, -k * (2 * n + 1) * (height < 0 ? (-1) ** n : 1));
    if (!admittance) return multiply(strength, value);
    const iBeta = complex(-admittance.im, admittance.re);
    const miss = add(scale(slope, -1), multiply(iBeta, value));
    return multiply(strength, divide(miss, add(complex(j[n + 1] / j[n] - n / x), iBeta)));
  });
  return {
    farField: () => complex(0),
    scattered([across, z]) {
      const r = Math.hypot(across, z);
      const here = sphericalBesselJ(order, k * r);
      return legendreSum(
        onWall.map((term, n) => scale(term, here[n] / j[n])),
        z / r,
      );
    },
  };
}
