import { evaluatePatch, flatTriangle, splitPatch } from '@scatterwave/geometry-patches';
import { afterAll, beforeAll, describe, vi } from 'vitest';
import { evaluateCorrection } from '../src/index.js';

const addon = await import('@scatterwave/native').then(
  (module) => module.loadNative(),
  () => ({ available: false }),
);

/** CI must test the addon, so there its absence fails the tests that would be skipped. */
export const hasNative = addon.available || Boolean(process.env.SCATTERWAVE_REQUIRE_NATIVE);
export const fastest = { backend: hasNative ? 'native' : 'ts', threads: 1 };

/** Runs a suite on the TypeScript backend, and on the native one at each instruction set. */
export function describeBackends(title, suite) {
  describe(`${title} (ts)`, () => suite({ backend: 'ts' }));
  for (const simd of ['baseline', 'avx2', 'avx512']) {
    describe.skipIf(!hasNative)(`${title} (native, up to ${simd})`, () => {
      beforeAll(() => void vi.stubEnv('SCATTERWAVE_SIMD', simd));
      afterAll(() => void vi.unstubAllEnvs());
      suite({ backend: 'native', threads: 1 });
    });
  }
}

/** The plain rule for S[singleLayer] + D[doubleLayer], leaving out a node at the target. */
export function plainSum({ points, normals, weights }, wavenumber, targets, densities) {
  const zero = new Float64Array(2 * weights.length);
  const { singleLayer: single = zero, doubleLayer: double = zero } = densities;
  const result = new Float64Array((2 * targets.length) / 3);
  for (let i = 0; i < targets.length / 3; i++) {
    for (let j = 0; j < weights.length; j++) {
      const x = targets[3 * i] - points[3 * j];
      const y = targets[3 * i + 1] - points[3 * j + 1];
      const z = targets[3 * i + 2] - points[3 * j + 2];
      const r = Math.sqrt(x * x + y * y + z * z);
      if (r === 0) continue;
      const phase = wavenumber * r;
      const slant = (x * normals[3 * j] + y * normals[3 * j + 1] + z * normals[3 * j + 2]) / r ** 2;
      const re = single[2 * j] + slant * (double[2 * j] + phase * double[2 * j + 1]);
      const im = single[2 * j + 1] + slant * (double[2 * j + 1] - phase * double[2 * j]);
      const cos = (weights[j] * Math.cos(phase)) / (4 * Math.PI * r);
      const sin = (weights[j] * Math.sin(phase)) / (4 * Math.PI * r);
      result[2 * i] += re * cos - im * sin;
      result[2 * i + 1] += re * sin + im * cos;
    }
  }
  return result;
}

/** Whole layer potentials: the plain sum and the correction. */
export async function potentials(options) {
  const { grid, wavenumber, targets = grid.points, densities } = options;
  const corrections = await evaluateCorrection(options);
  return corrections.map((correction, i) =>
    add(plainSum(grid, wavenumber, targets, densities[i]), correction),
  );
}

export const add = (a, b) => a.map((value, i) => value + b[i]);

/** A complex vector from a function of each point that gives a number or [re, im]. */
export function sample(points, f) {
  const values = new Float64Array((2 * points.length) / 3);
  for (let i = 0; i < points.length / 3; i++) {
    values.set([f(points.subarray(3 * i, 3 * i + 3), i)].flat(), 2 * i);
  }
  return values;
}

/** The products of complex values with `factor(index)`, which is [re, im]. */
export const times = (values, factor) =>
  values.map((value, i) => {
    const [re, im] = factor(i >> 1);
    return i % 2 ? re * value + im * values[i - 1] : re * value - im * values[i + 1];
  });

export function largestDifference(a, b) {
  if (a.length !== b.length || a.length === 0) throw new Error('Nothing to compare.');
  let largest = 0;
  for (let i = 0; i < a.length; i += 2) {
    largest = Math.max(largest, Math.hypot(a[i] - b[i], a[i + 1] - b[i + 1]));
  }
  return largest;
}

export const split = (surface, count) =>
  surface.patches.flatMap((patch) => splitPatch(patch, { u: count, v: count }));

/** Two flat triangles for each patch. */
export const faceted = (patches) =>
  patches.flatMap((patch) => {
    const corner = (u, v) => evaluatePatch(patch, u, v).point;
    return [
      flatTriangle(corner(-1, -1), corner(1, -1), corner(1, 1)),
      flatTriangle(corner(1, 1), corner(-1, 1), corner(-1, -1)),
    ];
  });

export const minus = (a, b) => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
export const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
export const step = (from, direction, length) =>
  [0, 1, 2].map((axis) => from[axis] + length * direction[axis]);
export const cross = (a, b) =>
  [0, 1, 2].map((i) => a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3]);
