import { loadNative } from '@scatterwave/native';
import { pickRows, randomCloud, randomComplex, relativeError } from '@scatterwave/test-fixtures';
import { afterAll, beforeAll, describe, vi } from 'vitest';
import { createPlan, directSum } from '../src/index.js';

export const hasNative = loadNative().available || Boolean(process.env.SCATTERWAVE_REQUIRE_NATIVE);
export const fastest = hasNative ? 'native' : 'ts';

/** Runs a suite on the TypeScript backend, and on the native one at each instruction set. */
export function onEveryBackend(title, suite) {
  describe(`${title}, in TypeScript`, () => suite('ts'));
  describe.skipIf(!hasNative).each(['baseline', 'avx2', 'avx512'])(`${title}, up to %s`, (simd) => {
    beforeAll(() => void vi.stubEnv('SCATTERWAVE_SIMD', simd));
    afterAll(() => void vi.unstubAllEnvs());
    suite('native');
  });
}

/** A cloud about 2 across, so that k = π × wavelengths, with random charges and dipoles. */
export function problemOn(kind, count, wavelengths, seed = 1) {
  const { points, normals } = randomCloud(kind, count, seed);
  return {
    geometry: { sources: points, normals, wavenumber: Math.PI * wavelengths },
    charges: randomComplex(count, seed + 1),
    dipoles: randomComplex(count, seed + 2),
  };
}

/** The larger error of the potential and its derivatives, at up to 300 of the targets. */
export async function errorOf(field, geometry, density) {
  const all = geometry.targets ?? geometry.sources;
  const count = all.length / 3;
  const rows = Array.from({ length: Math.min(300, count) }, (_, i) =>
    count > 300 ? Math.floor(count * ((i * Math.SQRT2) % 1)) : i,
  );
  const exact = await directSum({
    ...geometry,
    ...density,
    targets: pickRows(all, rows, 3),
    targetNormals: geometry.targetNormals && pickRows(geometry.targetNormals, rows, 3),
    backend: fastest,
  });
  return Math.max(
    relativeError(pickRows(field.potential, rows, 2), exact.potential),
    density.gradient ? relativeError(pickRows(field.gradient, rows, 6), exact.gradient) : 0,
    density.normalDerivative
      ? relativeError(pickRows(field.normalDerivative, rows, 2), exact.normalDerivative)
      : 0,
  );
}

/** Sums once. `passes` tells whether the plan had to repeat the sum, which could hide a fault. */
export async function measure(geometry, density, options) {
  const plan = await createPlan({ ...geometry, backend: fastest, ...options });
  let passes = 0;
  const onProgress = ({ stage, fraction }) => {
    if (stage === 'summing' && fraction === 1) passes++;
  };
  const field = await plan.apply(density, { onProgress });
  return { ...plan.info, field, passes, error: await errorOf(field, geometry, density) };
}
