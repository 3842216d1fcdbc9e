// A circular piston about the origin in the hard plane z = 0, by Rayleigh's integral taken to the rim.

import { add, type Complex, complex, divide, multiply, phasor, scale } from '../complex.js';
import type { CoaxialField } from './problem.js';

/** The mean over 0 < φ < π. The midpoint rule is exact to rounding for a smooth function of cos φ. */
function meanOverRim(count: number, value: (cosine: number) => Complex): Complex {
  let sum = complex(0);
  for (let i = 0; i < count; i++) sum = add(sum, value(Math.cos((Math.PI * (i + 0.5)) / count)));
  return scale(sum, 1 / count);
}

/** The field with ∂u/∂z = `flux` on the piston. Places must be a thousandth of the radius from its rim. */
export function baffledPiston(radius: number, wavenumber: number, flux: Complex): CoaxialField {
  const count = 20_000 + Math.ceil(4 * wavenumber * radius);
  const level = divide(flux, complex(0, wavenumber));
  return {
    farField(cosine) {
      const x = wavenumber * radius * Math.sqrt(Math.max(0, 1 - cosine * cosine));
      const jinc = meanOverRim(40 + Math.ceil(x), (t) => complex(Math.cos(x * t) * (1 - t * t)));
      return scale(flux, -radius * radius * jinc.re);
    },
    scattered([r, z]) {
      const direct = phasor(wavenumber * z);
      const fromRim = meanOverRim(count, (t) => {
        const squared = radius * radius + r * r - 2 * radius * r * t;
        const edge = phasor(wavenumber * Math.sqrt(squared + z * z));
        return scale(add(direct, scale(edge, -1)), (radius * (radius - r * t)) / squared);
      });
      return multiply(level, fromRim);
    },
  };
}
