// Rotations of spherical-wave expansions. A turn about z mixes only the cosine and sine of one order.
// A turn about y is the same between two swaps of y and z, and the swap is one sparse matrix for every
// angle (Pinchon and Hoggan, 2007; Dehnen, 2014).
import { Harmonics } from './harmonics.js';

/** Where a harmonic is among those of its degree. `sine` is 0 or 1. */
export const placeOf = (m: number, sine: number): number => (m === 0 ? 0 : 2 * m - 1 + sine);

/** The lowest order of the harmonics of one degree, kind and parity in z. Every other one follows. */
export const firstOrder = (degree: number, sine: number, oddInZ: number): number =>
  (degree + oddInZ) % 2 ? 1 : 2 * sine;

function findSwaps(order: number): Float64Array {
  // On the equator, a harmonic that is even in z is a multiple of the cosine or sine of its order, and
  // so is the slope along z of one that is odd. So each entry is a Fourier coefficient, and by symmetry
  // a quarter of the circle gives it.
  const count = (order >> 1) + 1;
  const harmonics = new Harmonics(order);
  const sample = (swapped: boolean) =>
    Array.from({ length: count }, (_, i) => {
      const angle = (Math.PI * (i + 0.5)) / (2 * count);
      const [x, y] = [Math.cos(angle), Math.sin(angle)];
      if (swapped) harmonics.fill(x, 0, y, 0, 1, 0);
      else harmonics.fill(x, y, 0, 0, 0, 1);
      return [harmonics.values.slice(), harmonics.slopes.slice()];
    });
  const [plain, swapped] = [sample(false), sample(true)];
  const entries: number[] = [];
  for (let l = 0; l <= order; l++) {
    for (let block = 0; block < 4; block++) {
      const [sine, odd] = [block >> 1, block & 1];
      const along = (samples: Float64Array[][], place: number) =>
        Float64Array.from(samples, (parts) => parts[odd][l * l + place]);
      const rows: Float64Array[] = [];
      for (let m = firstOrder(l, sine, odd); m <= l; m += 2) {
        const row = along(plain, placeOf(m, sine));
        const square = dot(row, row);
        rows.push(row.map((value) => value / square));
      }
      for (let m = firstOrder(l, odd, sine); m <= l; m += 2) {
        const column = along(swapped, placeOf(m, odd));
        for (const row of rows) entries.push(dot(row, column));
      }
    }
  }
  return Float64Array.from(entries);
}

function dot(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

/** Orders are rounded up to a multiple of this, so that few tables are made and kept. */
const ORDER_STEP = 16;
const known: Float64Array[] = [];

/**
 * The swap of each degree from 0 to at least `order`, as four square blocks, column by column. Block
 * 2 sine + odd gives the harmonics of that kind and parity in z, from those with the two exchanged.
 */
export function swapsFor(order: number): Float64Array {
  const steps = Math.ceil(order / ORDER_STEP);
  known[steps] ??= findSwaps(steps * ORDER_STEP);
  return known[steps];
}
