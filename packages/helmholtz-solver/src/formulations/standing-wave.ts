// On a hard body much smaller than the wavelength the total field is nearly uniform, and only the small
// rest radiates. Solving for the rest, with a standing wave taken off, keeps the scattered field's
// relative accuracy as k tends to 0.
import type { Vec3 } from '@scatterwave/geometry-patches';
import type { Interface } from '../problem/interface.js';
import { type Complex, complex, modulus, times } from '../support/complex.js';
import type { KnownTerms, StandingWave } from './body-formulation.js';

/** Bodies below this k · diameter have the wave taken off. */
const SMALL_BODY = 2;
/** Below this k · diameter · admittance, a wall leaves the field nearly uniform. */
const STIFF_WALL = 1;
/** Of the series of j₀. */
const SERIES_TERMS = 12;

/** j₀(kr) and its normal derivative at point `index`, by their series, which hold for kr below 2. */
export function standingWaveAt(
  center: Vec3,
  wavenumber: number,
  { points, normals }: { readonly points: Float64Array; readonly normals: Float64Array },
  index: number,
): { value: number; flux: number } {
  let [squared, outward] = [0, 0];
  for (let axis = 0; axis < 3; axis++) {
    const offset = wavenumber * (points[3 * index + axis] - center[axis]);
    squared += offset * offset;
    outward += offset * normals[3 * index + axis];
  }
  let [term, value, slope] = [1, 0, 0];
  for (let n = 0; n < SERIES_TERMS; n++) {
    value += term;
    slope += term / (2 * n + 3);
    term *= -squared / ((2 * n + 2) * (2 * n + 3));
  }
  return { value, flux: -wavenumber * outward * slope };
}

export function isSmallAndStiff(iface: Interface, wavenumber: number): boolean {
  const size = wavenumber * iface.diameter;
  const isStiff = iface.conditions.every(
    (c) => !c.soft && !c.fluid && size * modulus(c.admittance) < STIFF_WALL,
  );
  // The wave is even about the centre, and its flux cancels only over a closed surface.
  const isEven = !iface.isFlush && !iface.isRoom && iface.joins.every(({ sign }) => sign > 0);
  return size < SMALL_BODY && isStiff && isEven;
}

function add(values: Float64Array, node: number, z: Complex): void {
  values[2 * node] += z.re;
  values[2 * node + 1] += z.im;
}

/** Takes the wave that matches the incident field on a small body off it, and adds its flux to the known layer. */
export function takeOffStandingWave(
  known: KnownTerms,
  iface: Interface,
  wavenumber: number,
): StandingWave {
  const { mesh, grid, field } = known;
  const single = known.single();
  const forEachNode = (visit: (node: number, admittance: Complex) => void) => {
    mesh.forEach(({ root }, element) => {
      if (root.iface !== iface) return;
      for (let node = grid.offsets[element]; node < grid.offsets[element + 1]; node++) {
        visit(node, root.condition.admittance);
      }
    });
  };
  let [re, im, area] = [0, 0, 0];
  forEachNode((node) => {
    re += grid.weights[node] * field[2 * node];
    im += grid.weights[node] * field[2 * node + 1];
    area += grid.weights[node];
  });
  const amplitude = complex(re / area, im / area);
  forEachNode((node, admittance) => {
    const { value, flux } = standingWaveAt(iface.center, wavenumber, grid, node);
    const absorbed = times(complex(0, wavenumber * value), admittance);
    add(field, node, times(amplitude, complex(-value)));
    add(single, node, times(amplitude, complex(flux + absorbed.re, absorbed.im)));
  });
  return { center: iface.center, amplitude };
}
