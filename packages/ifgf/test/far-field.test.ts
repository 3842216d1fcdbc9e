import { randomCloud, relativeError } from '@scatterwave/test-fixtures';
import { expect, it } from 'vitest';
import { createFarFieldPlan } from '../src/index.js';
import { onEveryBackend, problemOn } from './setting.js';

function farField({ sources, normals, wavenumber: k }, charges, dipoles, directions) {
  const sums = new Float64Array((2 * directions.length) / 3);
  for (let i = 0; 3 * i < directions.length; i++) {
    const [x, y, z] = directions.subarray(3 * i);
    const along = (vectors, j) =>
      x * vectors[3 * j] + y * vectors[3 * j + 1] + z * vectors[3 * j + 2];
    for (let j = 0; 3 * j < sources.length; j++) {
      const re = charges[2 * j] + k * along(normals, j) * dipoles[2 * j + 1];
      const im = charges[2 * j + 1] - k * along(normals, j) * dipoles[2 * j];
      const phase = -k * along(sources, j);
      sums[2 * i] += (re * Math.cos(phase) - im * Math.sin(phase)) / (4 * Math.PI);
      sums[2 * i + 1] += (re * Math.sin(phase) + im * Math.cos(phase)) / (4 * Math.PI);
    }
  }
  return sums;
}

onEveryBackend('a far-field plan', (backend) => {
  it.each([
    ['sphere', 4, 1, 1e-9, false],
    ['sphere', 0, 5000, 1e-6, true],
    ['cube', 3, 20000, 1e-7, true],
    ['remote', 16, 30000, 1e-3, true],
  ])(
    'serves the %s at %s wavelengths in %i directions',
    async (kind, wavelengths, count, tolerance, fast) => {
      const { geometry, charges, dipoles } = problemOn(kind, 3000, wavelengths);
      const directions = randomCloud('sphere', count, 7).points;
      const plan = await createFarFieldPlan({ ...geometry, directions, tolerance, backend });
      const { potential } = await plan.apply({ charges, dipoles });
      const exact = farField(geometry, charges, dipoles, directions.subarray(0, 300));
      expect(plan.info.levels > 0).toBe(fast);
      expect(relativeError(potential.subarray(0, 200), exact)).toBeLessThan(tolerance);
    },
  );
});
