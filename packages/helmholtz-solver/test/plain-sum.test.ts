import { sphere } from '@scatterwave/geometry-patches';
import { createPlan } from '@scatterwave/ifgf';
import { createGrid } from '@scatterwave/rp-quadrature';
import { pointSourceField, randomComplex, relativeError } from '@scatterwave/test-fixtures';
import { expect, it, vi } from 'vitest';
import { PlainSum } from '../src/potentials/plain-sum.js';
import { shell } from './support.js';

vi.mock('@scatterwave/ifgf', { spy: true });

it('stays within each slack, and plans anew only when that pays or is needed', async () => {
  const grid = createGrid(sphere({ radius: 1 }).patches, { order: 24 });
  const [wavenumber, tolerance] = [8, 1e-6];
  const numerics = { method: 'ifgf', tolerances: { sum: tolerance }, engine: {} };
  const charges = randomComplex(grid.size, 1);
  const targets = shell(1.1, 2000);
  const strengths = charges.map((x) => x / (4 * Math.PI));
  const exact = pointSourceField({ positions: grid.points, strengths, wavenumber }).value(targets);

  const sum = new PlainSum(grid, targets, { wavenumber }, numerics);
  const plans = vi.mocked(createPlan).mock.calls;
  // Each run of slacks is too narrow to repay a second plan.
  for (const run of [[1, 3, 7], [300], [290, 280, 270], [1e6, 1e7], [1]]) {
    const before = plans.length;
    for (const slack of run) {
      const allowed = Math.min(slack * tolerance, 1e-2);
      const [potential] = await sum.apply([{ charges }], {}, slack);
      expect(relativeError(potential, exact)).toBeLessThan(allowed);
      expect(plans.at(-1)[0].tolerance).toBeLessThanOrEqual(allowed);
      expect(plans.at(-1)[0].tolerance).toBeGreaterThan(allowed / 10);
    }
    expect(plans.length - before).toBe(1);
  }
  sum.release();
});
