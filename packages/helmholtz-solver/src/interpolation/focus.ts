// Where the sound seems to come from, such as the mouth of a horn. Delays about it spread least.
import { dot, norm, type Vec3 } from '@scatterwave/support';
import { squaredNorm } from '../support/complex.js';
import { minimise } from './fit/simplex.js';

/** Three coordinates need few directions, so only every so many is used. */
const STRIDE = 3;
const FOCUS_SEARCH = { stride: 0.2, steps: 30, flatness: 1e-3 };

/** The far field at one wavenumber, as re, im pairs. */
export interface Pattern {
  readonly wavenumber: number;
  readonly values: Float64Array;
}

/** The point within `radius` of `center` about which each pattern is most like the next. */
export function focusOf(
  directions: Float64Array,
  patterns: readonly Pattern[],
  center: Vec3,
  radius: number,
): Vec3 {
  const thinned = (values: Float64Array, width: number) =>
    values.filter((_, i) => Math.floor(i / width) % STRIDE === 0);
  const used = thinned(directions, 3);
  const pairs = patterns.slice(1).map(({ wavenumber, values }, j) => {
    const [a, b] = [thinned(values, 2), thinned(patterns[j].values, 2)];
    const scale = 1 / Math.sqrt(squaredNorm(a) * squaredNorm(b));
    const products = a.map((x, i) =>
      i % 2 ? scale * (x * b[i - 1] - a[i - 1] * b[i]) : scale * (x * b[i] + a[i + 1] * b[i + 1]),
    );
    return { step: wavenumber - patterns[j].wavenumber, products };
  });
  const pointAt = ([x, y, z]: readonly number[]): Vec3 => {
    const scale = radius / Math.max(1, norm([x, y, z]));
    return [center[0] + scale * x, center[1] + scale * y, center[2] + scale * z];
  };
  const unlikeness = (offset: readonly number[]) => {
    const point = pointAt(offset);
    const paths = new Float64Array(used.length / 3).map((_, i) =>
      dot(point, used.subarray(3 * i, 3 * i + 3)),
    );
    let sum = 0;
    for (const { step, products } of pairs) {
      let re = 0;
      let im = 0;
      for (let i = 0; i < paths.length; i++) {
        const cosine = Math.cos(step * paths[i]);
        const sine = Math.sin(step * paths[i]);
        re += cosine * products[2 * i] - sine * products[2 * i + 1];
        im += cosine * products[2 * i + 1] + sine * products[2 * i];
      }
      sum += 1 - (Math.hypot(re, im) || 0);
    }
    return Math.log(sum + Number.EPSILON * pairs.length);
  };
  const strides = [FOCUS_SEARCH.stride, FOCUS_SEARCH.stride, FOCUS_SEARCH.stride];
  return pointAt(minimise(unlikeness, [0, 0, 0], { ...FOCUS_SEARCH, strides }).at);
}
