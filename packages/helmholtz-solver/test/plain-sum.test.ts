import { sphere } from '@scatterwave/geometry-patches';
import { createPlan, directSum } from '@scatterwave/ifgf';
import { createGrid } from '@scatterwave/rp-quadrature';
import { randomComplex, relativeError } from '@scatterwave/test-fixtures';
import { expect, it, vi } from 'vitest';
import { PlainSum } from '../src/potentials/plain-sum.js';

vi.mock('@scatterwave/ifgf', { spy: true });

it('stays within each slack, and plans anew only when that pays or is needed', async () => {
  const grid = createGrid(sphere({ radius: 1 }).patches, { order: 12 });
  const [wavenumber, tolerance] = [8, 1e-6];
  const numerics = { method: 'ifgf', tolerances: { sum: tolerance }, engine: {} };
  const charges = randomComplex(grid.size, 1);
  const exact = (await directSum({ sources: grid.points, wavenumber, charges })).potential;

  const sum = new PlainSum(grid, grid.points, { wavenumber }, numerics);
  for (const slack of [1, 3, 7, 300, 290, 280, 270, 1e6, 1e7, 1]) {
    const [potential] = await sum.apply([{ charges }], {}, slack);
    expect(relativeError(potential, exact)).toBeLessThan(Math.min(slack * tolerance, 1e-2));
  }
  sum.release();
  const planned = vi.mocked(createPlan).mock.calls.map(([plan]) => plan.tolerance / tolerance);
  expect(planned.map(Math.round)).toEqual([1, 300, 97, 10000, 1]);
});
