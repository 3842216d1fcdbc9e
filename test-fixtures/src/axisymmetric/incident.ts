import { add, type Complex, complex, multiply, phasor, scale } from '../complex.js';
import type { CoaxialCase, Place } from './problem.js';

/** The incident field, and its derivative along a unit vector. */
export function incidentAt(
  { sources, wavenumber: k }: CoaxialCase,
  [r, z]: Place,
  along: Place = [0, 0],
): { value: Complex; slope: Complex } {
  let [value, slope] = [complex(0), complex(0)];
  for (const source of sources) {
    let wave: Complex;
    let rate: Complex;
    if ('heading' in source) {
      wave = phasor(k * source.heading * z);
      rate = complex(0, k * source.heading * along[1]);
    } else {
      const rise = z - source.height;
      const range = Math.hypot(r, rise);
      wave = scale(phasor(k * range), 1 / range);
      rate = scale(complex(-1 / range, k), (r * along[0] + rise * along[1]) / range);
    }
    const term = multiply(source.amplitude, wave);
    value = add(value, term);
    slope = add(slope, multiply(term, rate));
  }
  return { value, slope };
}
